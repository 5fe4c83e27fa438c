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

    public static void main(String[] arguments) throws Exception {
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
