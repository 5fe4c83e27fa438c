package compiler;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MutableCallSite;
import java.lang.reflect.Array;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.spec.AlgorithmParameterSpec;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.zip.Adler32;
import java.util.zip.CRC32;
import java.util.zip.CRC32C;
import java.util.zip.Checksum;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.SecretKeySpec;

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
        return a.multiply(b).hashCode() * 31L + a.pow(2).hashCode() + a.shiftLeft(dice.nextInt(99)).hashCode()
                + a.shiftRight(dice.nextInt(99)).hashCode()
                + a.modPow(BigInteger.valueOf(dice.nextInt(999)), b.setBit(0).setBit(1)).hashCode();
    }

    static long digests(Random dice) throws Exception {
        byte[] bytes = new byte[dice.nextInt(300)];
        dice.nextBytes(bytes);
        String[] names = {"MD5", "SHA-1", "SHA-224", "SHA-256", "SHA-384", "SHA-512"};
        return Arrays.hashCode(MessageDigest.getInstance(names[dice.nextInt(names.length)]).digest(bytes));
    }

    static long checksums(Random dice) {
        byte[] bytes = new byte[dice.nextInt(2000) == 0 ? 1_100_000 : 1 + dice.nextInt(700)];
        dice.nextBytes(bytes);
        long sum = 0;
        for (Checksum checksum : new Checksum[] {new CRC32(), new CRC32C(), new Adler32()}) {
            int start = dice.nextInt(Math.min(bytes.length, 20));
            checksum.update(dice.nextInt());
            checksum.update(bytes, start, bytes.length - start);
            checksum.update(bytes, 0, dice.nextInt(start + 1));
            sum = sum * 31 + checksum.getValue();
        }
        return sum;
    }

    /** In two parts, so that the state between calls counts, and with a counter that carries far. */
    static long ciphers(Random dice) throws Exception {
        String[] names = {"ECB/PKCS5Padding", "CBC/PKCS5Padding", "CTR/NoPadding", "GCM/NoPadding"};
        String name = names[dice.nextInt(names.length)];
        byte[] key = new byte[16 + 8 * dice.nextInt(3)];
        byte[] start = new byte[16];
        byte[] plain = new byte[1 + dice.nextInt(600)];
        dice.nextBytes(key);
        dice.nextBytes(start);
        dice.nextBytes(plain);
        Arrays.fill(start, dice.nextInt(16), 15, (byte) -1);
        AlgorithmParameterSpec parameters = name.startsWith("ECB") ? null
                : name.startsWith("GCM") ? new GCMParameterSpec(128, start) : new IvParameterSpec(start);
        Cipher cipher = Cipher.getInstance("AES/" + name);
        cipher.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(key, "AES"), parameters);
        byte[] secret = new byte[cipher.getOutputSize(plain.length)];
        int split = dice.nextInt(plain.length);
        cipher.doFinal(plain, split, plain.length - split, secret, cipher.update(plain, 0, split, secret));
        cipher.init(Cipher.DECRYPT_MODE, new SecretKeySpec(key, "AES"), parameters);
        return Arrays.hashCode(secret) * 31L + Arrays.mismatch(cipher.doFinal(secret), plain);
    }

    static long wideStrings(Random dice) {
        String a = text(dice) + '\u20ac' + text(dice);
        String b = a.substring(0, dice.nextInt(a.length())) + "b\u20ac".substring(dice.nextInt(2));
        int from = dice.nextInt(50) - 5;
        char[] chars = new char[a.length() + 3];
        a.getChars(dice.nextInt(a.length()), a.length(), chars, 3);
        long sum = a.compareTo(b) * 31L + a.indexOf('\u20ac', from) + a.indexOf('#') + a.indexOf(0xac);
        sum = sum * 31 + a.indexOf("abbab", from) + a.indexOf("a\u20ac", from) + a.indexOf(b) + b.indexOf(a);
        return sum * 31 + new String(chars, 1, chars.length - 2).hashCode();
    }

    static long exactProducts(Random dice) {
        try {
            return Math.multiplyExact(dice.nextLong() >> dice.nextInt(64), dice.nextLong() >> 32 + dice.nextInt(32));
        } catch (ArithmeticException e) {
            return e.getMessage().length();
        }
    }

    static class Sheep implements Cloneable {
        final byte age;
        volatile double weight;
        Object name;

        Sheep(Random dice) {
            age = (byte) dice.nextInt();
            weight = dice.nextDouble();
            name = text(dice);
        }

        Sheep twin() throws CloneNotSupportedException {
            return (Sheep) clone();
        }
    }

    static final class Lamb extends Sheep {
        Lamb(Random dice) {
            super(dice);
        }

        static Sheep born(Random dice) {
            return new Lamb(dice);
        }
    }

    static int shearings;

    /** The subclass is loaded only after the clone has been compiled. */
    static long clones(Random dice) throws CloneNotSupportedException {
        Sheep original = ++shearings > 7000 ? Lamb.born(dice) : new Sheep(dice);
        Sheep twin = original.twin();
        original.weight++;
        int[][] pens = new int[3][dice.nextInt(4)];
        return Objects.hash(twin.age, twin.weight, twin.name, twin.getClass().getName(), twin == original,
                Arrays.deepToString(pens), pens[0] == pens[1]);
    }

    static final MutableCallSite SITE = new MutableCallSite(MethodHandles.constant(int.class, 0));
    static final MethodHandle INVOKER = SITE.dynamicInvoker();

    static long callSites(Random dice) throws Exception {
        if (dice.nextInt(3000) == 0) {
            SITE.setTarget(MethodHandles.constant(int.class, dice.nextInt()));
        }
        try {
            return (int) INVOKER.invokeExact() + MethodHandles.lookup().lookupClass().getName().length();
        } catch (Throwable e) {
            throw new Exception(e);
        }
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
        check("digests", 3000, Intrinsics::digests);
        check("checksums", 4000, Intrinsics::checksums);
        check("ciphers", 1500, Intrinsics::ciphers);
        check("wide strings", 6000, Intrinsics::wideStrings);
        check("exact products", 8000, Intrinsics::exactProducts);
        check("clones", 8000, Intrinsics::clones);
        check("call sites", 40_000, Intrinsics::callSites);
        check("classes", 8000, Intrinsics::classes);
    }
}
