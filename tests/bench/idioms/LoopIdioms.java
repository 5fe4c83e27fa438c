import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MutableCallSite;
import java.util.Arrays;

/** Loops over arrays of numbers: reductions, conversions, unusual counters and dynamic programming. */
public final class LoopIdioms extends Theme {
    private static final int SIZE = 2000;
    private static final MethodHandle FACTOR =
        new MutableCallSite(MethodHandles.constant(int.class, 3)).dynamicInvoker();

    private final int[] ints = dice.ints(SIZE + INPUTS, 1 << 20), intTarget = new int[SIZE + INPUTS];
    private final long[] longs = new long[ints.length], longTarget = new long[ints.length];
    private final float[] floats = new float[ints.length], floatTarget = new float[ints.length];
    private final double[] doubles = new double[ints.length], doubleTarget = new double[ints.length];
    private final short[] shorts = new short[ints.length], shortTarget = new short[ints.length];
    private final byte[] bytes = new byte[ints.length], byteTarget = new byte[ints.length];
    private final char[] charTarget = new char[ints.length];
    private final String[] texts = new String[INPUTS + 1];
    private final int[][] rows = new int[INPUTS][];

    private LoopIdioms(String[] arguments) {
        super(arguments);
        for (int k = 0; k < ints.length; k++) {
            longs[k] = dice.next();
            doubles[k] = floats[k] = ints[k] / 64f - 8000;
            shorts[k] = (short) ints[k];
            bytes[k] = (byte) ints[k];
        }
        Arrays.setAll(texts, k -> String.join("", dice.words(9)));
        Arrays.setAll(rows, k -> k % 8 == 0 ? null : dice.ints(200, 1000));
        extremes();
        directions();
        conversions();
        longCounters();
        recurrences();
        invariants();
    }

    private void extremes() {
        idiom("float-minimum", i -> {
            float least = i;
            for (float value : floats) least = Math.min(least, value);
            return (long) least;
        });
        idiom("double-maximum", i -> {
            double most = i;
            for (double value : doubles) most = Math.max(most, Math.abs(value));
            return (long) most;
        });
        idiom("double-bounds", i -> {
            double least = i, most = i;
            for (double value : doubles) {
                least = Math.min(least, value);
                most = Math.max(most, value);
            }
            return (long) (most - least);
        });
        idiom("float-clamp", i -> {
            for (int k = 0; k < SIZE; k++) floatTarget[k] = Math.max(0, Math.min(floats[k], 4000));
            return (long) floatTarget[i];
        });
        idiom("int-statistics", i -> {
            int least = i, most = i;
            long sum = 0;
            for (int value : ints) {
                least = Math.min(least, value);
                most = Math.max(most, value);
                sum += value;
            }
            return sum + most - least;
        });
        idiom("long-maximum", i -> {
            long most = i;
            for (long value : longs) most = Math.max(most, value);
            return most;
        });
        idiom("compared-maximum", i -> {
            int most = i;
            for (int value : ints) {
                if (value > most) most = value;
            }
            return most;
        });
    }

    private void directions() {
        idiom("add-downwards", i -> {
            for (int k = SIZE - 1; k >= 0; k--) intTarget[k] = ints[k] + i;
            return intTarget[i];
        });
        idiom("sum-downwards", i -> {
            int sum = 0;
            for (int k = SIZE + i; --k >= 0;) sum += ints[k];
            return sum;
        });
        idiom("test-at-bottom", i -> {
            int k = 0;
            do {
                byteTarget[k] = (byte) (bytes[k] ^ i);
            } while (++k < SIZE + i);
            return byteTarget[i];
        });
        idiom("hash-at-bottom", i -> {
            int k = 0, hash = 0;
            do {
                hash = hash * 31 + bytes[k];
            } while (++k < SIZE + i);
            return hash;
        });
        idiom("two-cursors", i -> {
            int from = i, to = 0, left = SIZE - i;
            while (left-- > 0) intTarget[to++] = ints[from++] >> 2;
            return intTarget[i];
        });
        idiom("fill-with-counter", i -> {
            for (int k = 0; k < SIZE; k++) intTarget[k] = 3 * k + i;
            return intTarget[i];
        });
        idiom("reverse-copy", i -> {
            int last = SIZE + i - 1;
            for (int k = 0; k <= last; k++) intTarget[k] = ints[last - k];
            return intTarget[i];
        });
    }

    private void conversions() {
        idiom("ints-to-doubles", i -> {
            for (int k = 0; k < SIZE; k++) doubleTarget[k] = ints[k] * 0.5 + i;
            return (long) doubleTarget[i];
        });
        idiom("doubles-to-floats", i -> {
            for (int k = 0; k < SIZE; k++) floatTarget[k] = (float) doubles[k];
            return (long) floatTarget[i];
        });
        idiom("floats-to-samples", i -> {
            for (int k = 0; k < SIZE; k++) shortTarget[k] = (short) (floats[k] * 2);
            return shortTarget[i];
        });
        idiom("samples-to-floats", i -> {
            for (int k = 0; k < SIZE; k++) floatTarget[k] = shorts[k] / 32768f;
            return (long) (floatTarget[i] * 1000);
        });
        idiom("bytes-to-chars", i -> {
            for (int k = 0; k < SIZE; k++) charTarget[k] = (char) (bytes[k] & 255);
            return charTarget[i];
        });
        idiom("average-bytes", i -> {
            for (int k = 0; k < SIZE; k++) byteTarget[k] = (byte) ((bytes[k] & 255) + (bytes[k + 1] & 255) >> 1);
            return byteTarget[i];
        });
        idiom("longs-to-ints", i -> {
            for (int k = 0; k < SIZE; k++) intTarget[k] = (int) (longs[k] ^ longs[k] >>> 32);
            return intTarget[i];
        });
        idiom("scale-longs", i -> {
            for (int k = 0; k < SIZE; k++) longTarget[k] = longs[k] * 1_000_003 >> 7;
            return longTarget[i];
        });
    }

    private void longCounters() {
        idiom("long-counter", i -> {
            long sum = 0;
            for (long k = 0, end = SIZE + i; k < end; k++) sum += k ^ k >> 3;
            return sum;
        });
        idiom("long-index", i -> {
            int sum = 0;
            for (long k = 0, end = SIZE + i; k < end; k++) sum += ints[(int) k];
            return sum;
        });
        idiom("long-sieve", i -> {
            for (long k = i, step = i % 3 + 2; k < SIZE; k += step) byteTarget[(int) k] = 1;
            return byteTarget[i];
        });
    }

    private void recurrences() {
        idiom("edit-distance-rows", i -> editDistance(texts[i], texts[i + 1]));
        idiom("common-subsequence", i -> commonSubsequence(texts[i].toCharArray(), texts[i + 1].toCharArray()));
        idiom("knapsack", i -> {
            int[] best = new int[500];
            for (int item = i; item < i + 10; item++) {
                int weight = ints[item] % 60 + 1, worth = shorts[item] & 255;
                for (int room = best.length - 1; room >= weight; room--) {
                    best[room] = Math.max(best[room], best[room - weight] + worth);
                }
            }
            return best[499];
        });
        idiom("prefix-sums", i -> {
            intTarget[0] = i;
            for (int k = 1; k < SIZE; k++) intTarget[k] = intTarget[k - 1] + ints[k];
            return intTarget[SIZE - 1];
        });
        idiom("cheapest-path", i -> {
            double[] cost = new double[50];
            for (int row = 0; row < 30; row++) {
                for (int k = 1; k < 50; k++) cost[k] = Math.min(cost[k], cost[k - 1]) + doubles[i + 50 * row + k];
            }
            return (long) cost[49];
        });
    }

    private void invariants() {
        idiom("absent-row", i -> {
            int[] row = rows[i];
            int sum = 0;
            for (int k = 0, count = i % 8 == 0 ? 0 : 200; k < count; k++) sum += row[k];
            return sum;
        });
        idiom("call-site-in-loop", i -> {
            int sum = i;
            for (int value : ints) sum += value * (int) FACTOR.invokeExact();
            return sum;
        });
    }

    private static int editDistance(String from, String to) {
        int[] above = new int[to.length() + 1], row = new int[to.length() + 1];
        for (int k = 0; k < above.length; k++) above[k] = k;
        for (int line = 1; line <= from.length(); line++) {
            row[0] = line;
            for (int k = 1; k <= to.length(); k++) {
                int change = from.charAt(line - 1) == to.charAt(k - 1) ? 0 : 1;
                row[k] = Math.min(Math.min(row[k - 1] + 1, above[k] + 1), above[k - 1] + change);
            }
            int[] spare = above;
            above = row;
            row = spare;
        }
        return above[to.length()];
    }

    private static int commonSubsequence(char[] a, char[] b) {
        int[][] table = new int[2][b.length + 1];
        for (int line = 1; line <= a.length; line++) {
            int[] row = table[line & 1], above = table[~line & 1];
            for (int k = 1; k <= b.length; k++) {
                row[k] = a[line - 1] == b[k - 1] ? above[k - 1] + 1 : Math.max(above[k], row[k - 1]);
            }
        }
        return table[a.length & 1][b.length];
    }

    public static void main(String[] arguments) throws Exception {
        new LoopIdioms(arguments).run();
    }
}
