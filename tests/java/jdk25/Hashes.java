package jdk25;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Random;
import support.Show;

/** The hashes of arrays and strings, which share one method of the library, at every short length and a long one. */
public class Hashes {
    static long hashAll(int length, int rounds) {
        int[] ints = new Random(length).ints(length).toArray();
        byte[] bytes = new byte[length];
        short[] shorts = new short[length];
        char[] chars = new char[length];
        for (int i = 0; i < length; i++) {
            bytes[i] = (byte) ints[i];
            shorts[i] = (short) ints[i];
            chars[i] = (char) ints[i];
        }
        long sum = 0;
        for (int round = 0; round < rounds; round++) {
            sum = sum * 3 + Arrays.hashCode(ints) + 5L * Arrays.hashCode(bytes) + 7L * Arrays.hashCode(shorts)
                    + 11L * Arrays.hashCode(chars) + 13L * new String(chars).hashCode()
                    + 17L * ByteBuffer.wrap(bytes, length / 3, length / 2).hashCode();
        }
        return sum;
    }

    public static void main(String[] arguments) {
        for (int length = 0; length < 20; length++) {
            Show.value("length " + length, hashAll(length, 1000));
        }
        Show.value("long", hashAll(100_001, 2));
    }
}
