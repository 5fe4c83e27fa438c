package library;

import java.io.RandomAccessFile;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.util.concurrent.atomic.AtomicInteger;
import support.Heap;
import support.Scratch;
import support.Show;

/** Old or odd corners of the library that still need the VM's help. */
@SuppressWarnings({"deprecation", "removal"})
public class Rarities {
    static final AtomicInteger FINALIZED = new AtomicInteger();

    static class Finalizable {
        Finalizable(boolean fails) {
            if (fails) {
                throw new IllegalStateException();
            }
        }

        @Override
        protected void finalize() {
            FINALIZED.incrementAndGet();
        }
    }

    /** The error may arrive a little after the access, so the read is followed by calls into the VM. */
    static void truncatedMapping() throws Exception {
        try (Scratch scratch = new Scratch();
                RandomAccessFile file = new RandomAccessFile(scratch.folder + "/file", "rw")) {
            MappedByteBuffer mapped = file.getChannel().map(FileChannel.MapMode.READ_WRITE, 0, 1 << 16);
            file.setLength(0);
            Show.kind("truncated mapping", () -> {
                int value = mapped.getInt(1 << 15);
                System.gc();
                Thread.sleep(1);
                return value;
            });
        }
    }

    static void hotAllocations() {
        for (int i = 0; i < 30_000; i++) {
            try {
                new Finalizable(i % 1000 == 0);
            } catch (IllegalStateException expected) {
                continue;
            }
        }
    }

    public static void main(String[] arguments) throws Exception {
        truncatedMapping();
        hotAllocations();
        Show.value("unused and half-built objects are finalized", Heap.collectUntil(() -> {
            System.runFinalization();
            return FINALIZED.get() == 30_000;
        }));
        Show.kind("absurd stack", () -> {
            Thread thread = new Thread(null, () -> {}, "tiny", 1);
            thread.start();
            thread.join();
            return "ran";
        });
        Show.value("class value", new ClassValue<String>() {
            @Override
            protected String computeValue(Class<?> type) {
                return type.getName();
            }
        }.get(int[].class));
        Show.value("packages", Package.getPackage("java.lang"), Package.getPackages().length > 5);
    }
}
