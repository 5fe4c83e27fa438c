import com.google.gson.Gson;
import com.google.gson.JsonParser;
import java.util.Arrays;
import java.util.List;

/** Gson: writes objects by reflection, and reads them back as objects and as a tree. */
public final class Json extends LibraryKernel {
    private final Gson gson = new Gson();
    private final Order[] orders = new Order[parameter("orders", 1000, 20)];

    private static final class Order {
        long number;
        String customer;
        List<String> items;
        int[] prices;
    }

    private Json(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Json(arguments).measure();
    }

    @Override
    void setUp() {
        for (int i = 0; i < orders.length; i++) {
            orders[i] = new Order();
            orders[i].number = dice.next();
            orders[i].customer = text(3);
            orders[i].items = Arrays.asList(dice.words(5));
            orders[i].prices = dice.ints(5, 10_000);
        }
    }

    @Override
    long iterate() {
        String json = gson.toJson(orders);
        Order[] copies = gson.fromJson(json, Order[].class);
        check(copies[3].items.equals(orders[3].items), "an order did not come back");
        return mix(json.hashCode(), JsonParser.parseString(json).getAsJsonArray().size());
    }
}
