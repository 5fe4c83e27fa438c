package compiler;

import java.security.spec.AlgorithmParameterSpec;
import java.util.Arrays;
import java.util.Base64;
import java.util.Random;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/** Base64 and AES around the sizes of their vectors and batches, and once they are compiled, of their pieces too. */
public class Codecs {
    static final int[] LONG_SIZES = {49_151, 49_152, 49_168, 100_003, 360_000};

    static byte[] bytes(Random dice, int count) {
        byte[] bytes = new byte[count];
        dice.nextBytes(bytes);
        return bytes;
    }

    static long base64(Random dice, int size) {
        int kind = dice.nextInt(3);
        Base64.Encoder encoder = new Base64.Encoder[] {
                Base64.getEncoder(), Base64.getUrlEncoder(), Base64.getMimeEncoder()}[kind];
        Base64.Decoder decoder = new Base64.Decoder[] {
                Base64.getDecoder(), Base64.getUrlDecoder(), Base64.getMimeDecoder()}[kind];
        byte[] text = (dice.nextBoolean() ? encoder : encoder.withoutPadding()).encode(bytes(dice, size));
        long sum = Arrays.hashCode(text);
        if (size > 0 && dice.nextInt(3) == 0) {
            String neighbours = "@[`{/:+,-._^=*\0\177\200\301\377";
            text[dice.nextInt(text.length)] = (byte) neighbours.charAt(dice.nextInt(neighbours.length()));
        }
        try {
            sum = sum * 31 + Arrays.hashCode(decoder.decode(text));
            return sum * 31 + decoder.decode(text, text) + Arrays.hashCode(text);
        } catch (IllegalArgumentException e) {
            return sum * 31 + e.getMessage().hashCode();
        }
    }

    /** In place and in two parts, with a counter whose low half wraps in the first 4 KB. */
    static long cipher(Random dice, Cipher cipher, int size) throws Exception {
        SecretKeySpec key = new SecretKeySpec(bytes(dice, 16 + 8 * dice.nextInt(3)), "AES");
        byte[] start = bytes(dice, 16);
        Arrays.fill(start, 8 * dice.nextInt(2), 15, (byte) -1);
        AlgorithmParameterSpec parameters =
                cipher.getAlgorithm().contains("GCM") ? new GCMParameterSpec(128, start) : new IvParameterSpec(start);
        byte[] plain = bytes(dice, size);
        cipher.init(Cipher.ENCRYPT_MODE, key, parameters);
        byte[] secret = Arrays.copyOf(plain, cipher.getOutputSize(size));
        int split = dice.nextInt(Math.min(size, 40) + 1) * dice.nextInt(2);
        cipher.doFinal(secret, split, size - split, secret, cipher.update(plain, 0, split, secret));
        cipher.init(Cipher.DECRYPT_MODE, key, parameters);
        return Arrays.hashCode(secret) * 31L + Arrays.mismatch(cipher.doFinal(secret), plain);
    }

    public static void main(String[] arguments) throws Exception {
        Random dice = new Random(1);
        long sum = 0;
        for (int round = 0; round < 3000; round++) {
            sum = sum * 31 + base64(dice, round < 2985 ? dice.nextInt(130) : LONG_SIZES[round % LONG_SIZES.length]);
        }
        System.out.println("Base64 " + sum);
        for (String name : new String[] {"AES/CBC/PKCS5Padding", "AES/CTR/NoPadding", "AES/GCM/NoPadding"}) {
            Cipher cipher = Cipher.getInstance(name);
            for (int round = 0; round < 400; round++) {
                int size = round < 300 ? dice.nextInt(40) : round < 396 ? dice.nextInt(1700) : LONG_SIZES[round % 4];
                sum = sum * 31 + cipher(dice, cipher, size);
            }
            System.out.println(name + " " + sum);
        }
    }
}
