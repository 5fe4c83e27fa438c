import java.io.FileInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;

/** Uses what the process's limits and its parent's signal settings bear on. The argument picks what. */
public final class Limits {
    static void startThreads(int wanted) throws InterruptedException {
        Semaphore gate = new Semaphore(0);
        List<Thread> threads = new ArrayList<>();
        try {
            while (threads.size() < wanted) {
                Thread thread = new Thread(gate::acquireUninterruptibly);
                thread.start();
                threads.add(thread);
            }
            System.out.println("started all");
        } catch (OutOfMemoryError e) {
            System.out.println(e.getMessage().split(":")[0]);
        }
        gate.release(wanted);
        for (Thread thread : threads) {
            thread.join();
        }
    }

    static void openFiles() {
        List<FileInputStream> open = new ArrayList<>();
        try {
            while (open.size() < 200) {
                open.add(new FileInputStream("/dev/null"));
            }
        } catch (IOException e) {
            System.out.println("too many");
        }
    }

    static int sum(List<? extends Number> numbers) {
        int sum = 0;
        for (Number number : numbers) {
            sum += number.intValue();
        }
        return sum;
    }

    /** Each new class makes the VM discard compiled code, which it does by changing that code. */
    static void recompile() {
        for (Number number : new Number[] {1, 2L, 3.0, (short) 4}) {
            int total = 0;
            for (int index = 0; index < 10_000; index++) {
                total += sum(new ArrayList<>(List.of(number, number)));
            }
            System.out.println(total);
            System.gc();
        }
        Native.catchNull();
        Native.overflow();
    }

    static void signalSelf(String name) throws Exception {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println("hook")));
        new ProcessBuilder("sh", "-c", "kill -" + name + " $PPID").start().waitFor();
    }

    static Thread bootLoading(String name) {
        return new Thread(() -> {
            try {
                Class.forName(name, false, null);
            } catch (ClassNotFoundException e) {
                System.out.println("not found");
            }
        }, "loader");
    }

    public static void main(String[] arguments) throws Exception {
        switch (arguments[0]) {
            case "threads" -> startThreads(Integer.parseInt(arguments[1]));
            case "load" -> List.of(bootLoading("First"), bootLoading("Second")).forEach(Thread::start);
            case "files" -> openFiles();
            case "recompile" -> recompile();
            case "survive" -> signalSelf(arguments[1]);
            case "die" -> {
                signalSelf(arguments[1]);
                Thread.sleep(60_000);
            }
            case "child" -> new ProcessBuilder("grep", "SigIgn", "/proc/self/status").inheritIO().start().waitFor();
            default -> throw new IllegalArgumentException(arguments[0]);
        }
    }
}
