// flags: -Xmx16m -Djdk.virtualThreadScheduler.parallelism=1 -Djdk.virtualThreadScheduler.maxPoolSize=1
package jdk25;

import java.util.concurrent.locks.LockSupport;
import support.Show;

/** A virtual thread that gets its first turn while the heap is full, and then parks for the first time. */
public class FullHeap {
    static Object[] ballast;
    static volatile boolean carrierIsTaken, heapIsFull, hasRun;

    static void fillHeap() {
        for (int length = 1 << 16; length > 0; length /= 4) {
            try {
                for (;;) {
                    Object[] link = new Object[length];
                    link[0] = ballast;
                    ballast = link;
                }
            } catch (OutOfMemoryError expected) {
                // Smaller ones may still fit.
            }
        }
    }

    public static void main(String[] arguments) throws InterruptedException {
        Thread.startVirtualThread(Thread::yield).join(); // loads what ending a thread needs
        LockSupport.parkNanos(1);
        Thread.startVirtualThread(() -> {
            carrierIsTaken = true;
            while (!heapIsFull) {
                Thread.onSpinWait();
            }
        });
        while (!carrierIsTaken) {
            Thread.onSpinWait();
        }
        Thread.startVirtualThread(() -> {
            LockSupport.parkNanos(1000);
            hasRun = true;
        });
        long deadline = System.nanoTime() + 30_000_000_000L;
        Thread.yield();
        fillHeap();
        heapIsFull = true;
        while (!hasRun && System.nanoTime() < deadline) {
            Thread.yield();
        }
        ballast = null;
        Show.value("it has run", hasRun);
    }
}
