package compiler;

import java.util.Arrays;
import support.Lengths;

/** Long counters, further cursors, carried fields and elements: warmed on plain bounds, then run on hostile ones. */
public class Counters {
    interface Loop {
        long run(int[] array, long from, long to);
    }

    static final long INT_END = 1L << 31, WRAP = 1L << 32;
    /** Ordered so that each loop meets those that it can run before one that discards its code. */
    static final long[][] BOUNDS = {{1, 1}, {1, 2}, {1, 4}, {1, 5}, {1, 6}, {9, 3}, {1, 99}, {60, 100}, {0, 0},
        {100, 100}, {101, 101}, {50, 120}, {-3, 40}, {WRAP + 1, WRAP + 60}, {INT_END - 40, INT_END - 1},
        {INT_END - 30, INT_END + 30}, {-INT_END, -INT_END + 2}, {-INT_END, -INT_END + 50},
        {Long.MAX_VALUE - 50, Long.MAX_VALUE - 7}, {Long.MIN_VALUE, Long.MIN_VALUE + 2},
        {Long.MIN_VALUE + 9, Long.MIN_VALUE + 50}};

    static long longSum(int[] array, long from, long to) {
        long sum = 0;
        for (long k = from; k < to; k++) sum = sum * 3 + k;
        for (long k = to; k > from; k--) sum ^= sum >> 3 ^ k;
        long k = from;
        do {
            sum += k * k;
        } while ((k += 3) <= to);
        return sum + k;
    }

    static long longIndex(int[] array, long from, long to) {
        long sum = 0, k = from;
        for (; k < to; k++) sum += array[(int) k]++ + 1000 / (k | 1);
        return sum + k;
    }

    static long longOffset(int[] array, long from, long to) {
        for (long k = to - from; --k >= 0;) array[(int) (from + k)] += 5;
        return 0;
    }

    static long longWithBreak(int[] array, long from, long to) {
        long k = from;
        for (; k <= (to < 0 || to > 100 ? Long.MAX_VALUE : to); k += 2) {
            if (array[(int) k & 63] == 77 || k - from > 90) break;
            array[(int) k & 63] ^= (int) k;
        }
        return k;
    }

    static long atBottom(int[] array, long from, long to) {
        int k = (int) from, end = (int) to, hash = 0, fuel = 200;
        do {
            hash = hash * 31 + k;
        } while (++k < end && --fuel > 0);
        int first = (int) from;
        do {
            hash = hash * 31 + array[first];
        } while (++first < end);
        int few = 0;
        do {
            hash += array[few] * few;
        } while (++few < 5);
        return hash + k + first + few;
    }

    static long cursors(int[] array, long from, long to) {
        int read = 99, write = (int) from, pair = 0;
        for (int k = (int) from; k < (int) to; k++) array[write++] = array[read--] + 1;
        for (int k = (int) (to - from) / 2; k > 0; k--, pair += 2) array[pair] -= array[pair + 1];
        return read * 31 + write + pair;
    }

    static long prefixSums(int[] array, long from, long to) {
        for (int k = (int) from; k < (int) to; k++) array[k] += array[k - 1];
        for (int k = (int) to - 2; k >= (int) from; k--) array[k] = k % 3 == 0 ? array[k + 1] * 3 : k;
        return 0;
    }

    /** The two rows are one array when the span is odd. */
    static long twoRows(int[] row, long from, long to) {
        int[] above = (to - from) % 2 == 0 ? row.clone() : row;
        for (int k = (int) from; k < (int) to; k++) {
            row[k] = Math.min(Math.min(row[k - 1] + 1, above[k] + 1), above[k - 1] + (k & 1));
        }
        for (int k = (int) from; k < (int) to; k++) {
            row[k] = Math.max(above[k], Math.min(row[k - 1], k));
        }
        for (int k = (int) from; k < (int) to; k++) {
            row[k] = row[k - 1] + k;
            above[k] ^= 1;
        }
        for (int k = (int) from; k < (int) to; k++) {
            if (row[k - 1] % 3 != 0) row[k] = 100 / (row[k - 1] - 77);
        }
        return Arrays.hashCode(above);
    }

    static final class Cursor {
        int position;
        long sum;
    }

    static Cursor cursor = new Cursor(), sameOrOther;

    /** The fields must be right when an exception ends a loop, and when they are written under another name. */
    static long fields(int[] array, long from, long to) {
        Cursor own = cursor, other = sameOrOther = to % 2 == 0 ? own : new Cursor();
        array[0] = own.position + (int) own.sum;
        for (own.position = (int) from; own.position < (int) to;) own.sum += array[own.position++];
        for (int k = 0; k < 20; k++) {
            own.sum = own.sum * 3 + k;
            other.sum ^= 5;
        }
        for (int k = 0; k < 20; k++) {
            own.position += other.position + k;
            array[1] += other.position;
        }
        for (int k = 0; k < 20; k++) {
            if ((array[k] & 64) != 0) own.sum = own.sum / 3 + k;
        }
        for (int k = 0; k < 20; k++) array[(int) from] += array[k];
        return own.sum + own.position;
    }

    static long runOnce(Loop loop, long from, long to) {
        int[] array = Lengths.ints(100, (int) (from + to));
        long result;
        try {
            result = loop.run(array, from, to);
        } catch (ArithmeticException | IndexOutOfBoundsException thrown) {
            result = thrown.getClass().getName().hashCode();
        }
        return result * 31 + Arrays.hashCode(array);
    }

    static void check(String name, Loop loop) {
        long checksum = 0;
        for (int pass = 0; pass < 2; pass++) {
            for (long[] bounds : BOUNDS) {
                for (int call = 0; call < 60; call++) {
                    checksum = checksum * 31 + runOnce(loop, 1 + call % 5, 60 + call % 37);
                }
                checksum = checksum * 31 + runOnce(loop, bounds[0], bounds[1]);
            }
        }
        System.out.println(name + " " + checksum);
    }

    public static void main(String[] arguments) {
        check("long sum", Counters::longSum);
        check("long index", Counters::longIndex);
        check("long offset", Counters::longOffset);
        check("long with break", Counters::longWithBreak);
        check("at bottom", Counters::atBottom);
        check("cursors", Counters::cursors);
        check("prefix sums", Counters::prefixSums);
        check("fields", Counters::fields);
        check("two rows", Counters::twoRows);
    }
}
