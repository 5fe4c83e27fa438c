package app;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import java.lang.ref.SoftReference;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;

/** Meets the limits that flags set. An argument is a command, or else the name of a flag to read. */
public final class Limits {
    private static Object newClassInItsOwnLoader() {
        return Proxy.newProxyInstance(new ClassLoader() {}, new Class<?>[] {List.class}, (proxy, method, values) -> null);
    }

    private static void defineClasses(boolean keepsThem) {
        List<Object> kept = new ArrayList<>();
        try {
            for (int count = 0; count < 300; count++) {
                Object proxy = newClassInItsOwnLoader();
                kept.add(keepsThem ? proxy : new SoftReference<>(proxy));
            }
            System.out.println("all defined");
        } catch (OutOfMemoryError e) {
            System.out.println(e.getMessage());
        }
    }

    private static void askForTooMuch() {
        try {
            System.out.println(new long[1 << 30].length);
        } catch (OutOfMemoryError e) {
            System.out.println("caught");
        }
    }

    private static String read(String name) {
        try {
            return ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class).getVMOption(name).getValue();
        } catch (IllegalArgumentException e) {
            return "unknown";
        }
    }

    public static void main(String[] arguments) throws Exception {
        for (String argument : arguments) {
            switch (argument) {
                case "keep-classes" -> defineClasses(true);
                case "drop-classes" -> defineClasses(false);
                case "allocate" -> askForTooMuch();
                case "pid" -> System.out.println(ProcessHandle.current().pid());
                case "wait" -> System.in.read();
                default -> System.out.println(argument + "=" + read(argument));
            }
        }
    }
}
