package compiler;

import static support.Lengths.check;
import static support.Lengths.ints;

import java.util.Arrays;

/** Loops that a compiler may run on vectors, at every length around a vector's, and with arrays that overlap. */
public class Vectors {
    static long intOperations(int length) {
        int[] a = ints(length, 1);
        int[] b = ints(length, 2);
        for (int i = 0; i < length; i++) {
            a[i] = (a[i] * b[i] - length ^ b[i] >>> 3) + (a[i] >> 7);
        }
        for (int i = 0; i < length; i++) {
            b[i] = Math.max(a[i] << 5 | 9, Math.min(b[i], 77)) & length;
        }
        return Arrays.hashCode(a) * 31L + Arrays.hashCode(b);
    }

    static long reductions(int length) {
        int[] a = ints(length, 3);
        int sum = 5;
        for (int value : a) {
            sum += value;
        }
        long wide = -1;
        for (int value : a) {
            wide += value;
        }
        int least = 1000;
        for (int i = 1; i < length; i++) {
            least = Math.min(least, a[i] - a[i - 1]);
        }
        int parity = 7;
        for (int i = 0; i <= length - 1; i++) {
            parity = parity ^ a[i] ^ a[i] >> 9;
        }
        int running = 0;
        for (int i = 0; i < length; i++) {
            running += a[i];
            a[i] = running;
        }
        int mixed = 1;
        for (int value : a) {
            mixed = mixed + value ^ value;
        }
        return ((sum * 31L + wide) * 31 + least) * 31 + parity + mixed + Arrays.hashCode(a);
    }

    static long narrowLanes(int length) {
        int[] source = ints(length, 4);
        byte[] bytes = new byte[length];
        char[] chars = new char[length];
        short[] shorts = new short[length];
        Arrays.fill(shorts, (short) (length * 999));
        for (int i = 0; i < length; i++) {
            bytes[i] = (byte) source[i];
            chars[i] = (char) (source[i] >> 8);
        }
        for (int i = 0; i < length; i++) {
            bytes[i] = (byte) (bytes[i] + length ^ 0x55);
        }
        for (int i = 0; i < length; i++) {
            shorts[i] = (short) (shorts[i] * chars[i] + (chars[i] << 3) + (chars[i] << 17));
        }
        for (int i = 0; i < length; i++) {
            chars[i] >>= 2;
        }
        for (int i = 0; i < length; i++) {
            source[i] = (bytes[i] & 255) + chars[i] - shorts[i];
        }
        long sum = 0;
        for (int i = 0; i < length; i++) {
            sum += (long) bytes[i] + (long) shorts[i] + (long) chars[i];
        }
        return sum + Arrays.hashCode(source) + Arrays.hashCode(bytes) + Arrays.hashCode(shorts);
    }

    static long narrowShifts(int length) {
        int[] source = ints(length, 6);
        byte[] bytes = new byte[length];
        byte[] others = new byte[length];
        short[] shorts = new short[length];
        for (int i = 0; i < length; i++) {
            bytes[i] = (byte) (source[i] >> 9);
            shorts[i] = (short) (source[i] >> 5);
        }
        for (int i = 0; i < length; i++) {
            others[i] = (byte) (bytes[i] >> 2);
        }
        for (int i = 0; i < length; i++) {
            others[i] += (byte) ((bytes[i] & 255) >>> 3);
        }
        for (int i = 0; i < length; i++) {
            others[i] ^= (byte) (bytes[i] >>> 7);
        }
        for (int i = 0; i < length; i++) {
            others[i] -= (byte) (-bytes[i] << 3);
        }
        for (int i = 0; i < length; i++) {
            bytes[i] = (byte) (bytes[i] + others[i] >> 1);
        }
        for (int i = 0; i < length; i++) {
            shorts[i] = (short) ((shorts[i] >> 3) + (shorts[i] >>> 9));
        }
        return (Arrays.hashCode(others) * 31L + Arrays.hashCode(bytes)) * 31 + Arrays.hashCode(shorts);
    }

    static long signs(int length) {
        int[] source = ints(length, 7);
        float[] floats = new float[length];
        double[] doubles = new double[length];
        for (int i = 0; i < length; i++) {
            floats[i] = Float.intBitsToFloat(source[i]);
            doubles[i] = source[i] % 3;
        }
        for (int i = 0; i < length; i++) {
            floats[i] = -(float) Math.sqrt(Math.abs(floats[i]));
        }
        for (int i = 0; i < length; i++) {
            doubles[i] = -doubles[i] * Math.abs(doubles[i] - 1);
        }
        for (int i = 0; i < length; i++) {
            source[i] = -source[i];
        }
        return (Arrays.hashCode(floats) * 31L + Arrays.hashCode(doubles)) * 31 + Arrays.hashCode(source);
    }

    static long choices(int length) {
        int[] a = ints(length, 8);
        int[] b = ints(length, 9);
        long[] wide = new long[length];
        for (int i = 0; i < length; i++) {
            wide[i] = (long) a[i] << 31 ^ b[i];
        }
        for (int i = 0; i < length; i++) {
            a[i] = Math.abs(a[i]) + (b[i] >= a[i] ? 3 : b[i]) + ((a[i] & 1) != (b[i] >> 9 & 1) ? length : 0);
        }
        for (int i = 0; i < length; i++) {
            b[i] = (a[i] >> length) + (a[i] << b[i]) + (b[i] >>> -length) + Integer.rotateLeft(b[i], 5);
        }
        for (int i = 0; i < length; i++) {
            wide[i] = Math.min(Long.rotateRight(wide[i], 9), Math.abs(wide[i]));
        }
        return (Arrays.hashCode(a) * 31L + Arrays.hashCode(b)) * 31 + Arrays.hashCode(wide);
    }

    static long longBodies(int length) {
        int[] source = ints(length, 10);
        double[] doubles = new double[length];
        float[] floats = new float[length];
        for (int i = 0; i < length; i++) {
            doubles[i] = floats[i] = source[i] / 1e9f;
        }
        for (int i = 0; i < length; i++) {
            float x = floats[i];
            floats[i] = Math.fma((((x * 0.1f + 0.2f) * x + 0.3f) * x + 0.4f) * x + 0.5f, x, x - 0.6f);
        }
        for (int i = 0; i < length; i++) {
            double x = doubles[i] * 8;
            doubles[i] = Math.fma(Math.floor(x), Math.ceil(x / 3), Math.rint(x)) - x;
        }
        return Arrays.hashCode(doubles) * 31L + Arrays.hashCode(floats);
    }

    static long branches(int length) {
        int[] a = ints(length, 11);
        int[] b = ints(length, 12);
        boolean isOdd = length % 2 != 0;
        int sum = 0;
        for (int i = 0; i < length; i++) {
            if (isOdd) {
                a[i] = b[i] + 1;
            } else {
                sum += a[i];
            }
        }
        for (int i = length - 1; i >= 0; i--) {
            if (a[i] < b[i]) {
                b[i] = i;
            }
        }
        int last = length - 1;
        while (last >= 1 && (a[last] & 0x3f00) != 0) {
            a[last] = a[last - 1] + sum++;
            last--;
        }
        for (int i = 0; i < length; i++) {
            if ((++b[i] & 0x3f00) == 0x100) {
                break;
            }
        }
        return (Arrays.hashCode(a) * 31L + Arrays.hashCode(b)) * 31 + sum + last;
    }

    static long wideLanes(int length) {
        int[] source = ints(length, 5);
        long[] longs = new long[length];
        double[] doubles = new double[length];
        float[] floats = new float[length];
        for (int i = 0; i < length; i++) {
            doubles[i] = source[i];
            floats[i] = source[i] % 100;
        }
        for (int i = 0; i < length; i++) {
            longs[i] = ((long) source[i] << 20) - length >>> 3;
        }
        double factor = length * 0.37;
        for (int i = 0; i < length; i++) {
            doubles[i] = Math.sqrt(doubles[i] * factor) / 3 - factor;
        }
        for (int i = 0; i < length; i++) {
            floats[i] = 1.5f / floats[i] + floats[i] * length;
        }
        return Arrays.hashCode(longs) * 31L + Arrays.hashCode(doubles) + Arrays.hashCode(floats);
    }

    static void addShifted(int[] to, int toStart, int[] from, int fromStart, int first, int end) {
        for (int i = first; i < end; i++) {
            to[toStart + i] += from[fromStart + i];
        }
    }

    static long overlaps(int length) {
        int[] a = ints(length + 40, 6);
        addShifted(a, length % 19, a, 9, 0, length);
        addShifted(a, 20, ints(length + 40, 7), 21, -20, length);
        for (int i = 0; i < length; i++) {
            a[i + 3] = a[i] + 1;
        }
        for (int i = 0; i < length; i++) {
            a[i] ^= a[i + 8];
        }
        return Arrays.hashCode(a);
    }

    public static void main(String[] arguments) {
        check("ints", Vectors::intOperations);
        check("reductions", Vectors::reductions);
        check("narrow lanes", Vectors::narrowLanes);
        check("narrow shifts", Vectors::narrowShifts);
        check("signs", Vectors::signs);
        check("choices", Vectors::choices);
        check("long bodies", Vectors::longBodies);
        check("branches", Vectors::branches);
        check("wide lanes", Vectors::wideLanes);
        check("overlaps", Vectors::overlaps);
    }
}
