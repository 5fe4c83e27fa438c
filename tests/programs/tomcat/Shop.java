package tomcat;

import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.util.Comparator;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import support.Run;

/** The application that Soak deploys. Each copy has its own loader, lambdas, record and proxy class. */
public class Shop extends HttpServlet {
    private static final long serialVersionUID = 1;

    record Item(String name, int price) {}

    static String page(long number) {
        return Stream.of(Run.words(new Random(number), 200).split(" "))
                .map(name -> new Item(name, name.hashCode() & 1023))
                .distinct()
                .sorted(Comparator.comparingInt(Item::price))
                .map(item -> "<li>" + item)
                .collect(Collectors.joining());
    }

    @Override
    protected void doGet(HttpServletRequest request, HttpServletResponse response) throws IOException {
        long number = Long.parseLong(request.getParameter("page"));
        Supplier<?> content = (Supplier<?>) Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {Supplier.class}, (proxy, method, unused) -> page(number));
        String page = (String) content.get();
        request.getSession().setAttribute("page", page);
        response.getWriter().print(page);
    }
}
