package compiler;

import java.util.function.IntUnaryOperator;
import support.CopyLoader;
import support.Show;

/** Compiled code that has guessed at a class must not mistake a later one, at the same address, for it. */
public class Unloads {
    public static class Doubler implements IntUnaryOperator {
        @Override public int applyAsInt(int value) { return value * 2; }
    }

    public static class Negator implements IntUnaryOperator {
        @Override public int applyAsInt(int value) { return -value; }
    }

    static IntUnaryOperator current;

    static void install(Class<?> original) throws ReflectiveOperationException {
        Class<?> copy = new CopyLoader().copy(original);
        current = (IntUnaryOperator) copy.getConstructor().newInstance();
    }

    static int apply(int value) {
        return current.applyAsInt(value);
    }

    /** This frame is compiled, with a test for the class of the moment, while that class dies beneath it. */
    public static void main(String[] arguments) throws Exception {
        install(Doubler.class);
        long sum = 0;
        for (int turn = 1; turn <= 1_200_000; turn++) {
            sum += apply(turn);
            if (turn % 200_000 == 0) {
                current = null;
                Show.value("sum", sum);
                System.gc();
                System.gc();
                install(turn % 400_000 == 0 ? Doubler.class : Negator.class);
            }
        }
    }
}
