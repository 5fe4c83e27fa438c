// flags: -Xmx32m -XX:MaxDirectMemorySize=16m
package memory;

import java.lang.ref.SoftReference;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import support.Show;
import support.Threads;

/** A full heap ends in an OutOfMemoryError that the program survives, and nothing short of a full heap does. */
public class Exhaustion {
    static final int MEGABYTE = 1 << 20;

    static volatile Object sink;

    record Link(Link next, byte[] payload) {}

    /** Returns the bytes that were held when memory ran out. */
    static long fill(int size) {
        long held = 0;
        Link list = null;
        try {
            while (true) {
                list = new Link(list, new byte[size]);
                held += size;
            }
        } catch (OutOfMemoryError full) {
            return held;
        }
    }

    static void fillTogether(int size) throws InterruptedException {
        AtomicInteger survivors = new AtomicInteger();
        // Once the filling starts, any allocation may fail, so every thread is made before it does.
        Thread[] threads = new Thread[6];
        synchronized (survivors) {
            for (int i = 0; i < threads.length; i++) {
                threads[i] = Threads.start("filler", () -> {
                    synchronized (survivors) {
                        survivors.get();
                    }
                    fill(size);
                    survivors.incrementAndGet();
                });
            }
        }
        for (Thread thread : threads) {
            thread.join();
        }
        Show.value("survivors of size " + size, survivors, new byte[16 * MEGABYTE].length);
    }

    public static void main(String[] arguments) throws InterruptedException {
        for (int size : new int[] {200, 10_000, 3 * MEGABYTE}) {
            boolean mostlyUsable = fill(size) > 16 * MEGABYTE;
            Show.value("filled with size " + size, mostlyUsable);
        }
        fillTogether(200);
        fillTogether(MEGABYTE);
        Show.result("larger than the heap", () -> new byte[64 * MEGABYTE]);
        Show.result("larger in sum", () -> new long[1000][100_000]);
        Show.result("larger than any array", () -> new byte[Integer.MAX_VALUE]);

        List<SoftReference<byte[]>> cache = new ArrayList<>();
        for (int i = 0; i < 2000; i++) {
            cache.add(new SoftReference<>(new byte[i % 100 == 0 ? 4 * MEGABYTE : 50_000]));
        }
        Show.value("soft references gave way", cache.get(0).get());
        for (int i = 0; i < 40; i++) {
            sink = null;
            sink = new byte[20 * MEGABYTE];
        }
        for (int i = 0; i < 50; i++) {
            sink = ByteBuffer.allocateDirect(MEGABYTE);
        }
        Show.value("huge arrays and direct buffers were reused", sink);
    }
}
