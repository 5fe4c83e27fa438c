/** What embed.c calls. */
public final class Embedded {
    static final ThreadGroup GUESTS = new ThreadGroup("guests");

    static int recurse(int depth) {
        return recurse(depth + 1) + 1;
    }

    static void greet() {
        try {
            recurse(0);
        } catch (StackOverflowError e) {
            System.out.println(System.getProperty("greeting") + " from "
                    + Thread.currentThread().toString().replaceFirst("#\\d+,", "")); // ids differ between VMs
        }
    }

    static void finish() {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println("shutdown hook")));
        if (Boolean.getBoolean("exit")) {
            System.exit(7);
        }
    }
}
