package jdk17;

import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;

/** Thread.suspend, resume and stop, on threads that compute, sleep, wait and park. */
@SuppressWarnings({"removal", "deprecation"})
public class SuspendAndStop {
    static final Object LOCK = new Object();
    static volatile long turns;

    interface Activity {
        void step() throws InterruptedException;
    }

    static Thread start(String name, Activity activity) throws InterruptedException {
        CountDownLatch begun = new CountDownLatch(1);
        Thread thread = new Thread(() -> {
            try {
                synchronized (LOCK) {
                    begun.countDown();
                    while (true) {
                        activity.step();
                    }
                }
            } catch (ThreadDeath | InterruptedException end) {
                System.out.println(name + ": " + end + ", holds the lock: " + Thread.holdsLock(LOCK));
            }
        });
        thread.start();
        begun.await();
        return thread;
    }

    static void awaitTurns(long count) {
        for (long goal = turns + count; turns < goal; ) {
            Thread.yield();
        }
    }

    static void stopWhenIdle(Thread thread) throws InterruptedException {
        while (thread.getState() == Thread.State.RUNNABLE) {
            Thread.yield();
        }
        thread.stop();
        thread.join();
    }

    static Thread startUntil(Thread.State state, Runnable work) {
        Thread thread = new Thread(work);
        thread.start();
        while (thread.getState() != state) {
            Thread.yield();
        }
        return thread;
    }

    /** Those that are first and last in the queue are suspended, and the one between must still get the lock. */
    static void suspendedInAQueue() throws InterruptedException {
        Thread[] queued = new Thread[3];
        synchronized (LOCK) {
            for (int index = 0; index < queued.length; index++) {
                queued[index] = startUntil(Thread.State.BLOCKED, () -> {
                    synchronized (LOCK) {
                        turns++;
                    }
                });
            }
            turns = 0;
            queued[0].suspend();
            queued[2].suspend();
        }
        queued[1].join();
        System.out.println("have had the lock: " + turns);
        for (Thread thread : queued) {
            thread.resume();
            thread.join();
        }
        System.out.println("have had the lock: " + turns);
    }

    public static void main(String[] arguments) throws Exception {
        suspendedInAQueue();
        Thread counter = start("counter", () -> turns++);
        for (int round = 0; round < 3; round++) {
            awaitTurns(300_000);
            counter.suspend();
            long seen = turns;
            System.gc();
            Thread.sleep(20);
            System.out.println("stands still: " + (turns == seen));
            counter.resume();
        }
        counter.suspend();
        counter.stop();
        counter.join();
        stopWhenIdle(start("sleeper", () -> Thread.sleep(100_000)));
        stopWhenIdle(start("waiter", LOCK::wait));
        stopWhenIdle(start("parker", LockSupport::park));
    }
}
