package compiler;

import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.TimeUnit;

/** Copies and clones whose kind of array, and often their size, the compiler knows: first in bounds, then not. */
public class Copies {
    interface Case { Object run(int from, int to, int count); }

    static final int[] EDGES = {-1, 0, 1, 7, 8, 32, 33, 39, 40, 41, Integer.MIN_VALUE, Integer.MAX_VALUE};
    static final long[] LONGS = {1, -2, Long.MIN_VALUE};
    static final float[] FLOATS = {-0f, Float.NaN, 3};
    static final Object[] STRINGS = new String[] {"a", null, "c"};

    static final byte[] bytes = new byte[40];
    static final boolean[] flags = new boolean[40];
    static char[] chars = new char[40];
    static int[] ints = new int[40];
    static long[] longs = new long[40];
    static String[] words = new String[40];
    static Object[] objects = new Object[40];
    static Object[] target = new String[40];

    static void refill(int seed) {
        for (int i = 0; i < 40; i++) {
            longs[i] = ints[i] = chars[i] = (char) (bytes[i] = (byte) (seed + 7 * i));
            flags[i] = (seed + i) % 3 == 0;
            objects[i] = words[i] = i % 9 == 0 ? null : TimeUnit.values()[(seed + i) % 7].name();
        }
    }

    static void run(String name, Case subject) {
        Random dice = new Random(1);
        long sum = 0;
        for (int round = 0; round < 3000; round++) {
            if (round % 8 == 0) {
                refill(round);
            }
            boolean isHostile = round > 1500 && round % 8 == 1;
            objects[20] = isHostile ? 5 : "five";
            int[] values = new int[3];
            for (int i = 0; i < values.length; i++) {
                values[i] = isHostile && dice.nextBoolean() ? EDGES[dice.nextInt(EDGES.length)]
                                                            : dice.nextInt(i < 2 ? 7 : 34);
            }
            try {
                sum = sum * 31 + Arrays.deepHashCode(new Object[] {subject.run(values[0], values[1], values[2])});
            } catch (RuntimeException e) {
                sum = sum * 31 + e.toString().hashCode() + Arrays.deepHashCode(new Object[] {bytes, ints, target});
            }
        }
        System.out.println(name + " " + sum);
    }

    public static void main(String[] arguments) {
        run("any count", (from, to, count) -> {
            System.arraycopy(bytes, from, bytes, to, count);
            System.arraycopy(chars, to, chars, from, count);
            System.arraycopy(ints, from, ints, to, count);
            System.arraycopy(longs, from, longs, to, count);
            System.arraycopy(words, from, words, to, count);
            return new Object[] {bytes, chars, ints, longs, words};
        });
        run("fixed bytes", (from, to, count) -> {
            int before = bytes[5];
            System.arraycopy(bytes, from, bytes, to, 0);
            System.arraycopy(bytes, from, bytes, to, 1);
            System.arraycopy(bytes, to, bytes, from, 3);
            System.arraycopy(bytes, from, bytes, to, 7);
            System.arraycopy(bytes, to, bytes, from, 8);
            System.arraycopy(bytes, from, bytes, to, 25);
            System.arraycopy(bytes, to, bytes, from, 32);
            System.arraycopy(bytes, from, bytes, to, 33);
            System.arraycopy(flags, from, flags, to, 5);
            return new Object[] {before - bytes[5], bytes, flags};
        });
        run("fixed others", (from, to, count) -> {
            System.arraycopy(chars, from, chars, to, 5);
            System.arraycopy(ints, to, ints, from, 1);
            System.arraycopy(ints, from, ints, to, 7);
            System.arraycopy(longs, from, longs, to, 4);
            System.arraycopy(words, from, words, to, 1);
            System.arraycopy(ints, 1, ints, 2, 12);
            System.arraycopy(words, 3, words, 1, 12);
            return new Object[] {chars, ints, longs, words};
        });
        run("store checks", (from, to, count) -> {
            System.arraycopy(objects, from, target, to, count);
            System.arraycopy(objects, 19, target, 0, 2);
            return target;
        });
        run("unseen targets", (from, to, count) -> {
            int[] pair = new int[3];
            Object[] few = new Object[2];
            System.arraycopy(count == 40 ? null : count == 41 ? new int[2] : ints, 1, pair, 1, 2);
            System.arraycopy(words, 8, few, 0, 2);
            return from < 0 ? new Object[] {pair, few} : pair[0] + pair[2] + "" + few[0] + few[1];
        });
        run("clones", (from, to, count) -> {
            long[] changed = LONGS.clone();
            Object[] strings = STRINGS.clone();
            changed[1] = from;
            strings[1] = to < 0 ? to : "b";
            return new Object[] {changed[0] + changed[1], LONGS, FLOATS.clone(), strings, STRINGS, flags.clone(),
                                 target.clone().getClass().getName(), TimeUnit.values()[from].name()};
        });
        run("resized", (from, to, count) -> new Object[] {
                Arrays.copyOf(words, count % 50), Arrays.copyOfRange(objects, from, count % 50 + 7, String[].class),
                Arrays.copyOf(LONGS, 5), Arrays.copyOf(bytes, count == 7 ? 300_000 : 9).clone()[8]});
    }
}
