// flags: -Djdk.virtualThreadScheduler.parallelism=2
package jdk25;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import support.Show;
import support.Threads;

/** What frames hold across a yield, and what others see of a parked thread. */
public class VirtualThreads {
    static final ScopedValue<String> USER = ScopedValue.newInstance();

    interface Body {
        void run() throws Throwable;
    }

    static Thread start(Body body) {
        return Thread.ofVirtual().name("virtual").start(() -> {
            try {
                body.run();
            } catch (Throwable thrown) {
                Show.value("threw", thrown);
            }
        });
    }

    static List<String> methods(StackTraceElement[] trace) {
        return Arrays.stream(trace).map(StackTraceElement::getMethodName).toList();
    }

    record Point(long x, double y) {}

    /** The point need not exist in compiled code, and its lock need not be taken. */
    static double mixed(int depth, long wide, float narrow, String text) {
        Point point = new Point(wide, narrow);
        int[] pair = {depth, -depth};
        synchronized (pair) {
            if (depth % 3 == 0) {
                Thread.yield();
            }
            double below = depth == 0 ? 0 : wide + mixed(depth - 1, wide * 3, narrow / 2, text + depth);
            return below + point.x() + point.y() + pair[1] + text.length();
        }
    }

    static int throwsFromBelow(int depth) {
        Thread.yield();
        if (depth == 0) {
            throw new IllegalStateException(new Error().getStackTrace().length + " frames");
        }
        return throwsFromBelow(depth - 1) + 1;
    }

    static synchronized long loops(int rounds) {
        long sum = 0;
        for (int i = 0; i < rounds; i++) {
            sum += (long) i * i;
            if (i % 5000 == 0) {
                Thread.yield();
            }
        }
        return Thread.holdsLock(VirtualThreads.class) ? sum : -1;
    }

    static void frames() throws Throwable {
        double sum = 0;
        for (int i = 0; i < 600; i++) {
            sum += mixed(i % 12, i, i, "");
        }
        Show.value("values", sum, loops(400_000), Thread.holdsLock(VirtualThreads.class));
        Show.result("thrown", () -> throwsFromBelow(40));
        var handle = MethodHandles.lookup().findStatic(VirtualThreads.class, "loops",
                MethodType.methodType(long.class, int.class));
        Show.value("through a handle and reflection", (long) handle.invokeExact(9),
                VirtualThreads.class.getDeclaredMethod("loops", int.class).invoke(null, 9));
        Show.value("walk", StackWalker.getInstance().<List<String>>walk(all -> {
            Thread.yield();
            return all.map(StackWalker.StackFrame::getMethodName).toList();
        }));
    }

    static class Initialised {
        static final boolean SLEPT;

        static {
            LockSupport.parkNanos(1_000_000);
            SLEPT = Thread.currentThread().isVirtual();
        }
    }

    static volatile int stage;

    static void spin() {
        stage = 1;
        while (stage == 1) {}
    }

    static void seenFromOutside() throws InterruptedException {
        Thread thread = start(() -> {
            spin();
            LockSupport.park("blocker");
            Show.value("interrupted", Thread.interrupted());
            Thread.sleep(Duration.ofDays(1));
        });
        while (stage == 0) {
            Thread.yield();
        }
        Show.value("mounted", thread.getState(), methods(thread.getStackTrace()));
        stage = 2;
        Threads.awaitState(thread, Thread.State.WAITING);
        Show.value("parked", methods(thread.getStackTrace()), LockSupport.getBlocker(thread));
        thread.interrupt();
        Threads.awaitState(thread, Thread.State.TIMED_WAITING);
        thread.interrupt();
        thread.join();
        Show.value("ended", thread.getState(), thread.getStackTrace().length);
    }

    static void many() {
        AtomicLong sum = new AtomicLong();
        try (var executor = Executors.newVirtualThreadPerTaskExecutor()) {
            for (int i = 0; i < 3000; i++) {
                String name = "user" + i;
                executor.execute(() -> ScopedValue.where(USER, name).run(() -> {
                    Thread self = Thread.currentThread();
                    USER.get();
                    LockSupport.parkNanos(1_000_000);
                    sum.addAndGet(USER.get() == name && Thread.currentThread() == self ? 1 : 0);
                }));
            }
        }
        Show.value("kept their scoped values", sum);
    }

    static void handOver() throws InterruptedException {
        SynchronousQueue<Integer> queue = new SynchronousQueue<>();
        start(() -> {
            for (int i = 0; i < 3000; i++) {
                queue.put(i);
            }
        });
        start(() -> {
            long sum = 0;
            for (int i = 0; i < 3000; i++) {
                sum = sum * 31 + queue.take();
            }
            Show.value("handed over", sum);
        }).join();
    }

    public static void main(String[] arguments) throws InterruptedException {
        start(VirtualThreads::frames).join();
        start(() -> Show.value("pinned by an initialiser", Initialised.SLEPT)).join();
        seenFromOutside();
        many();
        handOver();
    }
}
