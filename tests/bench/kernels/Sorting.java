import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.TreeMap;

/** Comparisons: sorts primitives, sorts objects with a comparator, and fills a TreeMap. */
public final class Sorting extends Kernel {
    private final int[] numbers = dice.ints(parameter("items", 10_000, 1_000), 1_000_000);

    private record Item(int group, int weight) {}

    private Sorting(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Sorting(arguments).measure();
    }

    @Override
    long iterate() {
        int[] sorted = numbers.clone();
        Arrays.sort(sorted);
        List<Item> items = new ArrayList<>();
        TreeMap<Integer, Item> byWeight = new TreeMap<>();
        for (int number : numbers) {
            Item item = new Item(number % 100, number);
            items.add(item);
            byWeight.put(number, item);
        }
        items.sort(Comparator.comparingInt(Item::group).thenComparingInt(Item::weight));
        long checksum = byWeight.headMap(sorted[sorted.length / 2]).size();
        for (Item item : items) {
            checksum = mix(checksum, item.weight());
        }
        return checksum;
    }
}
