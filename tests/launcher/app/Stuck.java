package app;

import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Phaser;
import java.util.concurrent.locks.ReentrantLock;

/** Threads that never end: two deadlocked on monitors, two on a monitor and a lock, one behind those, one waiting. */
public final class Stuck {
    static final Object FIRST = new StringBuilder();
    static final Object SECOND = new int[0];
    static final Object THIRD = new Object();
    static final ReentrantLock LOCK = new ReentrantLock();
    private static final Phaser ALL_HOLD_ONE = new Phaser(5);

    static void holding(Object monitor, Runnable next) {
        synchronized (monitor) {
            ALL_HOLD_ONE.arriveAndAwaitAdvance();
            next.run();
        }
    }

    static void enter(Object monitor) {
        synchronized (monitor) {
            throw new AssertionError("entered");
        }
    }

    static void holdLock() {
        LOCK.lock();
        ALL_HOLD_ONE.arriveAndAwaitAdvance();
        enter(THIRD);
    }

    synchronized void waitForEver() {
        try {
            wait();
        } catch (InterruptedException e) {
            throw new AssertionError(e);
        }
    }

    /** Returns once each is stuck. */
    static List<Thread> start() throws InterruptedException {
        List<Thread> threads = List.of(new Thread(() -> holding(FIRST, () -> enter(SECOND)), "first"),
                new Thread(() -> holding(SECOND, () -> enter(FIRST)), "second"),
                new Thread(() -> holding(THIRD, LOCK::lock), "third"), new Thread(Stuck::holdLock, "locker"),
                new Thread(() -> {
                    ALL_HOLD_ONE.arriveAndAwaitAdvance();
                    enter(FIRST);
                }, "behind"), new Thread(new Stuck()::waitForEver, "waiter"));
        for (Thread thread : threads) {
            thread.setDaemon(true);
            thread.start();
        }
        while (!threads.stream().allMatch(Stuck::isStuck)) {
            Thread.sleep(1);
        }
        return threads;
    }

    private static boolean isStuck(Thread thread) {
        return switch (thread.getName()) {
            case "third" -> LOCK.hasQueuedThread(thread) && thread.getState() == Thread.State.WAITING;
            case "waiter" -> thread.getState() == Thread.State.WAITING;
            default -> thread.getState() == Thread.State.BLOCKED && thread.getStackTrace()[0].getMethodName().equals("enter");
        };
    }

    public static void main(String[] arguments) throws InterruptedException {
        start();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println("hook ran")));
        System.out.println("stuck");
        new CountDownLatch(1).await();
    }
}
