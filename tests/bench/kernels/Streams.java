import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Lambdas, method references and stream pipelines, which are fast only when inlined. */
public final class Streams extends Kernel {
    private final List<String> words = Arrays.asList(dice.words(parameter("words", 80_000, 1_000)));

    private Streams(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Streams(arguments).measure();
    }

    @Override
    long iterate() {
        long squares = IntStream.range(0, 4 * words.size()).filter(n -> n % 3 != 0).mapToLong(n -> (long) n * n).sum();
        Map<Character, Long> byInitial = words.stream()
                .filter(word -> word.length() > 4)
                .collect(Collectors.groupingBy(word -> word.charAt(0), Collectors.counting()));
        int lengths = words.stream().map(String::length).reduce(0, Integer::sum);
        return mix(mix(squares, byInitial.hashCode()), lengths);
    }
}
