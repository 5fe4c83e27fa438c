package tomcat;

import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URL;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.FutureTask;
import java.util.logging.LogManager;
import org.apache.catalina.Context;
import org.apache.catalina.startup.Tomcat;
import support.Run;
import support.Scratch;

/** Tomcat serves a fixed number of requests, with sessions, to three clients on the loopback address. */
public class Driver {
    static final String ADDRESS = "127.0.0.1";
    static final int TIMEOUT_MILLISECONDS = 120_000;

    static class Pages extends HttpServlet {
        private static final long serialVersionUID = 1;

        @Override
        protected void doGet(HttpServletRequest request, HttpServletResponse response) throws IOException {
            HttpSession session = request.getSession();
            int visits = session.isNew() ? 1 : (Integer) session.getAttribute("visits") + 1;
            session.setAttribute("visits", visits);
            response.setContentType("text/plain; charset=UTF-8");
            response.getWriter().println(
                    visits + " " + Run.words(new Random(Long.parseLong(request.getParameter("page"))), 300));
        }
    }

    static String browse(int port, int client, int requests) throws IOException {
        String cookie = null;
        String checksum = "";
        for (int i = 0; i < requests; i++) {
            URL url = new URL("http", ADDRESS, port, "/?page=" + (client * requests + i));
            HttpURLConnection connection = (HttpURLConnection) url.openConnection(Proxy.NO_PROXY);
            connection.setReadTimeout(TIMEOUT_MILLISECONDS);
            if (cookie != null) {
                connection.setRequestProperty("Cookie", cookie);
            }
            try (InputStream body = connection.getInputStream()) {
                checksum = Run.checksum(checksum + new String(body.readAllBytes()));
            }
            cookie = cookie != null ? cookie : connection.getHeaderField("Set-Cookie").split(";")[0];
        }
        return checksum;
    }

    public static void main(String[] arguments) throws Exception {
        LogManager.getLogManager().reset();
        int requests = Run.size(arguments, 800, 3000);
        try (Scratch scratch = new Scratch()) {
            Tomcat tomcat = new Tomcat();
            tomcat.setBaseDir(scratch.folder.toString());
            tomcat.setPort(0);
            tomcat.getConnector().setProperty("address", ADDRESS);
            Context context = tomcat.addContext("", scratch.folder.toString());
            Tomcat.addServlet(context, "pages", new Pages()).addMapping("/");
            tomcat.start();
            try {
                List<FutureTask<String>> clients = new ArrayList<>();
                for (int client : new int[] {0, 1, 2}) {
                    clients.add(new FutureTask<>(() -> browse(tomcat.getConnector().getLocalPort(), client, requests)));
                    new Thread(clients.get(client)).start();
                }
                for (FutureTask<String> client : clients) {
                    System.out.println(client.get());
                }
            } finally {
                tomcat.stop();
                tomcat.destroy();
            }
        }
    }
}
