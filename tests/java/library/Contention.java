package library;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.util.concurrent.locks.ReentrantLock;

/** The thread bean's times of waiting, its total of allocation, and locks that nobody else wants. */
public class Contention {
    static volatile Object kept;

    /** A thread that has been notified is blocked until it has its monitor again. */
    static void notified(ThreadMXBean bean) throws Exception {
        Object monitor = new Object();
        Thread waiter = new Thread(() -> {
            synchronized (monitor) {
                try {
                    monitor.wait();
                } catch (InterruptedException unexpected) {
                    throw new AssertionError(unexpected);
                }
            }
        });
        waiter.start();
        while (waiter.getState() != Thread.State.WAITING) {
            Thread.yield();
        }
        synchronized (monitor) {
            monitor.notify();
            Thread.sleep(50);
            ThreadInfo info = bean.getThreadInfo(waiter.getId());
            System.out.println((info.getBlockedTime() >= 40) + " " + (info.getWaitedTime() >= 40));
        }
    }

    public static void main(String[] arguments) throws Exception {
        ThreadMXBean bean = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        long[] me = {Thread.currentThread().getId()};
        ReentrantLock lock = new ReentrantLock();
        lock.lock();
        System.out.println(bean.getThreadInfo(me, false, true)[0].getLockedSynchronizers().length);
        lock.unlock();

        System.out.println(bean.getThreadInfo(me[0]).getWaitedTime());
        bean.setThreadContentionMonitoringEnabled(true);
        long before = bean.getTotalThreadAllocatedBytes();
        Thread blocked = new Thread(() -> {
            synchronized (lock) {
                kept = new byte[10_000_000];
            }
        });
        synchronized (lock) {
            blocked.start();
            while (blocked.getState() != Thread.State.BLOCKED) {
                Thread.yield();
            }
            while (bean.getThreadInfo(blocked.getId()).getBlockedTime() < 40) {
                Thread.sleep(50);
            }
            ThreadInfo info = bean.getThreadInfo(blocked.getId());
            System.out.println(info.getBlockedCount() + " " + info.getWaitedTime());
        }
        blocked.join();
        Thread.sleep(50);
        System.out.println(bean.getThreadInfo(me[0]).getWaitedTime() >= 40);
        while (bean.getTotalThreadAllocatedBytes() - before < 10_000_000) {
            Thread.yield();
        }
        System.out.println("a dead thread's bytes count");
        notified(bean);
    }
}
