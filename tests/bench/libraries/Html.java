import org.jsoup.Jsoup;
import org.jsoup.nodes.Document;

/** jsoup: parses a page, selects from it and writes it out. */
public final class Html extends LibraryKernel {
    private final int rows = parameter("rows", 500, 20);
    private String page;

    private Html(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Html(arguments).measure();
    }

    @Override
    void setUp() {
        StringBuilder html = new StringBuilder("<title>Rows</title><table>");
        for (int i = 0; i < rows; i++) {
            html.append(i % 2 == 0 ? "<tr>" : "<tr class=odd>").append("<td><b>").append(text(4)).append("</b> &amp; ");
            html.append("<a href='/").append(text(1)).append("'>").append(text(2));
            html.append("</a><td><p>").append(text(9));
        }
        page = html.toString();
    }

    @Override
    long iterate() {
        Document document = Jsoup.parse(page);
        return mix(document.select("tr.odd a[href^=/a]").text().hashCode(), document.outerHtml().hashCode());
    }
}
