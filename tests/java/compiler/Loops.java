package compiler;

import java.util.Arrays;
import java.util.function.IntUnaryOperator;
import support.Digest;
import support.Show;

/** Hot loops: entering compiled code in mid-loop, bounds that overflow, and range checks that must not be dropped. */
public class Loops {
    static final int HOT = 300_000;

    int field;

    static synchronized String everyKindOfLocal(Object lock) {
        long big = 1;
        float rough = 0;
        double precise = 1;
        byte small = 0;
        String text = "start";
        int[] early = {1};
        synchronized (lock) {
            try {
                for (int outer = 0; outer < 3; outer++) {
                    for (int i = 0; i < HOT; i++) {
                        big = big * 31 + i;
                        rough += 0.25f;
                        precise = precise * 0.999 + outer;
                        small += 3;
                        text = i % 100_000 == 0 ? text + outer : text;
                    }
                }
                early[1] = 0;
            } catch (ArrayIndexOutOfBoundsException thrown) {
                text += Thread.holdsLock(lock);
            }
        }
        return big + " " + rough + " " + precise + " " + small + " " + text + early[0] + Thread.holdsLock(lock);
    }

    static long withOperandsPending(long start) {
        return start * 3 + switch ((int) start) {
            default -> {
                long sum = 0;
                for (int i = 0; i < HOT; i++) {
                    sum += i ^ start;
                }
                yield sum;
            }
        };
    }

    static int countUp(int from, int to, int limit) {
        int turns = 0;
        for (int i = from; i <= to && turns < limit; i += 3) {
            turns++;
        }
        return turns;
    }

    static int countDown(int from, int to, int limit) {
        int sum = 0;
        for (int i = from; i > to; i -= 2) {
            sum += i;
            if (--limit == 0) {
                break;
            }
        }
        return sum;
    }

    static void shift(int[] from, int[] to, int start, int end, int offset) {
        for (int i = start; i < end; i++) {
            to[i + offset] = from[i] * 3 + 1;
        }
    }

    static void backwards(byte[] bytes, int start, int scale) {
        for (int i = start; i >= 0; i--) {
            bytes[i * scale] += i;
        }
    }

    static void pastTheEnd(long[] longs, boolean inclusive) {
        for (int i = 0; inclusive ? i <= longs.length : i < longs.length; i++) {
            longs[i] += i;
        }
    }

    /** The invariant division and loads may fail, so they cannot run unless the body does. */
    static int invariants(Loops read, Loops written, int divisor, int turns) {
        int sum = 0;
        for (int i = 0; i < turns; i++) {
            sum += read.field + 100 / divisor;
            written.field = i;
        }
        return sum;
    }

    static void rarely(String label, IntUnaryOperator body) {
        Digest digest = new Digest();
        for (int turn = 0; turn < 20_000; turn++) {
            try {
                digest.add(body.applyAsInt(turn < 19_000 ? 0 : turn % 8));
            } catch (RuntimeException thrown) {
                digest.add(thrown.getClass());
            }
        }
        Show.value(label, digest);
    }

    static void elementwise() {
        Digest digest = new Digest();
        for (int turn = 0; turn < 4000; turn++) {
            int length = turn % 67;
            short[] shorts = new short[length];
            float[] floats = new float[length];
            int[] ints = new int[length];
            for (int i = 0; i < length; i++) {
                ints[i] = i * turn * 40_503;
            }
            for (int i = 0; i < length; i++) {
                shorts[i] = (short) ((short) ints[i] >>> 3);
                floats[i] = ints[i] * 0.1f;
            }
            float ordered = 0;
            long widened = 0;
            for (int i = 0; i < length; i++) {
                ordered += floats[i];
                widened += ints[i] + shorts[i];
            }
            digest.add(ordered).add(widened);
        }
        Show.value("elementwise", digest);
    }

    public static void main(String[] arguments) {
        Show.value("locals", everyKindOfLocal(new Object()), Thread.holdsLock(Loops.class));
        Show.value("operands", withOperandsPending(5));
        int max = Integer.MAX_VALUE;
        rarely("up to the edge", odd -> odd == 0 ? countUp(0, 30, 50) : countUp(max - 20, max - odd + 1, 50));
        rarely("down to the edge", odd -> odd == 0 ? countDown(30, 0, 50) : countDown(-max + 20, -max + odd - 2, 50));
        int[] first = new int[40];
        int[] second = new int[40];
        int[] offsets = {0, 1, -1, 9, max, -max, 0, 3};
        rarely("offsets", odd -> {
            shift(first, odd % 2 == 0 ? second : first, odd == 2 ? 1 : 0, odd == 6 ? 41 : 36, offsets[odd]);
            return Arrays.hashCode(first);
        });
        byte[] bytes = new byte[30];
        long[] longs = new long[9];
        rarely("scales", odd -> {
            backwards(bytes, 9 + odd, odd == 7 ? 1 << 28 : 2);
            pastTheEnd(longs, odd == 1);
            return odd;
        });
        Show.value("written before each failure", first, second, bytes, longs);
        Loops one = new Loops();
        Loops other = new Loops();
        rarely("invariants", odd -> invariants(odd == 1 || odd == 2 ? null : one, odd == 3 ? one : other,
                odd >= 6 ? 0 : 7,
                odd == 2 || odd == 6 ? 0 : 10));
        elementwise();
    }
}
