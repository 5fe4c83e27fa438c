package app;

import java.util.function.IntSupplier;

/** One call meets a few classes early and then only one. Later, that one gives way to another. */
public class Strangers {
    static int first() { return 1; }

    static int second() { return 2; }

    static int ask(IntSupplier supplier) { return supplier.getAsInt(); }

    public static void main(String[] arguments) {
        IntSupplier[] strangers = {() -> 1, () -> 2, () -> 3, () -> 4, () -> 5, () -> 6, () -> 7, () -> 8};
        long sum = 0;
        for (int turn = 0; turn < 300; turn++) {
            sum += ask(strangers[turn % strangers.length]);
        }
        for (int turn = 0; turn < 700_000; turn++) {
            sum += ask(turn < 10_000 ? Strangers::first : Strangers::second);
        }
        System.out.println(sum);
        /* The last compilation runs in the background. This waits for a later one. */
        for (int turn = 0; turn < 1000; turn++) {
            sum += last();
        }
    }

    static int last() { return 0; }
}
