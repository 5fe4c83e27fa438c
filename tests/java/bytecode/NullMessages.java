package bytecode;

import java.util.HashMap;
import java.util.List;
import support.Show;

/** The messages of NullPointerExceptions, which name the failed action and where the null came from. */
public class NullMessages {
    static NullMessages shared;
    static long[][] grid = new long[200][];

    NullMessages next;
    int count;
    Runnable task;

    static NullMessages nothing(int first, String second, Object[][] third) {
        return null;
    }

    void parameters(long wide, String text, int[] numbers) {
        count = text.length() + numbers.length;
    }

    static int eitherOf(boolean which, String first, String second) {
        return (which ? first : second).length();
    }

    public static void main(String[] arguments) {
        NullMessages some = new NullMessages();
        some.next = new NullMessages();
        int index = 3;
        Show.result("static", () -> shared.count);
        Show.result("chain", () -> some.next.next.next);
        Show.result("assign", () -> some.next.next.count = 1);
        Show.result("returned", () -> nothing(1, "", null).count);
        Show.outcome("interface", () -> some.task.run());
        Show.outcome("virtual", () -> shared.parameters(1, "", null));
        Show.outcome("parameter", () -> some.parameters(1, null, null));
        Show.outcome("length", () -> some.parameters(1, "", null));
        Show.result("constant index", () -> grid[index][0]);
        Show.result("large index", () -> grid[150][0] = 1);
        Show.result("field index", () -> grid[some.count].length);
        Show.result("computed index", () -> grid[some.count + 1].clone());
        Show.result("bytes", () -> ((byte[]) null)[0]);
        Show.result("references", () -> ((Object[]) null)[0] = "");
        Show.result("two sources", () -> eitherOf(true, null, ""));
        Show.result("unboxing", () -> 1 + new HashMap<String, Integer>().get(""));
        Show.outcome("throw", () -> {
            Error error = null;
            throw error;
        });
        Show.outcome("lock", () -> {
            synchronized (some.task) {
                some.count++;
            }
        });
        Show.result("explicit", () -> List.of(1, null));
        Show.result("in the library", () -> new String((char[]) null));
        Show.result("made by hand", () -> new NullPointerException().getMessage());
    }
}
