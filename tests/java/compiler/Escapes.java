package compiler;

import java.util.List;
import java.util.function.IntToLongFunction;
import support.Digest;
import support.Show;

/** Objects that a compiler may take apart and loads that it may reuse, until a rare path or an alias forbids it. */
public class Escapes {
    static final int HOT = 100_000;

    static Object escaped;

    static class Cell {
        byte small;
        long big;
        double precise;
        Cell link;

        synchronized void add(long amount) {
            big += amount;
        }
    }

    static long rebuilt(int turn) {
        Cell first = new Cell();
        Cell second = new Cell();
        int[] pair = {turn, 2};
        first.link = second;
        second.link = first;
        first.small = (byte) turn;
        second.precise = turn / 4d;
        synchronized (second) {
            first.add(turn);
            if (turn > HOT - 5) {
                escaped = pair;
                System.gc();
                pair[1] = Thread.holdsLock(first.link) && first.link.link == first ? 5 : 6;
            }
            second.add(first.small);
        }
        return first.big + second.big + (long) second.precise + pair[0] * pair[1];
    }

    static long merged(int turn) {
        Cell first = new Cell();
        Cell second = new Cell();
        Cell either = turn % 3 == 0 ? first : second;
        either.big = turn;
        Cell previous = first;
        for (int i = 0; i < 3; i++) {
            Cell next = new Cell();
            next.big = previous.big + i;
            previous.big = -1;
            previous = next;
        }
        return first.big * 3 + second.big + previous.big + (either == first ? 1 : 0);
    }

    static long inHandler(int turn) {
        Cell cell = new Cell();
        try {
            cell.big = 1;
            cell.big += 10 / (HOT - 1 - turn);
            cell.big += 100;
        } catch (ArithmeticException thrown) {
            return -cell.big;
        }
        return cell.big;
    }

    static long aliases(Cell a, Cell b, byte[] x, byte[] y, int i, int j) {
        a.big = 1;
        x[i] = (byte) 300;
        b.big = 2;
        y[j] = 4;
        long seen = a.big * 100 + x[i];
        b.add(3);
        System.arraycopy(y, j, y, 0, 1);
        return seen * 1000 + a.big * 50 + x[0];
    }

    static long boxes(int turn) {
        Integer first = turn % 200;
        Integer second = turn % 200;
        long sum = first == second ? 1 : 0;
        for (Long each : List.of((long) first, 2L)) {
            sum += each;
        }
        return sum + new StringBuilder().append(turn % 10).append('x').toString().hashCode();
    }

    static void hot(String label, IntToLongFunction body) {
        Digest digest = new Digest();
        for (int turn = 0; turn < HOT; turn++) {
            digest.add(body.applyAsLong(turn));
        }
        Show.value(label, digest);
    }

    public static void main(String[] arguments) {
        hot("rebuilt", Escapes::rebuilt);
        Show.value("escaped", escaped);
        hot("merged", Escapes::merged);
        hot("in a handler", Escapes::inHandler);
        Cell[] cells = {new Cell(), new Cell()};
        byte[][] arrays = {new byte[2], new byte[2]};
        hot("aliases",
                turn
                -> aliases(cells[0], cells[turn & 1], arrays[0], arrays[turn >> 1 & 1], turn >> 2 & 1, turn >> 3 & 1));
        hot("boxes", Escapes::boxes);
    }
}
