package library;

import com.sun.net.httpserver.HttpServer;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.Signature;
import javax.net.ssl.SSLContext;
import support.Show;

/** The library's larger network stacks, on the loopback address, and the arithmetic of their cryptography. */
public class Network {
    static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    static void http() throws Exception {
        HttpServer server = HttpServer.create(new InetSocketAddress(LOOPBACK, 0), 0);
        server.createContext("/", exchange -> {
            exchange.sendResponseHeaders(200, 0);
            exchange.getRequestBody().transferTo(exchange.getResponseBody());
            exchange.close();
        });
        server.start();
        URI address = new URI("http", null, LOOPBACK.getHostAddress(), server.getAddress().getPort(), "/", null, null);
        HttpRequest request = HttpRequest.newBuilder(address).POST(HttpRequest.BodyPublishers.ofString("echo")).build();
        HttpClient client = HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).build();
        Show.result("http", () -> client.sendAsync(request, HttpResponse.BodyHandlers.ofString()).get().body());
        server.stop(0);
    }

    static void signature(String keys, String algorithm) throws Exception {
        KeyPair pair = KeyPairGenerator.getInstance(keys).generateKeyPair();
        Signature signature = Signature.getInstance(algorithm);
        signature.initSign(pair.getPrivate());
        signature.update((byte) 1);
        byte[] signed = signature.sign();
        signature.initVerify(pair.getPublic());
        signature.update((byte) 1);
        Show.value(algorithm, signature.verify(signed));
    }

    public static void main(String[] arguments) throws Exception {
        http();
        try (DatagramSocket socket = new DatagramSocket(0, LOOPBACK)) {
            DatagramPacket packet = new DatagramPacket(new byte[8], 8);
            socket.send(new DatagramPacket(new byte[] {1, 2}, 2, socket.getLocalSocketAddress()));
            socket.receive(packet);
            Show.value("datagram", packet.getLength(), packet.getData());
        }
        Show.value("tls", (Object) SSLContext.getDefault().getDefaultSSLParameters().getProtocols());
        signature("EC", "SHA256withECDSA");
        signature("Ed25519", "Ed25519");
    }
}
