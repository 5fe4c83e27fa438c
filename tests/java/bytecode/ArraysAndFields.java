package bytecode;

import java.io.Serializable;
import java.util.Arrays;
import support.Digest;
import support.Show;

/** Arrays and fields of every type: layout, narrowing, bounds, store checks, cloning and copying. */
public class ArraysAndFields {
    static class Narrow implements Cloneable {
        byte first;
        Object reference;
        char character;

        Narrow copy() throws CloneNotSupportedException {
            return (Narrow) clone();
        }
    }

    static class Wide extends Narrow {
        boolean flag;
        long big;
        short small;
        volatile double precise;
        float rough;
        volatile int middle;
        byte first;
        volatile Object other;

        @Override
        public String toString() {
            return Arrays.toString(new Object[] {
                    super.first, reference, (int) character, flag, big, small, precise, rough, middle, first, other});
        }
    }

    static boolean staticFlag;
    static byte staticByte;
    static char staticChar;
    static short staticShort;
    static int staticInt;
    static volatile long staticLong;
    static float staticFloat;
    static double staticDouble;
    static Object staticReference;

    static void showStatics() {
        Show.value("statics", staticFlag, staticByte, (int) staticChar, staticShort, staticInt, staticLong, staticFloat,
                staticDouble, staticReference);
    }

    static void fields(int seed) throws CloneNotSupportedException {
        Wide wide = new Wide();
        Show.value("fresh", wide);
        ((Narrow) wide).first = (byte) seed;
        wide.reference = staticReference = "text";
        wide.character = staticChar = (char) seed;
        wide.flag = staticFlag = seed < 0;
        wide.big = staticLong = (long) seed << 20;
        wide.small = staticShort = (short) seed;
        wide.precise = staticDouble = seed / 3d;
        wide.rough = staticFloat = seed / 3f;
        wide.middle = staticInt = seed;
        wide.first = staticByte = (byte) ~seed;
        wide.other = seed;
        Narrow copy = wide.copy();
        wide.big++;
        wide.small *= 300;
        wide.first >>>= 1;
        Show.value("written", wide, copy);
        showStatics();
    }

    static void elements(int seed) {
        boolean[] booleans = {false, seed != 0, false};
        byte[] bytes = {0, (byte) seed, 0};
        char[] chars = {0, (char) seed, 0};
        short[] shorts = {0, (short) seed, 0};
        int[] ints = {0, seed, 0};
        long[] longs = {0, (long) seed << 30, 0};
        float[] floats = {0, seed, 0};
        double[] doubles = {0, seed, 0};
        Show.value("elements", booleans[1], bytes[1]++, (int) chars[1]++, shorts[1]--, ints[1] <<= 3, longs[1]++,
                floats[1] /= 7, doubles[1]--);
        Show.value("clones", booleans.clone(), bytes.clone(), Arrays.hashCode(chars.clone()), shorts.clone(),
                ints.clone(), longs.clone(), floats.clone(), doubles.clone());
        for (int index : new int[] {-1, 3, Integer.MIN_VALUE, Integer.MAX_VALUE}) {
            Show.result("baload", () -> bytes[index]);
            Show.result("caload", () -> chars[index]);
            Show.result("laload", () -> longs[index]);
            Show.result("sastore", () -> shorts[index] = 1);
            Show.result("dastore", () -> doubles[index] = 1);
        }
    }

    static void creation(int minusOne) {
        Show.result("negative", () -> new int[minusOne]);
        Show.result("negative references", () -> new String[minusOne * 5]);
        Show.result("negative inner", () -> new int[2][minusOne]);
        Show.result("negative after empty", () -> new int[0][minusOne]);
        Show.result("partial", () -> new long[2][1][]);
        Show.result("empty middle", () -> new String[2][0][3]);
        Show.result("three", () -> new byte[2][3][2]);
        Show.kind("too long", () -> new long[Integer.MAX_VALUE]);
    }

    static void storeChecks() {
        Object[] values = {null, "text", 1, new int[0], new String[0], new Object[0], new Integer[0][0], new Object()};
        Object[][] arrays = {new Object[1], new String[1], new Number[1], new Comparable<?>[1], new Serializable[1],
            new Cloneable[1], new int[1][], new Object[1][], new CharSequence[1][], new Serializable[1][]};
        for (Object[] array : arrays) {
            for (Object value : values) {
                Show.outcome("store in " + array.getClass().getName(), () -> array[0] = value);
            }
        }
        Show.outcome("bounds before type", () -> arrays[1][1] = 1);
    }

    static void copyErrors() {
        Object[] target = new String[4];
        Show.outcome("partial copy", () -> System.arraycopy(new Object[] {"a", "b", 3, "d"}, 0, target, 0, 4));
        Show.value("copied so far", (Object) target);
        Show.outcome("unrelated", () -> System.arraycopy(new Integer[] {null, 1}, 0, target, 0, 2));
        Object[] arrays = {null, "text", new int[4], new long[4], new Object[4]};
        for (Object from : arrays) {
            for (Object to : arrays) {
                Show.outcome("copy kinds", () -> System.arraycopy(from, 0, to, 0, 0));
            }
        }
        int[][] ranges = {{-1, 0, 1}, {0, -1, 1}, {0, 0, -1}, {3, 0, 2}, {0, 3, 2}, {4, 4, 0}, {5, 0, 0},
            {1, 1, Integer.MAX_VALUE}};
        for (int[] range : ranges) {
            Show.outcome("copy ints", () -> System.arraycopy(arrays[2], range[0], arrays[2], range[1], range[2]));
            Show.outcome("copy objects", () -> System.arraycopy(arrays[4], range[0], arrays[4], range[1], range[2]));
        }
    }

    static void overlappingCopies() {
        Digest digest = new Digest();
        int size = 90;
        for (int length = 0; length < 80; length++) {
            for (int offsets = 0; offsets < 25; offsets++) {
                byte[] bytes = new byte[size];
                char[] chars = new char[size];
                long[] longs = new long[size];
                Integer[] boxes = new Integer[size];
                for (int i = 0; i < size; i++) {
                    longs[i] = chars[i] = (char) (bytes[i] = (byte) i);
                    boxes[i] = i;
                }
                int from = offsets / 5 * 2;
                int to = offsets % 5;
                System.arraycopy(bytes, from, bytes, to, length);
                System.arraycopy(chars, from, chars, to, length);
                System.arraycopy(longs, from, longs, to, length);
                System.arraycopy(boxes, from, boxes, to, length);
                digest.add(Arrays.hashCode(bytes)).add(Arrays.hashCode(chars)).add(Arrays.hashCode(longs));
                digest.add(Arrays.hashCode(Arrays.copyOfRange(boxes, from, from + length + 20, Number[].class)));
            }
        }
        Show.value("overlapping copies", digest);
    }

    public static void main(String[] arguments) throws CloneNotSupportedException {
        showStatics();
        fields(0x8765ABCD);
        fields(0x7F7F);
        elements(0x8765FFFF);
        creation(-1);
        storeChecks();
        copyErrors();
        overlappingCopies();
        Show.result("not cloneable", () -> new ArraysAndFields().clone());
    }
}
