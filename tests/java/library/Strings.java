package library;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigInteger;
import java.util.Arrays;
import java.util.Random;
import java.util.zip.CRC32;
import support.Digest;
import support.Show;

/** Strings, arrays and big numbers at every length around a vector's width, where intrinsics change strategy. */
public class Strings {
    static final int MAX_LENGTH = 70;

    static String text(int length, int position, char odd) {
        char[] letters = new char[length];
        for (int i = 0; i < length; i++) {
            letters[i] = i == position ? odd : (char) ('a' + i % 7);
        }
        return new String(letters);
    }

    static void strings(char odd) {
        Digest search = new Digest();
        Digest order = new Digest();
        Digest coding = new Digest();
        for (int length = 0; length < MAX_LENGTH; length++) {
            String plain = text(length, -1, odd);
            for (int position = 0; position < length; position++) {
                String text = text(length, position, odd);
                String needle = text.substring(position / 2, position + 1);
                search.add(text.indexOf(odd))
                        .add(text.indexOf('c', position))
                        .add(text.lastIndexOf(odd))
                        .add(text.indexOf(needle))
                        .add(plain.indexOf(needle))
                        .add(text.indexOf("fga", position))
                        .add(text.indexOf(needle + "?"));
                order.add(text.compareTo(plain))
                        .add(needle.compareTo(text))
                        .add(text.equals(plain))
                        .add(text.hashCode())
                        .add(text.equals(text(length, position, odd)))
                        .add(text.compareTo(text(length, length / 2, odd)))
                        .add(Arrays.mismatch(text.toCharArray(), plain.toCharArray()))
                        .add(text.startsWith(needle, position / 2));
                coding.add(Arrays.hashCode(text.getBytes(ISO_8859_1)))
                        .add(Arrays.hashCode(text.getBytes(US_ASCII)))
                        .add(new String(text.getBytes(UTF_8), UTF_8))
                        .add(new StringBuilder(plain).append(text).reverse());
            }
        }
        Show.value("strings with " + (int) odd, search, order, coding);
    }

    static void arrays() {
        Digest digest = new Digest();
        for (int length = 0; length < MAX_LENGTH; length++) {
            for (int from = 0; from <= length; from += 3) {
                byte[] bytes = new byte[length];
                short[] shorts = new short[length];
                int[] ints = new int[length];
                long[] longs = new long[length];
                int to = Math.max(from, length - 1);
                Arrays.fill(bytes, from, to, (byte) -2);
                Arrays.fill(shorts, from, to, (short) -3);
                Arrays.fill(ints, from, to, -4);
                Arrays.fill(longs, from, to, -5);
                CRC32 checksum = new CRC32();
                checksum.update(bytes);
                digest.add(Arrays.hashCode(bytes))
                        .add(Arrays.hashCode(shorts))
                        .add(Arrays.hashCode(ints))
                        .add(checksum.getValue())
                        .add(Arrays.equals(bytes, new byte[length]))
                        .add(Arrays.mismatch(ints, new int[length]))
                        .add(Arrays.compare(longs, new long[length]))
                        .add(Arrays.hashCode(Arrays.copyOf(longs, from * 2)));
            }
        }
        Show.value("arrays", digest);
    }

    static void bigNumbers() {
        Random random = new Random(1);
        Digest digest = new Digest();
        for (int bits = 1; bits < 3000; bits += 31) {
            BigInteger a = new BigInteger(bits, random);
            BigInteger ones = BigInteger.ONE.shiftLeft(bits + 1).subtract(BigInteger.ONE);
            digest.add(a.multiply(ones).hashCode())
                    .add(ones.multiply(ones).hashCode())
                    .add(a.pow(3).mod(ones).hashCode())
                    .add(a.modPow(BigInteger.valueOf(65537), ones).hashCode())
                    .add(a.shiftRight(7).hashCode());
        }
        Show.value("big numbers", digest);
    }

    public static void main(String[] arguments) {
        for (char odd : new char[] {'!', '\u00e9', '\u6162'}) {
            strings(odd);
        }
        arrays();
        bigNumbers();
        String fresh = new StringBuilder("only made").append(" at run time").toString();
        Show.value("interning", fresh.intern() == fresh, new String(fresh).intern() == fresh,
                new String("\u20ac\0").intern() == "\u20ac\0", Strings.class.getName() == "library.Strings",
                "\0\u00ff\ud83d\ude00\ud800".codePoints().toArray());
        Show.result("bounds", () -> fresh.charAt(-1));
        Show.result("bounds", () -> "\u20ac".charAt(1));
    }
}
