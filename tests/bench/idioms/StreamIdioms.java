import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Short pipelines, and functions as values. */
public final class StreamIdioms extends Theme {
    private record Order(String customer, int amount) {}

    private final List<String> words = List.of(dice.words(INPUTS));
    private final List<Order> orders = words.stream().map(word -> new Order(word, dice.below(500))).toList();

    private StreamIdioms(String[] arguments) throws Exception {
        super(arguments);
        idiom("stream-filter-list", i -> words.stream().filter(word -> word.length() > i % 7).toList().size());
        idiom("stream-sum", i -> orders.stream().mapToInt(Order::amount).sum());
        idiom("stream-range", i -> IntStream.range(0, 100).map(k -> k * i).filter(k -> k % 3 == 0).sum());
        idiom("stream-grouping",
              i -> orders.stream().collect(Collectors.groupingBy(order -> order.amount() % 8)).size());
        idiom("stream-joining", i -> words.stream().limit(16).collect(Collectors.joining(", ")).length());
        idiom("stream-any-match", i -> words.stream().anyMatch(words.get(i)::equals) ? 1 : 0);
        idiom("stream-flat-map", i -> words.stream().limit(8).flatMap(word -> Stream.of(word, "a")).distinct().count());
        idiom("optional-chain", i -> {
            long sum = i;
            for (String word : words) {
                sum += Optional.of(word).filter(text -> text.length() > 5).map(String::length).orElse(i);
            }
            return sum;
        });
    }

    public static void main(String[] arguments) throws Exception {
        new StreamIdioms(arguments).run();
    }
}
