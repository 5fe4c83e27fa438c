package app;

import com.sun.management.HotSpotDiagnosticMXBean;
import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.function.Supplier;

/** Prints whether references are narrow, and then the bytes that some objects take. */
public class Sizes {
    static Object kept;

    static class Gapped {
        long wide;
        byte small;
    }

    static class Filling extends Gapped {
        byte small;
        short medium;
    }

    static long bytesOf(Supplier<Object> maker) {
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        kept = maker.get();
        long before = threads.getCurrentThreadAllocatedBytes();
        kept = maker.get();
        return threads.getCurrentThreadAllocatedBytes() - before;
    }

    public static void main(String[] arguments) {
        System.out.println(ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class)
                .getVMOption("UseCompressedOops").getValue());
        List<Supplier<Object>> makers = List.of(Object::new, Filling::new, ArrayList::new, HashMap::new,
                () -> new byte[8], () -> new int[1], () -> new long[1], () -> new Object[3]);
        makers.forEach(maker -> System.out.println(bytesOf(maker)));
    }
}
