package compiler;

import static support.Lengths.check;
import static support.Lengths.ints;

import java.util.Arrays;

/** Vector loops that convert, seek extremes, keep several results or run backwards, on values at every edge. */
public class VectorShapes {
    static final double[] EDGES = {0.0, -0.0, Double.NaN, Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY,
        2147483647.0, 2147483648.0, 2147483520.0, -2147483648.0, -2147483649.0, 2147483647.5, 1e300, -1e-300, 65535.9};

    /** Zeros alone, then ordinary numbers, then those with an edge here and there. */
    static double[] doubles(int length, int seed) {
        int[] source = ints(length, seed + length);
        double[] values = new double[length];
        for (int i = 0; i < length; i++) {
            int roll = source[i] >>> 12;
            values[i] = length % 4 == 0 ? EDGES[roll % length == 0 ^ length % 8 == 0 ? 1 : 0]
                : length % 4 == 1 || roll % 7 != 0 ? source[i] / 1000.0 : EDGES[roll / 7 % EDGES.length];
        }
        return values;
    }

    static float[] floats(int length, int seed) {
        double[] source = doubles(length, seed);
        float[] values = new float[length];
        for (int i = 0; i < length; i++) values[i] = (float) source[i];
        return values;
    }

    static long mix(long... parts) {
        return Arrays.hashCode(parts);
    }

    static long extremes(int length) {
        float[] f = floats(length, 1), g = floats(length, 2);
        double[] d = doubles(length, 3), e = doubles(length, 4);
        float least = 0, most = -0f;
        for (float value : f) least = Math.min(least, value);
        for (float value : f) most = Math.max(value, most);
        double low = Double.POSITIVE_INFINITY, high = Double.NEGATIVE_INFINITY;
        for (int i = 0; i < length; i++) {
            low = Math.min(low, d[i]);
            high = Math.max(Math.max(high, d[i]), f[i]);
        }
        double mixed = 0;
        for (int i = 0; i < length; i++) mixed = Math.max(Math.min(mixed, d[i]), e[i]);
        for (int i = 0; i < length; i++) f[i] = Math.max(Math.min(f[i], g[i]), -0f);
        for (int i = 0; i < length; i++) d[i] = Math.min(Math.max(d[i], e[i]), 0.0);
        return mix(Arrays.hashCode(new double[] {least, most, low, high, mixed}), Arrays.hashCode(f),
            Arrays.hashCode(d));
    }

    /** The NaN that comes out is the one that went in, and constants fold as the instructions compute. */
    static long rawExtremes(int length) {
        double[] d = doubles(length, 5), e = new double[length];
        for (int i = 0; i < length; i++) e[i] = Math.min(d[i], 3.3);
        for (int i = 0; i < length; i++) d[i] = Math.max(-3.3, d[i]);
        long sum = Arrays.hashCode(new double[] {Math.min(0.0, -0.0), Math.min(-0f, 0f), Math.max(0.0, -0.0),
            Math.max(-0f, 0f), Math.min(1, Double.NaN), Math.max(Float.NaN, 1), Math.min(2.0, 3), Math.max(2f, 3)});
        for (int i = 0; i < length; i++) {
            sum = sum * 31 + Double.doubleToRawLongBits(e[i]) + Double.doubleToRawLongBits(Math.max(d[i], e[i]));
        }
        return sum;
    }

    static long severalResults(int length) {
        int[] a = ints(length, 6);
        long[] wide = new long[length];
        int least = 9, most = -9, debt = 1;
        long sum = 3, widest = -1, narrowest = 1;
        for (int i = 0; i < length; i++) {
            least = Math.min(least, a[i]);
            most = Math.max(most, a[i]);
            sum += wide[i] = (long) a[i] * a[i] * 77 >> 9;
            debt -= a[i] >> 4;
        }
        for (long value : wide) {
            widest = Math.max(widest, value);
            narrowest = Math.min(value, narrowest);
        }
        int first = 0, second = 0, alternating = 0, compared = 0;
        for (int value : a) {
            first += value;
            second += first;
        }
        for (int value : a) alternating = value - alternating;
        for (int value : a) {
            if (value > compared) compared = value;
        }
        return mix(least, most, debt, sum, widest, narrowest, second, alternating, compared, Arrays.hashCode(wide));
    }

    static long floatingConversions(int length) {
        float[] f = floats(length, 7);
        double[] d = doubles(length, 8);
        int[] a = new int[length], b = ints(length, 9);
        short[] shorts = new short[length];
        byte[] bytes = new byte[length];
        for (int i = 0; i < length; i++) a[i] = (int) f[i];
        for (int i = 0; i < length; i++) b[i] += (int) d[i] ^ (int) f[i];
        for (int i = 0; i < length; i++) shorts[i] = (short) f[i];
        for (int i = 0; i < length; i++) bytes[i] = (byte) d[i];
        for (int i = 0; i < length; i++) f[i] = b[i] + (float) shorts[i];
        for (int i = 0; i < length; i++) d[i] += b[i] * 0.5 + f[i] + bytes[i];
        for (int i = 0; i < length; i++) b[i] ^= Float.floatToRawIntBits(f[i]) >> 3;
        return mix(Arrays.hashCode(a), Arrays.hashCode(b), Arrays.hashCode(shorts), Arrays.hashCode(bytes),
            Arrays.hashCode(f), Arrays.hashCode(d));
    }

    static long integerConversions(int length) {
        int[] a = ints(length, 10);
        long[] wide = new long[length];
        char[] chars = new char[length];
        byte[] bytes = new byte[length], others = new byte[length];
        for (int i = 0; i < length; i++) bytes[i] = (byte) (a[i] >> 11);
        for (int i = 0; i < length; i++) chars[i] = (char) (bytes[i] * 300 + (byte) (bytes[i] + 99));
        for (int i = 0; i < length; i++) others[i] = (byte) ((bytes[i] & 255) + (chars[i] >> 8) >> 1);
        for (int i = 0; i < length; i++) bytes[i] *= Math.max(others[i], bytes[i]);
        for (int i = 0; i < length; i++) wide[i] = (a[i] & 0xffffffffL) << a[i] ^ (long) (char) a[i] >>> length;
        for (int i = 0; i < length; i++) a[i] = (int) (wide[i] >> 29) + (wide[i] < a[i] ? (short) a[i] : i);
        for (int i = 0; i < length; i++) chars[i] ^= (char) wide[i];
        return mix(Arrays.hashCode(a), Arrays.hashCode(wide), Arrays.hashCode(chars), Arrays.hashCode(bytes));
    }

    static long directions(int length) {
        int[] a = ints(length + 1, 11), b = ints(length + 1, 12);
        int sum = 0;
        for (int i = length - 1; i >= 0; i--) a[i] += b[i + 1] * i;
        for (int i = length; --i >= 0;) sum += a[i] ^ i;
        for (int i = length; i > 0; i--) b[length - i] -= a[length - i] + i;
        for (int i = 0; i < length; i++) a[length - i] ^= i;
        for (int i = 0; i < length; i++) a[i] += b[length - i];
        int up = 0, down = length;
        do {
            a[up] ^= b[up] >> 2;
        } while (++up < length);
        do {
            b[down] += a[down];
        } while (--down >= 0);
        int from = 1, to = 0, left = length;
        while (left-- > 0) sum += a[to++] = b[from++] >> 1;
        return mix(sum, up, down, from, to, left, Arrays.hashCode(a), Arrays.hashCode(b));
    }

    /** Each way round, at every distance about a vector's length. */
    static long overlaps(int length) {
        int[] a = ints(length + 80, 13);
        byte[] bytes = new byte[a.length];
        int gap = length % 41, other = length % 3 == 0 ? 40 : 33;
        for (int i = 0; i < a.length; i++) bytes[i] = (byte) (a[i] >> 9);
        for (int i = length + 40; i >= 40; i--) a[i] = Math.max(a[i], a[i - gap] + 7);
        for (int i = length; i >= 0; i--) a[i] += a[i + gap];
        for (int i = length; i > 0; i--) a[i] = a[i - 1] + 1;
        for (int i = 0; i < length; i++) bytes[i + gap] += bytes[i + other];
        for (int i = 0; i < length; i++) bytes[i + other] ^= bytes[i + gap];
        int sum = 0;
        for (int i = 0; i < length; i++) {
            a[i + 20] = i;
            sum += a[i + gap];
        }
        for (int i = length; i > 0; i--) {
            int old = a[i + gap];
            a[i + 20] = ~i;
            a[i + 23] = old;
        }
        return mix(sum, Arrays.hashCode(a), Arrays.hashCode(bytes));
    }

    public static void main(String[] arguments) {
        check("extremes", VectorShapes::extremes);
        check("raw extremes", VectorShapes::rawExtremes);
        check("several results", VectorShapes::severalResults);
        check("floating conversions", VectorShapes::floatingConversions);
        check("integer conversions", VectorShapes::integerConversions);
        check("directions", VectorShapes::directions);
        check("overlaps", VectorShapes::overlaps);
    }
}
