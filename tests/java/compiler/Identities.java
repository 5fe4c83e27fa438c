package compiler;

import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntUnaryOperator;
import support.Show;

/** Comparisons of two references to one object, of which a collector may have moved only one on to a new copy. */
public class Identities {
    static final int COUNT = 2000, ROUNDS = 10;

    static final class Cell {
        int writes;
    }

    static final class Pair {
        final Cell cell = new Cell();
        final AtomicReference<Object> atomic = new AtomicReference<>(cell);
        Object other = cell;
    }

    static boolean witnessAfterWrite(Pair pair, boolean writes) {
        Cell expected = pair.cell;
        Object witness = pair.atomic.compareAndExchange(expected, expected);
        if (writes) {
            expected.writes++;
        }
        return witness == expected;
    }

    static boolean witnessAfterStore(Pair pair) {
        Cell expected = pair.cell;
        Object witness = pair.atomic.compareAndExchange(expected, expected);
        pair.other = expected;
        return witness == expected;
    }

    /** The comparison decides whether an unrolled loop is entered. */
    static int chosenStart(Object a, Object b) {
        int sum = 0;
        for (int i = a == b ? 200 : 0; i < 100; i++) {
            sum = sum * 3 + i;
        }
        return sum;
    }

    static void show(String label, IntUnaryOperator body) {
        long sum = 0;
        for (int call = 0; call < COUNT * ROUNDS; call++) {
            sum += body.applyAsInt(call % COUNT);
        }
        Show.value(label, sum);
    }

    public static void main(String[] arguments) {
        Pair[] pairs = new Pair[COUNT];
        for (int i = 0; i < COUNT; i++) {
            pairs[i] = new Pair();
        }
        show("witness after a write", i -> witnessAfterWrite(pairs[i], i % 2 == 0) ? 1 : 0);
        show("witness after a store", i -> witnessAfterStore(pairs[i]) ? 1 : 0);
        show("chosen start", i -> chosenStart(pairs[i].cell, pairs[i & ~1].other));
    }
}
