import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.StringReader;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.nio.charset.StandardCharsets;

/** Binary data in buffers and streams. */
public final class BufferIdioms extends Theme {
    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

    private final String text = String.join("\n", dice.words(200)).substring(0, 1024);
    private final byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
    private final byte[] piece = new byte[24];
    private final ByteBuffer heap = ByteBuffer.wrap(bytes);
    private final ByteBuffer direct = ByteBuffer.allocateDirect(1024).put(bytes);
    private final ByteBuffer heapTarget = ByteBuffer.allocate(1024);
    private final ByteBuffer directTarget = ByteBuffer.allocateDirect(1024);
    private final IntBuffer ints = direct.duplicate().clear().order(ByteOrder.nativeOrder()).asIntBuffer();

    private BufferIdioms(String[] arguments) throws Exception {
        super(arguments);
        idiom("heap-buffer-get", i -> {
            long sum = i;
            for (int k = 0; k < 1024; k += 4) {
                sum += heap.getInt(k);
            }
            return sum;
        });
        idiom("heap-buffer-put", i -> {
            heapTarget.clear();
            for (int k = 0; k < 64; k++) {
                heapTarget.put((byte) k).putShort((short) i).putLong(k);
            }
            return heapTarget.getLong(3);
        });
        idiom("direct-buffer-get", i -> {
            long sum = i;
            for (int k = 0; k < 1024; k += 4) {
                sum += direct.getInt(k);
            }
            return sum;
        });
        idiom("direct-buffer-put", i -> {
            directTarget.clear();
            for (int k = 0; k < 64; k++) {
                directTarget.put((byte) k).putShort((short) i).putLong(k);
            }
            return directTarget.getLong(3);
        });
        idiom("direct-buffer-drain", i -> {
            long sum = i;
            for (direct.position(768); direct.hasRemaining();) {
                sum += direct.get();
            }
            return sum;
        });
        idiom("direct-buffer-bulk", i -> {
            long sum = i;
            for (int k = 0; k < 16; k++) {
                direct.get(i + k, piece);
                sum += directTarget.put(k, piece).get(k);
            }
            return sum;
        });
        idiom("int-buffer-view", i -> {
            long sum = i;
            for (int k = 0; k < ints.limit(); k++) {
                sum += ints.get(k);
            }
            return sum;
        });
        idiom("buffer-slice", i -> {
            long sum = i;
            for (int k = 0; k < 16; k++) {
                sum += keep(direct.slice(i, 16 + k)).get(k);
            }
            return sum;
        });
        idiom("byte-array-view", i -> {
            long sum = i;
            for (int k = 0; k < 1024; k += 8) {
                sum = sum * 31 + (long) LONGS.get(bytes, k);
            }
            return sum;
        });
        idiom("data-output", i -> {
            ByteArrayOutputStream sink = new ByteArrayOutputStream();
            DataOutputStream out = new DataOutputStream(sink);
            for (int k = 0; k < 8; k++) {
                out.writeInt(i);
                out.writeLong(k);
                out.writeUTF("name");
            }
            return keep(sink.toByteArray()).length;
        });
        idiom("data-input", i -> {
            DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes));
            long sum = 0;
            for (int k = 0; k < 16; k++) {
                sum += in.readInt() + in.readLong();
            }
            return sum;
        });
        idiom("read-lines", i -> {
            BufferedReader reader = new BufferedReader(new StringReader(text), 256);
            long sum = 0;
            for (String line; (line = reader.readLine()) != null;) {
                sum += keep(line).length();
            }
            return sum;
        });
        idiom("charset-decode", i -> keep(StandardCharsets.UTF_8.decode(ByteBuffer.wrap(bytes, i, 512))).length());
    }

    public static void main(String[] arguments) throws Exception {
        new BufferIdioms(arguments).run();
    }
}
