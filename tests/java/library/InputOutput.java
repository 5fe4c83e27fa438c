package library;

import java.io.FileInputStream;
import java.io.RandomAccessFile;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.Pipe;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.FutureTask;
import support.Scratch;
import support.Show;

/** Files, channels and loopback sockets, and threads that block in them. */
public class InputOutput {
    static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    static void files(Path folder) throws Exception {
        Path file = Files.writeString(folder.resolve("caf\u00e9 \u20ac.txt"), "first\nsecond\n");
        try (RandomAccessFile access = new RandomAccessFile(file.toFile(), "rw")) {
            MappedByteBuffer mapped = access.getChannel().map(FileChannel.MapMode.READ_WRITE, 0, 13);
            mapped.put(0, (byte) 'F');
            mapped.force();
            Show.value("random access", access.readLine(), access.length(), mapped.getInt(1),
                    access.getChannel().tryLock().isValid());
        }
        Show.value("files", Files.readAllLines(file), folder.toFile().list(), Files.isRegularFile(file));
        Show.kind("absent", () -> new FileInputStream(folder.resolve("absent").toFile()));
        Show.kind("exists", () -> Files.createFile(file));
        try (FileSystem zip = FileSystems.newFileSystem(folder.resolve("a.zip"), Map.of("create", "true"))) {
            Show.value("zip", Files.size(Files.copy(file, zip.getPath("entry"))));
        }
        Show.value("image", Files.exists(Path.of(URI.create("jrt:/java.base/java/lang/Object.class"))));
    }

    static void sockets() throws Exception {
        try (ServerSocket server = new ServerSocket(0, 1, LOOPBACK)) {
            FutureTask<Long> echo = new FutureTask<>(() -> {
                try (Socket socket = server.accept()) {
                    return socket.getInputStream().transferTo(socket.getOutputStream());
                }
            });
            new Thread(echo).start();
            // A thread that is blocked in the kernel must not hold up a collection.
            System.gc();
            try (Socket client = new Socket(LOOPBACK, server.getLocalPort())) {
                client.getOutputStream().write("hello".getBytes());
                client.shutdownOutput();
                Show.value("echo", new String(client.getInputStream().readAllBytes()), echo.get());
            }
            server.setSoTimeout(10);
            Show.result("timeout", server::accept);
        }
    }

    static void channels() throws Exception {
        try (ServerSocketChannel server = ServerSocketChannel.open().bind(new InetSocketAddress(LOOPBACK, 0));
                SocketChannel client = SocketChannel.open(server.getLocalAddress());
                SocketChannel accepted = server.accept();
                Selector selector = Selector.open()) {
            accepted.configureBlocking(false).register(selector, SelectionKey.OP_READ);
            client.write(ByteBuffer.allocateDirect(1));
            Show.value("selected", selector.select(), accepted.read(ByteBuffer.allocate(8)));
        }
        Pipe pipe = Pipe.open();
        Thread reader =
                new Thread(() -> Show.kind("interrupted read", () -> pipe.source().read(ByteBuffer.allocate(1))));
        reader.start();
        Thread.sleep(20);
        reader.interrupt();
        reader.join();
    }

    public static void main(String[] arguments) throws Exception {
        try (Scratch scratch = new Scratch()) {
            files(scratch.folder);
        }
        sockets();
        channels();
    }
}
