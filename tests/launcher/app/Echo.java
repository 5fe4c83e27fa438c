package app;

import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;

/** Shows what a command line gave a program. An argument is a command, a property's name, or else just printed. */
public final class Echo {
    static final class NoMain {}

    static final class Broken {
        static final int VALUE = Integer.parseInt("no number");

        public static void main(String[] arguments) {}
    }

    private static int depth;

    private static void recurse() {
        depth++;
        recurse();
    }

    private static void sleepThenPrint() {
        try {
            Thread.sleep(100);
        } catch (InterruptedException e) {
            throw new AssertionError(e);
        }
        System.out.println("after main");
    }

    private static void obey(String argument) throws Exception {
        switch (argument) {
            case "throw" -> throw new IllegalStateException("thrown", new Error("cause"));
            case "exit" -> System.exit(42);
            case "linger" -> new Thread(Echo::sleepThenPrint).start();
            case "asserts" -> System.out.println(Echo.class.desiredAssertionStatus() + " "
                    + NoMain.class.desiredAssertionStatus() + " " + List.class.desiredAssertionStatus());
            case "opens" -> System.out.println(String.class.getDeclaredField("value").trySetAccessible());
            case "module" -> System.out.println(Echo.class.getModule().getName() + " " + (Echo.class.getClassLoader() == null));
            case "resource" -> System.out.write(ClassLoader.getSystemResourceAsStream("note.txt").readAllBytes());
            case "options" -> System.out.println(ManagementFactory.getRuntimeMXBean().getInputArguments());
            case "heap" -> System.out.println(Math.round(Runtime.getRuntime().maxMemory() / 1048576.0));
            case "locale" -> System.out.println(System.getenv("LC_ALL"));
            case "collect" -> System.gc();
            case "depth" -> {
                try {
                    recurse();
                } catch (StackOverflowError e) {
                    System.out.println(depth);
                }
            }
            case "hoard" -> {
                for (List<long[]> hoard = new ArrayList<>(); ; ) {
                    hoard.add(new long[10000]);
                }
            }
            default -> {
                String value = argument.isEmpty() ? null : System.getProperty(argument);
                System.out.println(value != null ? argument + "=" + value : "[" + argument + "]");
            }
        }
    }

    public static void main(String[] arguments) throws Exception {
        for (String argument : arguments) {
            obey(argument);
        }
        System.out.flush();
    }
}
