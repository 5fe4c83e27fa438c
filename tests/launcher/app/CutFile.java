package app;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.util.List;

/** Touches a mapped file after cutting it short, last with a copy that has been compiled. */
public final class CutFile {
    public static void main(String[] arguments) throws IOException {
        try (RandomAccessFile file = new RandomAccessFile(arguments[0], "rw")) {
            ByteBuffer buffer = file.getChannel().map(FileChannel.MapMode.READ_WRITE, 0, 1 << 20);
            byte[] piece = new byte[100];
            Runnable copy = () -> buffer.get(8192, piece);
            for (int i = 0; i < 20_000; i++) {
                copy.run();
            }
            file.setLength(0);
            List<Runnable> accesses = List.of(() -> System.out.println(buffer.getInt(8192)), () -> buffer.put(8192, (byte) 1),
                    () -> buffer.get(0, new byte[100_000]), copy);
            for (Runnable access : accesses) {
                try {
                    access.run();
                } catch (InternalError e) {
                    System.out.println(e.getMessage());
                }
            }
        }
    }
}
