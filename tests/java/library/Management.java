// flags: -XX:+UseShenandoahGC -Xmx64m -Dmarker=1
package library;

import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryUsage;
import java.lang.management.ThreadInfo;
import java.lang.management.ThreadMXBean;
import java.lang.ref.Reference;
import java.util.Arrays;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.ReentrantLock;
import javax.management.ObjectName;
import support.CopyLoader;
import support.Show;
import support.Threads;

/** The beans of java.lang.management. */
public class Management {
    static class Sample {}

    static void memory() {
        for (GarbageCollectorMXBean collector : ManagementFactory.getGarbageCollectorMXBeans()) {
            long before = collector.getCollectionCount();
            System.gc();
            System.gc();
            Show.value(collector.getName(), collector.getCollectionCount() > before, collector.getCollectionTime() >= 0,
                    collector.getMemoryPoolNames());
        }
        byte[] ballast = new byte[8 << 20];
        MemoryUsage heap = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage();
        Runtime runtime = Runtime.getRuntime();
        Show.value("heap", heap.getMax(), heap.getUsed() >= ballast.length, heap.getCommitted() >= heap.getUsed(),
                runtime.maxMemory(), runtime.totalMemory() - runtime.freeMemory() >= ballast.length,
                ManagementFactory.getMemoryMXBean().getNonHeapMemoryUsage().getUsed() > 0);
        Reference.reachabilityFence(ballast);
    }

    /** The first thread holds a monitor and wants this thread's lock. This thread closes the cycle at the end. */
    static void deadlock(ThreadMXBean threads) throws InterruptedException {
        Object monitor = new Sample();
        ReentrantLock lock = new ReentrantLock();
        CountDownLatch held = new CountDownLatch(1);
        lock.lock();
        Thread first = Threads.start("first", () -> {
            synchronized (monitor) {
                held.countDown();
                lock.lockInterruptibly();
            }
        });
        held.await();
        Threads.awaitState(first, Thread.State.WAITING);
        Thread second = Threads.start("second", () -> {
            synchronized (monitor) {
                held.countDown();
            }
        });
        Threads.awaitState(second, Thread.State.BLOCKED);
        Show.value("no cycle", threads.findDeadlockedThreads(), threads.findMonitorDeadlockedThreads());
        for (ThreadInfo info : threads.getThreadInfo(new long[] {first.getId(), second.getId()}, true, true)) {
            Show.value(info.getThreadName(), info.getThreadState(), info.getLockInfo().getClassName(),
                    info.getLockOwnerName(),
                    Arrays.stream(info.getLockedMonitors())
                            .map(each -> each.getClassName() + " " + each.getLockedStackFrame())
                            .toList(),
                    info.getStackTrace()[0].getMethodName());
        }
        Threads.start("observer", () -> {
            long[] cycle;
            while ((cycle = threads.findDeadlockedThreads()) == null) {
                Thread.sleep(1);
            }
            Show.value("deadlocked", Arrays.stream(cycle).anyMatch(id -> id == first.getId()));
            first.setUncaughtExceptionHandler((thread, thrown) -> {});
            first.interrupt();
        });
        synchronized (monitor) {
            lock.unlock();
        }
    }

    public static void main(String[] arguments) throws Exception {
        memory();
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        Show.value("threads", threads.getThreadCount() > threads.getDaemonThreadCount(),
                threads.getPeakThreadCount() >= 1, threads.getCurrentThreadCpuTime() > 0,
                threads.getThreadInfo(Thread.currentThread().getId()).getThreadName(), threads.getThreadInfo(1L << 40),
                threads.dumpAllThreads(false, false).length > 1);
        deadlock(threads);
        long loaded = ManagementFactory.getClassLoadingMXBean().getTotalLoadedClassCount();
        new CopyLoader().copy(Sample.class);
        Show.value(
                "classes", loaded > 300, ManagementFactory.getClassLoadingMXBean().getTotalLoadedClassCount() > loaded);
        Show.value("runtime", ManagementFactory.getRuntimeMXBean().getInputArguments().contains("-Dmarker=1"),
                ManagementFactory.getRuntimeMXBean().getUptime() > 0,
                ManagementFactory.getRuntimeMXBean().getPid() == ProcessHandle.current().pid(),
                ManagementFactory.getOperatingSystemMXBean().getName());
        Show.value("server",
                ManagementFactory.getPlatformMBeanServer().getAttribute(
                        new ObjectName("java.lang:type=Runtime"), "SpecVersion"));
    }
}
