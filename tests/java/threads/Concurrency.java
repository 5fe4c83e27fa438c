package threads;

import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.LongStream;
import support.Show;
import support.Threads;

/** java.util.concurrent under contention, and the ordering of volatile accesses that it rests on. */
public class Concurrency {
    static class Flags {
        volatile int left;
        volatile int right;
        int leftSaw;
        int rightSaw;
    }

    static long guarded;

    /** Each side writes its flag and then reads the other's. Without a fence between the two, both can read zero. */
    static void storeThenLoad() throws InterruptedException {
        Flags[] trials = new Flags[200_000];
        Arrays.setAll(trials, i -> new Flags());
        AtomicInteger sides = new AtomicInteger();
        CyclicBarrier abreast = new CyclicBarrier(2);
        Threads.together(2, () -> {
            boolean isLeft = sides.getAndIncrement() == 0;
            for (int i = 0; i < trials.length; i++) {
                // They walk each batch from opposite ends, so that they meet.
                Flags flags = trials[isLeft ? i : i / 5000 * 5000 + 4999 - i % 5000];
                if (i % 5000 == 0) {
                    abreast.await();
                }
                if (isLeft) {
                    flags.left = 1;
                    flags.leftSaw = flags.right;
                } else {
                    flags.right = 1;
                    flags.rightSaw = flags.left;
                }
            }
        });
        Show.value("reordered", Arrays.stream(trials).filter(flags -> flags.leftSaw + flags.rightSaw == 0).count());
    }

    public static void main(String[] arguments) throws Exception {
        Map<Integer, Integer> counts = new ConcurrentHashMap<>();
        ConcurrentSkipListSet<Integer> sorted = new ConcurrentSkipListSet<>();
        LongAdder adder = new LongAdder();
        ReentrantLock lock = new ReentrantLock();
        Threads.together(4, () -> {
            for (int i = 0; i < 10_000; i++) {
                counts.merge(i * i % 11, 1, Integer::sum);
                sorted.add(i * 7919 % 1000);
                adder.add(i);
                lock.lock();
                guarded++;
                lock.unlock();
            }
        });
        Show.value("contended", new TreeMap<>(counts), sorted.size(), adder, guarded);
        Show.value("fork and join", LongStream.range(0, 200_000).parallel().map(i -> i * i).sum());
        ScheduledExecutorService pool = Executors.newScheduledThreadPool(2);
        SynchronousQueue<String> handOver = new SynchronousQueue<>();
        pool.schedule(() -> {
            handOver.put("handed over");
            return null;
        }, 5, TimeUnit.MILLISECONDS);
        Show.value("pool", handOver.take(),
                CompletableFuture.supplyAsync(() -> 6, pool).thenApplyAsync(i -> i * 7, pool).get());
        Show.result("failure", () -> pool.submit(() -> 1 / arguments.length).get());
        pool.shutdown();
        storeThenLoad();
    }
}
