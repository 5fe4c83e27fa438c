// flags: -Djdk.virtualThreadScheduler.parallelism=1 -Djdk.virtualThreadScheduler.maxPoolSize=1
package jdk25;

import static jdk25.VirtualThreads.methods;
import static jdk25.VirtualThreads.start;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import support.Show;
import support.Threads;

/** Monitors with a single carrier: whatever pinned it would hang. */
public class VirtualMonitors {
    final Object other = new Object();
    int count;
    boolean isOpen;

    synchronized void add() {
        int before = count;
        Thread.yield();
        count = before + 1;
    }

    void contend() throws InterruptedException {
        List<Thread> threads = new ArrayList<>();
        for (int i = 0; i < 20; i++) {
            Runnable work = () -> {
                for (int round = 0; round < 100; round++) {
                    add();
                    synchronized (other) {
                        synchronized (this) {
                            add();
                        }
                    }
                }
            };
            threads.add(i % 10 == 0 ? Thread.ofPlatform().start(work) : Thread.ofVirtual().start(work));
        }
        for (Thread thread : threads) {
            thread.join();
        }
        Show.value("count", count);
    }

    void blocks() throws InterruptedException {
        Thread thread;
        synchronized (this) {
            thread = start(this::add);
            Threads.awaitState(thread, Thread.State.BLOCKED);
            Show.value("blocked in", methods(thread.getStackTrace()));
            start(() -> Show.value("the carrier is free", Thread.holdsLock(this))).join();
        }
        thread.join();
    }

    synchronized void await(long millis) throws InterruptedException {
        synchronized (this) {
            while (!isOpen) {
                wait(millis);
            }
        }
        Show.value("holds it again", Thread.holdsLock(this));
    }

    void waits() throws InterruptedException {
        Thread thread = start(() -> await(0));
        Threads.awaitState(thread, Thread.State.WAITING);
        Show.value("waits in", methods(thread.getStackTrace()));
        thread.interrupt();
        thread.join();

        thread = start(() -> await(Long.MAX_VALUE));
        Threads.awaitState(thread, Thread.State.TIMED_WAITING);
        synchronized (this) {
            isOpen = true;
            notify();
            Threads.awaitState(thread, Thread.State.BLOCKED);
        }
        thread.join();

        start(() -> {
            synchronized (this) {
                wait(5);
                Show.value("timed out", Thread.holdsLock(this));
                Thread.currentThread().interrupt();
                Show.outcome("interrupted before", this::wait);
            }
            Show.outcome("not the owner", this::wait);
        }).join();
    }

    /** Each waits for its turn, so all but one are woken in vain. */
    void takesTurns() throws InterruptedException {
        count = 0;
        CountDownLatch done = new CountDownLatch(60);
        for (int turn = 59; turn >= 0; turn--) {
            int mine = turn;
            start(() -> {
                synchronized (this) {
                    while (count != mine) {
                        wait(mine % 2);
                    }
                    count++;
                    notifyAll();
                }
                done.countDown();
            });
        }
        done.await();
        Show.value("turns", count);
    }

    public static void main(String[] arguments) throws InterruptedException {
        VirtualMonitors test = new VirtualMonitors();
        test.contend();
        test.blocks();
        test.waits();
        test.takesTurns();
    }
}
