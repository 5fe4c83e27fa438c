package app;

import com.sun.management.GarbageCollectionNotificationInfo;
import com.sun.management.GcInfo;
import com.sun.management.HotSpotDiagnosticMXBean;
import com.sun.management.ThreadMXBean;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.lang.management.MemoryUsage;
import java.lang.management.MonitorInfo;
import java.lang.management.ThreadInfo;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import javax.management.MBeanAttributeInfo;
import javax.management.MBeanServer;
import javax.management.NotificationEmitter;
import javax.management.ObjectName;
import javax.management.RuntimeMBeanException;
import javax.management.openmbean.CompositeData;

/** Prints what the management beans say, as far as that is the same on any VM that runs Shenandoah. */
public final class Beans {
    private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    private static final int MB = 1 << 20;
    private static byte[] ballast;

    private static void show(String label, Object... values) {
        System.out.println(label + " " + Arrays.deepToString(values));
    }

    private static void showMemory() {
        MemoryPoolMXBean heap = ManagementFactory.getMemoryPoolMXBeans().stream()
                .filter(pool -> pool.getType() == MemoryType.HEAP).findFirst().orElseThrow();
        show("pool", heap.getName(), Arrays.stream(heap.getMemoryManagerNames()).sorted().toList());
        ballast = new byte[20 * MB];
        System.gc();
        MemoryUsage usage = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage();
        show("heap", usage.getUsed() >= ballast.length, usage.getMax() / MB, heap.getCollectionUsage().getUsed() >= 20 * MB);
        ballast = null;
        System.gc();
        show("peak", heap.getUsage().getUsed() < 20 * MB, heap.getPeakUsage().getUsed() >= 20 * MB);
        heap.resetPeakUsage();
        show("after reset", heap.getPeakUsage().getUsed() < 20 * MB);
        show("non-heap", ManagementFactory.getMemoryMXBean().getNonHeapMemoryUsage().getUsed() > 0);

        List<GarbageCollectorMXBean> collectors = ManagementFactory.getGarbageCollectorMXBeans();
        for (GarbageCollectorMXBean collector : collectors) {
            show(collector.getName(), collector.getMemoryPoolNames(), collector.getCollectionCount() >= 2,
                    collector.getCollectionTime() >= 0);
        }
        show("more pauses", collectors.get(0).getCollectionCount() > collectors.get(1).getCollectionCount());
    }

    private static void showNotifications() throws InterruptedException {
        for (var collector : ManagementFactory.getPlatformMXBeans(com.sun.management.GarbageCollectorMXBean.class)) {
            BlockingQueue<Object> received = new LinkedBlockingQueue<>();
            ((NotificationEmitter) collector).addNotificationListener((note, unused) -> received.add(note.getUserData()), null, null);
            long before = collector.getCollectionCount();
            System.gc();
            var note = GarbageCollectionNotificationInfo.from((CompositeData) received.take());
            GcInfo last = collector.getLastGcInfo();
            show(note.getGcName(), note.getGcAction(), note.getGcCause(), note.getGcInfo().getId() - before,
                    last.getId() == collector.getCollectionCount(), last.getDuration() >= 0,
                    last.getMemoryUsageAfterGc().containsKey("Shenandoah"));
        }
    }

    private static List<String> names(long[] ids) {
        return Arrays.stream(THREADS.getThreadInfo(ids)).map(ThreadInfo::getThreadName).sorted().toList();
    }

    private static void showThreads() throws InterruptedException {
        show("no deadlock", THREADS.findDeadlockedThreads(), THREADS.findMonitorDeadlockedThreads());
        long started = THREADS.getTotalStartedThreadCount();
        int live = THREADS.getThreadCount();
        int daemons = THREADS.getDaemonThreadCount();
        long[] ids = Stuck.start().stream().mapToLong(Thread::getId).toArray();
        show("counts", THREADS.getTotalStartedThreadCount() - started, THREADS.getThreadCount() - live,
                THREADS.getDaemonThreadCount() - daemons, THREADS.getPeakThreadCount() >= live + ids.length);
        /* Which threads that only wait behind a cycle count is left open by the specification. */
        show("monitors", names(THREADS.findMonitorDeadlockedThreads()).stream().filter(name -> !name.equals("behind")).toList());
        show("all", names(THREADS.findDeadlockedThreads()).stream().filter(name -> !name.equals("behind")).toList());
        for (ThreadInfo info : THREADS.getThreadInfo(ids, true, true)) {
            show(info.getThreadName(), info.getThreadState(), info.getLockInfo().getClassName(), info.getLockOwnerName(),
                    info.getStackTrace()[0].getMethodName(), info.getLockedSynchronizers().length,
                    info.getBlockedCount() + info.getWaitedCount() > 0);
            for (MonitorInfo monitor : info.getLockedMonitors()) {
                show("  holds", monitor.getClassName(), monitor.getLockedStackFrame());
            }
        }
        show("depths", THREADS.getThreadInfo(ids[0]).getStackTrace().length, THREADS.getThreadInfo(ids[0], 2).getStackTrace().length);
        show("dump", THREADS.dumpAllThreads(true, true).length == THREADS.getAllThreadIds().length);
        show("no such thread", THREADS.getThreadInfo(1L << 40), THREADS.getThreadCpuTime(1L << 40));

        long allocated = THREADS.getCurrentThreadAllocatedBytes();
        ballast = new byte[MB];
        show("allocated", (THREADS.getCurrentThreadAllocatedBytes() - allocated) / MB);
        show("times", THREADS.getCurrentThreadUserTime() <= THREADS.getCurrentThreadCpuTime(),
                Arrays.stream(THREADS.getThreadCpuTime(ids)).allMatch(time -> time > 0),
                Arrays.stream(THREADS.getThreadUserTime(ids)).allMatch(time -> time >= 0));
    }

    private static void showRuntime() {
        var runtime = ManagementFactory.getRuntimeMXBean();
        show("runtime", runtime.getName().startsWith(ProcessHandle.current().pid() + "@"), runtime.getManagementSpecVersion(),
                Math.abs(runtime.getStartTime() + runtime.getUptime() - System.currentTimeMillis()) < 60_000);
        var classes = ManagementFactory.getClassLoadingMXBean();
        long loaded = classes.getTotalLoadedClassCount();
        show("classes", new Object() {}.getClass().isAnonymousClass(), classes.getTotalLoadedClassCount() > loaded, classes.isVerbose());
        show("flag", ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class).getVMOption("MaxHeapSize"));
    }

    /** An attribute may be unsupported, but must not fail in any other way. */
    private static void readEveryAttribute() throws Exception {
        MBeanServer server = ManagementFactory.getPlatformMBeanServer();
        for (ObjectName name : server.queryNames(new ObjectName("java.lang:*"), null)) {
            for (MBeanAttributeInfo attribute : server.getMBeanInfo(name).getAttributes()) {
                try {
                    server.getAttribute(name, attribute.getName());
                } catch (RuntimeMBeanException e) {
                    if (!(e.getCause() instanceof UnsupportedOperationException)) {
                        throw e;
                    }
                }
            }
        }
        show("server", server.getAttribute(new ObjectName("java.lang:type=MemoryPool,name=Shenandoah"), "Type"));
    }

    public static void main(String[] arguments) throws Exception {
        showMemory();
        showThreads();
        showNotifications();
        showRuntime();
        readEveryAttribute();
    }
}
