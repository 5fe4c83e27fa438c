import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.zip.CRC32;
import javax.crypto.Cipher;
import javax.crypto.Mac;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.SecretKeySpec;

/** Encodings, checksums, digests and ciphers, on a kilobyte or four. */
public final class CodecIdioms extends Theme {
    private final byte[] page = Arrays.copyOf(String.join(" ", dice.words(1000)).getBytes(StandardCharsets.UTF_8),
                                              4096);
    private final byte[] kilobyte = Arrays.copyOf(page, 1024);
    private final byte[] token = Arrays.copyOf(page, 32);
    private final byte[] base64 = Base64.getEncoder().encode(kilobyte);
    private final byte[] output = new byte[4096 + 16];
    private final SecretKeySpec key = new SecretKeySpec(token, "AES");
    private final MessageDigest sha256 = MessageDigest.getInstance("SHA-256");
    private final MessageDigest md5 = MessageDigest.getInstance("MD5");
    private final Mac mac = Mac.getInstance("HmacSHA256");
    private final Cipher gcm = Cipher.getInstance("AES/GCM/NoPadding");
    private final Cipher ctr = Cipher.getInstance("AES/CTR/NoPadding");
    private final Cipher cbc = Cipher.getInstance("AES/CBC/NoPadding");

    private CodecIdioms(String[] arguments) throws Exception {
        super(arguments);
        mac.init(key);
        ctr.init(Cipher.ENCRYPT_MODE, key, new IvParameterSpec(page, 0, 16));
        cbc.init(Cipher.DECRYPT_MODE, key, new IvParameterSpec(page, 0, 16));
        idiom("base64-encode", i -> keep(Base64.getEncoder().encode(kilobyte))[i]);
        idiom("base64-decode", i -> keep(Base64.getDecoder().decode(base64))[i]);
        idiom("base64-token", i -> Base64.getUrlDecoder().decode(Base64.getUrlEncoder().encodeToString(token))[i / 2]);
        idiom("hex-format", i -> keep(HexFormat.of().formatHex(token)).charAt(i));
        idiom("crc32", i -> {
            CRC32 crc = new CRC32();
            crc.update(page, i, 1024);
            return crc.getValue();
        });
        idiom("sha256", i -> sha256.digest(kilobyte)[i / 2]);
        idiom("md5", i -> md5.digest(token)[i / 4]);
        idiom("hmac", i -> mac.doFinal(token)[i / 2]);
        idiom("aes-gcm", i -> {
            gcm.init(Cipher.ENCRYPT_MODE, key, new GCMParameterSpec(128, page, i, 12));
            return gcm.doFinal(page, 0, 4096, output) + output[4100];
        });
        idiom("aes-ctr", i -> ctr.doFinal(page, 0, 4096, output) + output[i]);
        idiom("aes-cbc", i -> cbc.doFinal(page, 0, 4096, output) + output[i]);
    }

    public static void main(String[] arguments) throws Exception {
        new CodecIdioms(arguments).run();
    }
}
