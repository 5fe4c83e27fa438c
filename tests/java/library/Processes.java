package library;

import java.nio.file.Path;
import java.util.concurrent.CountDownLatch;
import jdk.internal.misc.Signal;
import support.Show;

/** Child processes, signals, and the ways in which a VM ends: its exit code, its last words and its shutdown hooks. */
public class Processes {
    static void end(String way) throws Exception {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.print("hook;")));
        Thread main = Thread.currentThread();
        switch (way) {
            case "exit" -> System.exit(7);
            case "halt" -> Runtime.getRuntime().halt(8);
            case "throw" -> throw new IllegalStateException("uncaught");
            case "outlived" -> new Thread(() -> Show.outcome("after main", main::join)).start();
            case "daemon" -> {
                Thread spinner = new Thread(() -> {
                    while (true) {
                        Thread.onSpinWait();
                    }
                });
                spinner.setDaemon(true);
                spinner.start();
            }
            default -> {
                System.out.print('!');
                System.out.flush();
                Thread.sleep(Long.MAX_VALUE);
            }
        }
    }

    static void launch(String way) throws Exception {
        Process child = new ProcessBuilder(Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp", System.getProperty("java.class.path"), Processes.class.getName(), way).start();
        if (way.equals("terminated") && child.getInputStream().read() == '!') {
            child.toHandle().destroy();
        }
        Show.value(way, new String(child.getInputStream().readAllBytes()),
                new String(child.getErrorStream().readAllBytes()), child.waitFor());
    }

    public static void main(String[] arguments) throws Exception {
        if (arguments.length > 0) {
            end(arguments[0]);
            return;
        }
        for (String way : new String[] {"exit", "halt", "throw", "outlived", "daemon", "terminated"}) {
            launch(way);
        }
        ProcessBuilder shell = new ProcessBuilder("sh", "-c", "echo $WORD; exit 3");
        shell.environment().put("WORD", "inherited");
        Process process = shell.start();
        Show.value("shell", process.inputReader().readLine(), process.onExit().get().exitValue());
        Show.kind("absent program", () -> new ProcessBuilder("/absent/program").start());

        CountDownLatch handled = new CountDownLatch(1);
        Signal.handle(new Signal("USR1"), signal -> {
            Show.value("handled", signal, signal.getNumber());
            handled.countDown();
        });
        Signal.raise(new Signal("USR1"));
        handled.await();
        Show.result("unknown signal", () -> new Signal("NONSENSE"));
    }
}
