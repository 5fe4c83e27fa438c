package agents;

import java.lang.instrument.ClassDefinition;
import java.nio.file.Files;
import java.nio.file.Path;

/** Redefines a class again and again while a thread calls it, and prints how many kilobytes the last 80% have cost. */
public class Churn {
    static volatile boolean isDone;

    static class Subject {
        static String text() {
            return "version 0";
        }

        static int work() {
            int sum = 0;
            for (int index = 0; index < 100; index++) {
                sum += text().length() + "version 0".hashCode();
            }
            return sum;
        }
    }

    static long residentKilobytes() throws Exception {
        return Long.parseLong(Files.readString(Path.of("/proc/self/statm")).split(" ")[1]) * 4;
    }

    public static void main(String[] arguments) throws Exception {
        Thread caller = new Thread(() -> {
            while (!isDone) {
                Subject.work();
            }
        });
        caller.start();
        int rounds = Integer.parseInt(arguments[0]);
        byte[] bytes = Edit.bytesOf(Subject.class);
        long before = 0;
        for (int round = 1; round <= rounds; round++) {
            byte[] changed = Edit.apply(bytes, round % 5, Edit.constant("version 0", "version " + round));
            Agent.instrumentation.redefineClasses(new ClassDefinition(Subject.class, changed));
            if (!Subject.text().equals("version " + round)) {
                throw new AssertionError(Subject.text() + " in round " + round);
            }
            before = round == rounds / 5 ? residentKilobytes() : before;
        }
        isDone = true;
        caller.join();
        System.out.println(residentKilobytes() - before);
    }
}
