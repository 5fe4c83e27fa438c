package threads;

import java.util.Arrays;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import support.Show;
import support.Threads;

/** Threads from start to end: states, interrupts, parking, and what one thread can see of another. */
public class Lifecycle {
    static volatile boolean released;
    static volatile int ping;

    /** Later releases print the id, which depends on how many threads the VM has of its own. */
    static String withoutId(Thread thread) {
        return thread.toString().replaceFirst("#\\d+,", "");
    }

    static void states() throws InterruptedException {
        Thread main = Thread.currentThread();
        Show.value("main", withoutId(main), main.isDaemon(), main.getThreadGroup().getParent().getName(), main.getState());
        InheritableThreadLocal<String> inherited = new InheritableThreadLocal<>();
        inherited.set("inherited");
        Thread thread = new Thread(() -> {
            Thread.currentThread().setName("renamed \u20ac to something longer than the kernel allows");
            throw new IllegalStateException(inherited.get());
        });
        thread.setUncaughtExceptionHandler(
                (dying, thrown) -> Show.value("handler", withoutId(dying), thrown, dying.isAlive()));
        thread.setPriority(3);
        Show.value("new", withoutId(thread), thread.getState(), thread.isAlive(), thread.getStackTrace());
        thread.start();
        thread.join();
        thread.interrupt();
        Show.value("ended", thread.getState(), thread.isAlive(), thread.getThreadGroup(), thread.getStackTrace());
        Show.outcome("restart", thread::start);
    }

    static void interrupts() throws InterruptedException {
        Thread sleeper = Threads.start("sleeper", () -> {
            Show.outcome("sleep", () -> Thread.sleep(Long.MAX_VALUE));
            while (!Thread.currentThread().isInterrupted()) {
                LockSupport.park("blocker");
            }
            LockSupport.park();
            Show.value("park keeps the flag", Thread.interrupted());
        });
        Threads.awaitState(sleeper, Thread.State.TIMED_WAITING);
        Show.value("its stack", sleeper.getStackTrace()[0], sleeper.getStackTrace()[1]);
        Show.value("all stacks", Arrays.equals(Thread.getAllStackTraces().get(sleeper), 0, 3,
                sleeper.getStackTrace(), 0, 3));
        sleeper.interrupt();
        Threads.awaitState(sleeper, Thread.State.WAITING);
        Show.value("parked on", LockSupport.getBlocker(sleeper));
        sleeper.interrupt();
        sleeper.join();

        LockSupport.unpark(Thread.currentThread());
        LockSupport.park();
        LockSupport.parkNanos(1000);
        LockSupport.parkUntil(1);
        LockSupport.parkUntil(System.currentTimeMillis() + 2);
        long start = System.nanoTime();
        Thread.sleep(20);
        Show.value("slept long enough", System.nanoTime() - start >= 20_000_000);
    }

    /** A loop with no call in it must see a volatile write, and must not hold up a collection. */
    static void spinning() throws InterruptedException {
        Thread spinner = Threads.start("spinner", () -> {
            ping = 1;
            long turns = 0;
            while (!released) {
                turns++;
            }
            ping = turns >= 0 ? 2 : 3;
        });
        while (ping == 0) {
            Thread.yield();
        }
        Thread.sleep(30);
        System.gc();
        Show.value("spinning", spinner.getState(), spinner.getStackTrace()[0].getMethodName());
        released = true;
        spinner.join();
        Show.value("released", ping);
    }

    public static void main(String[] arguments) throws InterruptedException {
        states();
        interrupts();
        spinning();
        AtomicInteger finished = new AtomicInteger();
        CountDownLatch all = new CountDownLatch(300);
        Threads.together(300, () -> {
            all.countDown();
            all.await();
            finished.incrementAndGet();
        });
        Show.value("many at once", finished);
    }
}
