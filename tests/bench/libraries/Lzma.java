import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import org.tukaani.xz.LZMA2Options;
import org.tukaani.xz.XZInputStream;
import org.tukaani.xz.XZOutputStream;

/** XZ for Java: packs a text and unpacks it. */
public final class Lzma extends LibraryKernel {
    private final byte[] plain = text(parameter("words", 8000, 300)).getBytes();

    private Lzma(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Lzma(arguments).measure();
    }

    @Override
    long iterate() throws IOException {
        LZMA2Options options = new LZMA2Options();
        options.setDictSize(1 << 16);
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (OutputStream stream = new XZOutputStream(packed, options)) {
            stream.write(plain);
        }
        byte[] unpacked = new XZInputStream(new ByteArrayInputStream(packed.toByteArray())).readAllBytes();
        check(Arrays.equals(unpacked, plain), "the text did not come back");
        return packed.size();
    }
}
