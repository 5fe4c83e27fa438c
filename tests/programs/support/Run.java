package support;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import java.util.stream.Stream;
import java.util.zip.CRC32;

/** What the drivers share: their size, their inputs, and checksums of their outputs. */
public final class Run {
    private Run() {}

    public static int size(String[] arguments, int small, int full) {
        return switch (arguments.length == 1 ? arguments[0] : "") {
            case "small" -> small;
            case "full" -> full;
            default -> throw new IllegalArgumentException("The one argument is 'small' or 'full'.");
        };
    }

    /** Without this, a tool that fails under both VMs would pass. */
    public static void expectSuccess(int status) {
        if (status != 0) {
            throw new IllegalStateException("exit code " + status);
        }
    }

    /** Reads a file by its path under tests/programs, which is on the class path. */
    public static String input(String path) throws IOException {
        try (InputStream input = ClassLoader.getSystemResourceAsStream(path)) {
            return new String(input.readAllBytes(), StandardCharsets.UTF_8);
        }
    }

    /** Made-up words, of which a few are common and most are rare. */
    public static String words(Random random, int count) {
        StringBuilder text = new StringBuilder();
        for (int i = 0; i < count; i++) {
            text.append(i == 0 ? "" : " ");
            for (int rank = (int) Math.pow(20_000, random.nextDouble()); rank > 0; rank /= 40) {
                text.append("bdklmnrt".charAt(rank % 8)).append("aeiou".charAt(rank / 8 % 5));
            }
        }
        return text.toString();
    }

    public static String checksum(byte[] bytes) {
        CRC32 checksum = new CRC32();
        checksum.update(bytes);
        return bytes.length + " bytes, CRC " + Long.toHexString(checksum.getValue());
    }

    public static String checksum(Object text) {
        return checksum(text.toString().getBytes(StandardCharsets.UTF_8));
    }

    public static String checksumOfClasses(Path folder) throws IOException {
        StringBuilder list = new StringBuilder();
        try (Stream<Path> files = Files.walk(folder)) {
            for (Path file : files.filter(file -> file.toString().endsWith(".class")).sorted().toList()) {
                list.append(folder.relativize(file)).append(checksum(Files.readAllBytes(file))).append('\n');
            }
        }
        return list.toString().lines().count() + " classes, listed in " + checksum(list);
    }
}
