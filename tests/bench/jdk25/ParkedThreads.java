import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/**
 * Collections beside a million parked virtual threads. With threads=0 it gives the pause of an empty heap, and with
 * parked=0 that of a heap which is large enough to leave the caches as cold.
 */
final class ParkedThreads extends Benchmark {
    private final Thread[] threads = new Thread[parameter("threads", 1_000_000, 2000)];
    private final int parked = Math.min(threads.length, parameter("parked", threads.length, threads.length));
    private final int collections = parameter("collections", 10, 2);
    private final AtomicLong sum = new AtomicLong();
    private volatile boolean isOver;

    ParkedThreads(String[] arguments) {
        super(arguments);
    }

    private void park(int number, CountDownLatch started) {
        started.countDown();
        while (!isOver) {
            LockSupport.park();
        }
        sum.addAndGet(number);
    }

    private long usedAfterCollections(int count) {
        for (int i = 0; i < count; i++) {
            System.gc();
        }
        return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
    }

    @Override
    long iterate() throws InterruptedException {
        isOver = false;
        sum.set(0);
        CountDownLatch started = new CountDownLatch(parked);
        for (int i = 0; i < threads.length; i++) {
            int number = i;
            threads[i] = Thread.ofVirtual().unstarted(() -> park(number, started));
            if (i < parked) {
                threads[i].start();
            }
        }
        started.await();
        report("heap_mb", usedAfterCollections(collections) / 1e6);
        isOver = true;
        for (Thread thread : threads) {
            LockSupport.unpark(thread);
        }
        for (Thread thread : threads) {
            thread.join();
        }
        return sum.get();
    }

    public static void main(String[] arguments) throws Exception {
        new ParkedThreads(arguments).run();
    }
}
