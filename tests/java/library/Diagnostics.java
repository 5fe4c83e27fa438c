package library;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.CompilationMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryNotificationInfo;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import javax.management.NotificationEmitter;
import javax.management.ObjectName;
import jdk.jfr.ValueDescriptor;

// flags: -XX:+UseShenandoahGC -Xmx64m
/** The beans that diagnose: thresholds, flags, commands and heap dumps. */
public class Diagnostics {
    static void thresholds() throws Exception {
        Set<String> heard = ConcurrentHashMap.newKeySet();
        ((NotificationEmitter) ManagementFactory.getMemoryMXBean())
                .addNotificationListener((notification, unused) -> heard.add(notification.getType()), null, null);
        MemoryPoolMXBean heap = ManagementFactory.getMemoryPoolMXBeans().stream()
                .filter(pool -> pool.getType() == MemoryType.HEAP).findFirst().get();
        heap.setUsageThreshold(1);
        heap.setCollectionUsageThreshold(1);
        while (!heard.contains(MemoryNotificationInfo.MEMORY_THRESHOLD_EXCEEDED)
                || !heard.contains(MemoryNotificationInfo.MEMORY_COLLECTION_THRESHOLD_EXCEEDED)) {
            System.gc();
            Thread.sleep(10);
        }
        System.out.println("crossed " + heap.getUsageThresholdCount() + " "
                + (heap.getCollectionUsageThresholdCount() > 0));
    }

    static void flagsAndDumps() throws Exception {
        HotSpotDiagnosticMXBean bean = ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
        bean.setVMOption("HeapDumpOnOutOfMemoryError", "true");
        System.out.println(bean.getVMOption("HeapDumpOnOutOfMemoryError").getValue());
        System.out.println(bean.getDiagnosticOptions().stream()
                .anyMatch(option -> option.getName().equals("HeapDumpPath")));
        Path folder = Files.createTempDirectory("dump"), file = folder.resolve("heap.hprof");
        bean.dumpHeap(file.toString(), true);
        System.out.println(new String(Files.readAllBytes(file), 0, 18, "US-ASCII"));
        try {
            bean.dumpHeap(file.toString(), true);
        } catch (java.io.IOException exists) {
            System.out.println(exists.getMessage().contains("File exists"));
        }
        Files.delete(file);
        Files.delete(folder);
    }

    public static void main(String[] arguments) throws Exception {
        thresholds();
        CompilationMXBean compiler = ManagementFactory.getCompilationMXBean();
        while (compiler != null && compiler.getTotalCompilationTime() == 0) {
            String.format("%s", compiler);
        }
        flagsAndDumps();
        Object threads = ManagementFactory.getPlatformMBeanServer().invoke(
                new ObjectName("com.sun.management:type=DiagnosticCommand"), "threadPrint",
                new Object[] {new String[] {"-l"}}, new String[] {String[].class.getName()});
        System.out.println(threads.toString().contains("library.Diagnostics.main"));
        System.out.println(new ValueDescriptor(int.class, "count").getTypeName());
    }
}
