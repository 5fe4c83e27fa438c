package compiler;

import java.util.Arrays;
import support.Digest;
import support.Show;

/** Loops in which a flag chooses a constant, which reaches the vectoriser and the back end without being folded. */
public class ChosenConstants {
    static final int LENGTH = 70;

    static void left(int[] from, int[] to, boolean flag) {
        for (int i = 0; i < from.length; i++) {
            to[i] = from[i] << (flag ? 35 : -1);
        }
    }

    static void right(int[] from, int[] to, boolean flag) {
        for (int i = 0; i < from.length; i++) {
            to[i] = from[i] >> (flag ? 32 : -8);
        }
    }

    static void unsigned(long[] from, long[] to, boolean flag) {
        for (int i = 0; i < from.length; i++) {
            to[i] = from[i] >>> (flag ? 100 : -1);
        }
    }

    static void narrow(short[] from, short[] to, boolean flag) {
        for (int i = 0; i < from.length; i++) {
            to[i] = (short) (from[i] >> (flag ? 35 : -1));
        }
    }

    static void rotated(int[] from, int[] to, boolean flag) {
        for (int i = 0; i < from.length; i++) {
            to[i] = Integer.rotateLeft(from[i], flag ? 64 : -3);
        }
    }

    static void divided(int[] from, int[] to, boolean flag) {
        for (int i = 0; i < from.length; i++) {
            to[i] = from[i] / (flag ? -1 : Integer.MIN_VALUE);
        }
    }

    static void compared(int[] from, int[] to, boolean flag) {
        for (int i = 0; i < from.length; i++) {
            to[i] = Math.max(flag ? Integer.MIN_VALUE : 7, from[i]) - (flag ? Integer.MIN_VALUE : 0);
        }
    }

    public static void main(String[] arguments) {
        int[] ints = new int[LENGTH], intResults = new int[LENGTH];
        long[] longs = new long[LENGTH], longResults = new long[LENGTH];
        short[] shorts = new short[LENGTH], shortResults = new short[LENGTH];
        for (int i = 0; i < LENGTH; i++) {
            longs[i] = 0x9e3779b97f4a7c15L * i;
            ints[i] = i == 1 ? Integer.MIN_VALUE : (int) (longs[i] >> 20);
            shorts[i] = (short) ints[i];
        }
        Digest[] digests = new Digest[7];
        Arrays.setAll(digests, i -> new Digest());
        for (int call = 0; call < 4000; call++) {
            boolean flag = call % 20 == 0; // so rare that the choice stays a branch
            int probe = call % 61;
            left(ints, intResults, flag);
            digests[0].add(intResults[probe]);
            right(ints, intResults, flag);
            digests[1].add(intResults[probe]);
            unsigned(longs, longResults, flag);
            digests[2].add(longResults[probe]);
            narrow(shorts, shortResults, flag);
            digests[3].add(shortResults[probe]);
            rotated(ints, intResults, flag);
            digests[4].add(intResults[probe]);
            divided(ints, intResults, flag);
            digests[5].add(intResults[probe]);
            compared(ints, intResults, flag);
            digests[6].add(intResults[probe]);
        }
        Show.value("digests", (Object[]) digests);
    }
}
