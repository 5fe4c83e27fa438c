import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorOutputStream;

/** Commons Compress: packs a text and unpacks it. */
public final class Bzip2 extends LibraryKernel {
    private final byte[] plain = text(parameter("words", 8000, 300)).getBytes();

    private Bzip2(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Bzip2(arguments).measure();
    }

    @Override
    long iterate() throws IOException {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (OutputStream stream = new BZip2CompressorOutputStream(packed, 1)) {
            stream.write(plain);
        }
        byte[] unpacked = new BZip2CompressorInputStream(new ByteArrayInputStream(packed.toByteArray())).readAllBytes();
        check(Arrays.equals(unpacked, plain), "the text did not come back");
        return packed.size();
    }
}
