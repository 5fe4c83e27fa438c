package threads;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Queue;
import support.Show;
import support.Threads;

/** Monitors: exclusion, recursion, waiting and notifying. */
public class Monitors {
    static final Object LOCK = new Object();
    static final Queue<Integer> QUEUE = new ArrayDeque<>();

    static long counter;

    static synchronized void increment() {
        counter++;
    }

    static int nested(Object[] locks, int depth) throws InterruptedException {
        if (depth == 0) {
            locks[0].wait(1);
            System.gc();
            return (int) Arrays.stream(locks).filter(Thread::holdsLock).count();
        }
        synchronized (locks[depth % locks.length]) {
            return nested(locks, depth - 1);
        }
    }

    static void misuse() {
        Show.outcome("wait", LOCK::wait);
        Show.outcome("notify", LOCK::notify);
        Show.outcome("notifyAll", LOCK::notifyAll);
        Show.kind("holdsLock", () -> Thread.holdsLock(null));
        synchronized (LOCK) {
            Show.outcome("negative", () -> LOCK.wait(-1));
            Thread.currentThread().interrupt();
            Show.outcome("interrupted before", LOCK::wait);
            Show.value("flag cleared", Thread.interrupted(), Thread.holdsLock(LOCK));
        }
    }

    static void waiting() throws InterruptedException {
        Thread waiter = Threads.start("waiter", () -> {
            synchronized (LOCK) {
                synchronized (LOCK) {
                    Show.outcome("notified", LOCK::wait);
                }
                Show.outcome("interrupted", () -> LOCK.wait(Long.MAX_VALUE));
                Show.value("holds it again", Thread.holdsLock(LOCK));
            }
        });
        Threads.awaitState(waiter, Thread.State.WAITING);
        int hash = LOCK.hashCode();
        System.gc();
        synchronized (LOCK) {
            LOCK.notify();
            Show.value("after notify", waiter.getState(), hash == LOCK.hashCode());
        }
        Threads.awaitState(waiter, Thread.State.TIMED_WAITING);
        waiter.interrupt();
        waiter.join();
    }

    static void boundedQueue() throws InterruptedException {
        counter = 0;
        Thread producers = Threads.start("producers", () -> Threads.together(3, () -> {
            for (int i = 0; i < 500; i++) {
                synchronized (QUEUE) {
                    while (QUEUE.size() == 8) {
                        QUEUE.wait();
                    }
                    QUEUE.add(i);
                    QUEUE.notifyAll();
                }
            }
        }));
        Threads.together(3, () -> {
            for (int i = 0; i < 500; i++) {
                synchronized (QUEUE) {
                    while (QUEUE.isEmpty()) {
                        QUEUE.wait();
                    }
                    counter += QUEUE.remove();
                    QUEUE.notifyAll();
                }
            }
        });
        producers.join();
        Show.value("consumed", counter);
    }

    public static void main(String[] arguments) throws InterruptedException {
        misuse();
        Threads.together(4, () -> {
            for (int i = 0; i < 100_000; i++) {
                increment();
            }
        });
        Show.value("exclusion", counter);
        for (int count : new int[] {1, 2, 300}) {
            Object[] locks = new Object[count];
            Arrays.setAll(locks, i -> new Object());
            Show.value("nested", nested(locks, 1000), Thread.holdsLock(locks[0]));
        }
        waiting();
        boundedQueue();
    }
}
