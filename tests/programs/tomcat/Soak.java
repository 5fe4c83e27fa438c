package tomcat;

import java.io.IOException;
import java.io.InputStream;
import java.lang.management.ManagementFactory;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.logging.LogManager;
import org.apache.catalina.Context;
import org.apache.catalina.core.StandardContext;
import org.apache.catalina.startup.Tomcat;
import support.Scratch;

/** Tomcat under a bounded load, with a new application and new client threads all the time. It watches its memory. */
public class Soak {
    static final int DEPLOYMENT_MILLISECONDS = 2000;
    static final int CLIENTS = 20;
    static final int REQUESTS = 10;

    static Void browse(int port, String path, long firstPage) throws IOException, InterruptedException {
        for (long page = firstPage; page < firstPage + REQUESTS; page++) {
            URL url = new URL("http", Driver.ADDRESS, port, path + "/?page=" + page);
            HttpURLConnection connection = (HttpURLConnection) url.openConnection(Proxy.NO_PROXY);
            connection.setReadTimeout(Driver.TIMEOUT_MILLISECONDS);
            try (InputStream body = connection.getInputStream()) {
                if (!new String(body.readAllBytes()).equals(Shop.page(page))) {
                    throw new IllegalStateException("page " + page + " is wrong");
                }
            }
            Thread.sleep(DEPLOYMENT_MILLISECONDS / REQUESTS);
        }
        return null;
    }

    /** An application's loader looks here before it asks its parent. */
    static Path unpackShop(Path folder) throws IOException {
        Path classes = Files.createDirectories(folder.resolve("shop/WEB-INF/classes/tomcat"));
        for (String name : List.of("Shop.class", "Shop$Item.class")) {
            try (InputStream bytes = Soak.class.getResourceAsStream(name)) {
                Files.copy(bytes, classes.resolve(name));
            }
        }
        return folder.resolve("shop");
    }

    static void serveOneDeployment(Tomcat tomcat, Path shop, long number) throws Exception {
        Context context = new StandardContext();
        context.setPath("/shop");
        context.setDocBase(shop.toString());
        // Tomcat.FixContextListener would add an authenticator too, which Tomcat never lets go of.
        context.addLifecycleListener(event -> context.setConfigured(true));
        Tomcat.addServlet(context, "shop", Shop.class.getName()).addMapping("/");
        tomcat.getHost().addChild(context);
        List<FutureTask<Void>> clients = new ArrayList<>();
        for (int client = 0; client < CLIENTS; client++) {
            long firstPage = (number * CLIENTS + client) * REQUESTS;
            clients.add(new FutureTask<>(() -> browse(tomcat.getConnector().getLocalPort(), "/shop", firstPage)));
            new Thread(clients.get(client)).start();
        }
        for (FutureTask<Void> client : clients) {
            client.get();
        }
        tomcat.getHost().removeChild(context);
    }

    static double residentMegabytes() throws IOException {
        return Files.readAllLines(Path.of("/proc/self/status")).stream()
                .filter(line -> line.startsWith("VmRSS:"))
                .mapToDouble(line -> Double.parseDouble(line.replaceAll("\\D", "")) / 1024)
                .sum();
    }

    static double median(List<Double> samples) {
        return samples.stream().sorted().toList().get(samples.size() / 2);
    }

    public static void main(String[] arguments) throws Exception {
        LogManager.getLogManager().reset();
        double minutes = 60;
        for (String argument : arguments) {
            minutes = argument.startsWith("minutes=") ? Double.parseDouble(argument.split("=")[1]) : minutes;
        }
        List<Double> resident = new ArrayList<>();
        try (Scratch scratch = new Scratch()) {
            Path shop = unpackShop(scratch.folder);
            Tomcat tomcat = new Tomcat();
            tomcat.setBaseDir(scratch.folder.toString());
            tomcat.setPort(0);
            tomcat.getConnector().setProperty("address", Driver.ADDRESS);
            tomcat.start();
            try {
                long end = System.nanoTime() + (long) (minutes * 60e9);
                while (System.nanoTime() < end || resident.size() < 4) {
                    serveOneDeployment(tomcat, shop, resident.size());
                    resident.add(residentMegabytes());
                    System.out.printf("deployment %d: %.1f MB, %d classes%n", resident.size(),
                            resident.get(resident.size() - 1),
                            ManagementFactory.getClassLoadingMXBean().getLoadedClassCount());
                }
            } finally {
                tomcat.stop();
                tomcat.destroy();
            }
        }
        for (int quarter = 0, count = resident.size(); quarter < 4; quarter++) {
            System.out.println("metric resident_" + (quarter + 1) + "_mb "
                    + median(resident.subList(quarter * count / 4, (quarter + 1) * count / 4)));
        }
    }
}
