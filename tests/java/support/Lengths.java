package support;

import java.util.function.IntToLongFunction;

/** Runs loops over arrays at every length around a vector's. */
public final class Lengths {
    private static final int PASSES = 4, SHORT_LENGTHS = 140;
    /** More than a vector loop does between two polls, even of bytes. */
    private static final int LONG_LENGTH = 33_001;

    public static int[] ints(int length, int seed) {
        int[] values = new int[length];
        for (int i = 0; i < length; i++) {
            seed = seed * 1103515245 + 12345;
            values[i] = seed;
        }
        return values;
    }

    /**
     * The early passes let the compiler meet every path, so that the last runs in optimised code. Long arrays come
     * first, since a loop that has only had a few turns gets no vectors.
     */
    public static void check(String name, IntToLongFunction loops) {
        long checksum = 0;
        for (int pass = 1; pass <= PASSES; pass++) {
            for (int length = SHORT_LENGTHS - 1; length >= 0; length--) {
                checksum = checksum * 31 + loops.applyAsLong(length);
            }
            checksum += pass % 2 == 0 ? loops.applyAsLong(LONG_LENGTH) : 0;
        }
        System.out.println(name + " " + checksum);
    }
}
