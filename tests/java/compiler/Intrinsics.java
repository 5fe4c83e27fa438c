package compiler;

import java.lang.reflect.Array;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Optional;
import java.util.Random;
import java.util.Set;

/** The library methods that the compiler replaces, called often enough for that, at the edges of what it covers. */
public class Intrinsics {
    interface Subject { long run(Random dice) throws Exception; }

    static String text(Random dice) {
        char[] chars = new char[dice.nextInt(dice.nextInt(8) == 0 ? 600 : 40)];
        int kind = dice.nextInt(6);
        for (int i = 0; i < chars.length; i++) {
            chars[i] = (char) (kind < 3 || dice.nextInt(30) > 0 ? 'a' + dice.nextInt(2) : kind == 3 ? 0xe9 : 0x20ac);
        }
        return new String(chars);
    }

    static long strings(Random dice) {
        String a = text(dice);
        String b = dice.nextBoolean()
                ? text(dice)
                : a.substring(0, a.length() / 2) + a.substring(a.length() / 2).replace("bbb", "bba");
        int from = dice.nextInt(50) - 5;
        long sum = a.compareTo(b) * 31L + a.hashCode() + (a.equals(b) ? 1 : 0);
        sum = sum * 31 + a.indexOf("abbab", from) + a.indexOf(b) + a.indexOf(0xe9, from) + a.indexOf('a' + 256);
        return sum * 31 + Arrays.mismatch(a.toCharArray(), b.toCharArray())
                + (a + '\u20ac').substring(0, a.length()).hashCode();
    }

    static long coding(Random dice) {
        String text = text(dice);
        Charset charset = new Charset[] {
                StandardCharsets.UTF_8, StandardCharsets.ISO_8859_1, StandardCharsets.US_ASCII}[dice.nextInt(3)];
        byte[] bytes = text.getBytes(charset);
        ByteBuffer encoded = charset.encode(CharBuffer.wrap(text.toCharArray()));
        return Arrays.hashCode(bytes) * 31L + encoded.hashCode() + new String(bytes, charset).hashCode();
    }

    static long copies(Random dice) {
        Object[] from = {"a", null, "c", dice.nextInt(9) == 0 ? (Object) 4 : "d", "e"};
        String[] to = new String[5];
        byte[] bytes = new byte[40];
        dice.nextBytes(bytes);
        long sum = 0;
        try {
            System.arraycopy(bytes, dice.nextInt(22) - 1, bytes, dice.nextInt(22), dice.nextInt(22));
            System.arraycopy(from, dice.nextInt(2), to, 0, 4);
        } catch (ArrayStoreException | IndexOutOfBoundsException e) {
            sum = e.getClass().getName().length();
        }
        Object[] clone = (dice.nextBoolean() ? from : to).clone();
        ByteBuffer.wrap(bytes).put(ByteBuffer.wrap(bytes.clone(), 3, dice.nextInt(30)));
        return sum + Arrays.hashCode(bytes) * 31L + Arrays.hashCode(to) + Arrays.hashCode(clone)
                + clone.getClass().getName().length();
    }

    static long bigNumbers(Random dice) {
        BigInteger a = new BigInteger(dice.nextInt(1500), dice);
        BigInteger b = dice.nextBoolean() ? new BigInteger(dice.nextInt(900), dice)
                                          : BigInteger.ONE.shiftLeft(64 * dice.nextInt(9)).subtract(BigInteger.ONE);
        return a.multiply(b).hashCode() * 31L + a.pow(2).hashCode()
                + a.modPow(BigInteger.valueOf(dice.nextInt(999)), b.setBit(0).setBit(1)).hashCode();
    }

    static long digests(Random dice) throws Exception {
        byte[] bytes = new byte[dice.nextInt(300)];
        dice.nextBytes(bytes);
        return Arrays.hashCode(MessageDigest.getInstance(dice.nextBoolean() ? "SHA-256" : "SHA-224").digest(bytes));
    }

    static final Class<?>[] CLASSES = {
            Object.class, String.class, int.class, Runnable.class, int[].class, Runnable[].class, Integer.class};
    static final Object[] KEYS = {"key", 7, 7L, new Object(), Thread.State.NEW, new int[0], 'c', new StringBuilder()};

    static long classes(Random dice) {
        Class<?> a = CLASSES[dice.nextInt(CLASSES.length)];
        Class<?> b = CLASSES[dice.nextInt(CLASSES.length)];
        Object key = KEYS[dice.nextInt(KEYS.length)];
        Object array = Array.newInstance(a, dice.nextInt(5));
        Set<Object> keys = new HashSet<>(Arrays.asList(KEYS).subList(0, dice.nextInt(KEYS.length)));
        return ("" + a.getSuperclass() + a.isArray() + a.isInterface() + a.isPrimitive() + a.isAssignableFrom(b)
                + a.isInstance(key) + array.getClass() + Array.getLength(array) + keys.contains(key))
                .hashCode();
    }

    static int turns;

    /** On a path that the compiled code has left out, boxes that it never made must be the cached ones. */
    static long boxes(Random dice) {
        int value = dice.nextInt(600) - 300;
        Optional<Integer> integer = Optional.of(value);
        Long wide = (long) value;
        Character letter = (char) (value & 255);
        long sum = integer.get() + wide + letter;
        if (value > 0 && value < 100 && ++turns == 3000) {
            Integer cachedInteger = value;
            Long cachedLong = (long) value;
            Character cachedLetter = (char) value;
            return (integer.get() == cachedInteger ? 1 : 0) + (wide == cachedLong ? 2 : 0)
                    + (letter == cachedLetter ? 4 : 0);
        }
        return sum;
    }

    static void check(String name, int rounds, Subject subject) throws Exception {
        Random dice = new Random(1);
        long checksum = 0;
        for (int round = 0; round < rounds; round++) {
            checksum = checksum * 31 + subject.run(dice);
        }
        System.out.println(name + " " + checksum);
    }

    public static void main(String[] arguments) throws Exception {
        check("boxes", 30_000, Intrinsics::boxes);
        check("strings", 8000, Intrinsics::strings);
        check("coding", 8000, Intrinsics::coding);
        check("copies", 8000, Intrinsics::copies);
        check("big numbers", 1000, Intrinsics::bigNumbers);
        check("digests", 1000, Intrinsics::digests);
        check("classes", 8000, Intrinsics::classes);
    }
}
