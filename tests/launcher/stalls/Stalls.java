import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CountDownLatch;

/** Does what the first argument names, for test_stalls.py. */
public class Stalls {
    private static final CountDownLatch HAS_BEGUN = new CountDownLatch(1);
    private static volatile Path waitersTask;
    private static volatile Object sink;

    private static final class Slow {
        static {
            HAS_BEGUN.countDown();
            try {
                while (waitersTask == null || !isAsleep()) {
                    Thread.sleep(1);
                }
                Thread.sleep(20);
            } catch (InterruptedException | IOException e) {
                throw new IllegalStateException(e);
            }
        }

        static void touch() {}
    }

    /** A thread that waits for an initialiser counts as runnable, so only the kernel can tell. */
    private static boolean isAsleep() throws IOException {
        return Files.readString(waitersTask.resolve("stat")).contains(") S ");
    }

    private static void awaitInitializer() throws Exception {
        Path task = Path.of("/proc/thread-self").toRealPath();
        new Thread(() -> Slow.touch()).start();
        HAS_BEGUN.await();
        waitersTask = task;
        Slow.touch();
    }

    /** Goes on until told to stop through standard input. */
    private static void work() throws IOException {
        Object[][] table = new Object[100][100];
        for (int i = 0; System.in.available() == 0; i++) {
            table[i % 100] = table[i * 7 % 100].clone();
            for (int k = 0; k < 100; k++) {
                table[i % 100][k] = new int[k];
            }
            sink = new byte[i % 50 == 0 ? 1 << 20 : 1];
        }
    }

    private static String coresOf(String threadName) throws IOException {
        try (var tasks = Files.newDirectoryStream(Path.of("/proc/self/task"))) {
            for (Path task : tasks) {
                if (Files.readString(task.resolve("comm")).strip().equals(threadName)) {
                    return Files.readString(task.resolve("status")).split("Cpus_allowed:\\s*")[1].split("\\s")[0];
                }
            }
        }
        throw new IllegalStateException("no thread is called " + threadName);
    }

    private static void showCores() throws Exception {
        System.gc();
        // Enough to wake the control thread, and too little for a cycle.
        for (int i = 0; i < 10; i++) {
            sink = new byte[1 << 20];
            Thread.sleep(5);
        }
        System.out.println(coresOf("GC control"));
        System.gc();
        System.out.println(coresOf("GC control"));
    }

    public static void main(String[] arguments) throws Exception {
        switch (arguments[0]) {
            case "initializer" -> awaitInitializer();
            case "work" -> work();
            default -> showCores();
        }
    }
}
