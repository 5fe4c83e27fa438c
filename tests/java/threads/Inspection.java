// flags: -Xmx48m
package threads;

import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.lang.management.ThreadMXBean;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;

/** Several threads ask about single threads at once, while others start and end and the collector scans deep stacks. */
public class Inspection {
    static final ThreadMXBean BEAN = ManagementFactory.getThreadMXBean();
    static final AtomicInteger WRONG = new AtomicInteger();
    static volatile Thread latest = Thread.currentThread();
    static volatile boolean done;

    interface Body {
        void run() throws InterruptedException;
    }

    static Thread start(String name, Body body) {
        Thread thread = new Thread(() -> {
            try {
                body.run();
            } catch (InterruptedException e) {
                WRONG.incrementAndGet();
            }
        }, name);
        thread.setDaemon(true);
        thread.setUncaughtExceptionHandler((t, e) -> System.out.println(name + ": " + e));
        thread.start();
        return thread;
    }

    static void descend(int depth, Body body) throws InterruptedException {
        int[] mine = {depth};
        if (depth == 0) {
            body.run();
        } else {
            descend(depth - 1, body);
        }
        WRONG.addAndGet(mine[0] == depth ? 0 : 1);
    }

    static Thread settled(String name, Thread.State state, Body body) throws InterruptedException {
        Thread thread = start(name, () -> descend(200, body));
        while (thread.getState() != state) {
            Thread.sleep(1);
        }
        return thread;
    }

    static String describe(ThreadInfo info) {
        return info.getThreadName() + " " + info.getThreadState() + " on " + info.getLockInfo().getClassName() + " of "
                + info.getLockOwnerName() + ", " + info.getStackTrace().length + " frames";
    }

    static void ask(List<Thread> threads, List<String> expected) {
        for (int i = 0; i < 200; i++) {
            Thread thread = threads.get(i % threads.size());
            boolean isRight = describe(BEAN.getThreadInfo(thread.getId(), 5)).equals(expected.get(i % threads.size()));
            Thread brief = latest;
            ThreadInfo info = BEAN.getThreadInfo(brief.getId(), 3);
            isRight &= info == null || info.getThreadId() == brief.getId();
            isRight &= brief.getStackTrace().length < 100 && thread.getStackTrace().length > 200;
            WRONG.addAndGet(isRight ? 0 : 1);
        }
    }

    public static void main(String[] args) throws InterruptedException {
        Object held = new StringBuilder();
        Object free = new ArrayList<>();
        ReentrantLock lock = new ReentrantLock();
        lock.lock();
        synchronized (held) {
            List<Thread> threads = List.of(settled("blocked", Thread.State.BLOCKED, () -> {
                synchronized (held) {
                    LockSupport.park();
                }
            }), settled("waiting", Thread.State.WAITING, () -> {
                synchronized (free) {
                    free.wait();
                }
            }), settled("parked", Thread.State.WAITING, lock::lock));
            List<String> expected = new ArrayList<>();
            threads.forEach(thread -> expected.add(describe(BEAN.getThreadInfo(thread.getId(), 5))));
            expected.forEach(System.out::println);
            for (ThreadInfo info : BEAN.getThreadInfo(new long[] {threads.get(2).getId(), threads.get(0).getId()}, 7)) {
                System.out.println(describe(info));
            }

            List<Thread> background = List.of(start("collecting", () -> {
                while (!done) {
                    System.gc();
                    Thread.sleep(1);
                }
            }), start("starting", () -> {
                while (!done) {
                    latest = start("brief", () -> descend(50, Thread::yield));
                    latest.join();
                }
            }));
            List<Thread> askers = new ArrayList<>();
            for (int i = 0; i < 3; i++) {
                askers.add(start("asking", () -> ask(threads, expected)));
            }
            for (Thread thread : askers) {
                thread.join();
            }
            done = true;
            for (Thread thread : background) {
                thread.join();
            }
            long ended = askers.get(0).getId();
            System.out.println(BEAN.getThreadInfo(ended) + " " + BEAN.getThreadInfo(1L << 40));
            System.out.println(WRONG + " wrong");
        }
    }
}
