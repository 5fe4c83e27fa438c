package library;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.nio.charset.Charset;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.text.NumberFormat;
import java.time.Instant;
import java.time.ZoneId;
import java.util.HexFormat;
import java.util.Locale;
import java.util.logging.Logger;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import javax.crypto.Cipher;
import javax.crypto.spec.SecretKeySpec;
import javax.xml.parsers.DocumentBuilderFactory;
import support.Show;

/** Parts of the library that depend on providers, resource bundles, native libraries and the VM's properties. */
public class Services {
    public static void main(String[] arguments) throws Exception {
        for (String name : new String[] {"java.specification.version", "java.vm.specification.version",
                     "java.vm.specification.name", "java.class.version", "os.arch", "file.encoding",
                     "sun.arch.data.model", "java.class.path", "sun.java.command"}) {
            Show.value(name, System.getProperty(name));
        }
        Show.value("clocks", Math.abs(Instant.now().toEpochMilli() - System.currentTimeMillis()) < 600_000,
                System.nanoTime() - System.nanoTime() <= 0, Runtime.getRuntime().availableProcessors() > 0);
        Show.value("locales", NumberFormat.getInstance(Locale.GERMANY).format(1234567.891),
                String.format("%08.3f %x %s", Math.PI, -1, 1e-7), Instant.EPOCH.atZone(ZoneId.of("Asia/Tokyo")),
                "\u65e5\u672c".getBytes(Charset.forName("EUC-JP")));
        byte[] message = "sixteen byte key".repeat(100).getBytes();
        Cipher cipher = Cipher.getInstance("AES");
        cipher.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(message, 0, 16, "AES"));
        Show.value("security",
                HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(cipher.doFinal(message))),
                new SecureRandom().nextInt(1));
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (GZIPOutputStream output = new GZIPOutputStream(packed)) {
            output.write(message);
        }
        Show.value("gzip", packed.size(),
                new GZIPInputStream(new ByteArrayInputStream(packed.toByteArray())).readAllBytes().length);
        Show.value("xml",
                DocumentBuilderFactory.newInstance()
                        .newDocumentBuilder()
                        .parse(new ByteArrayInputStream("<a>x<b>&lt;y</b></a>".getBytes()))
                        .getDocumentElement()
                        .getTextContent());
        Show.value("logging", Logger.getLogger("test").getParent().getLevel());
        Show.kind("absent library", () -> {
            System.loadLibrary("absent");
            return null;
        });
    }
}
