import java.util.HashMap;
import java.util.Map;

/** HashMap with boxed and string keys: insertion, look-up, removal and iteration. */
public final class HashMaps extends Kernel {
    private final int[] numbers = dice.ints(parameter("keys", 60_000, 2_000), 30_000);
    private final String[] words = dice.words(numbers.length);

    private HashMaps(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new HashMaps(arguments).measure();
    }

    @Override
    long iterate() {
        Map<Integer, String> names = new HashMap<>();
        Map<String, Integer> counts = new HashMap<>();
        for (int i = 0; i < numbers.length; i++) {
            if (names.put(numbers[i], words[i]) != null) {
                names.remove(numbers[i] + 1);
            }
            counts.merge(words[i], 1, Integer::sum);
        }
        long checksum = 0;
        for (Map.Entry<Integer, String> entry : names.entrySet()) {
            checksum += (long) entry.getKey() * counts.get(entry.getValue());
        }
        return checksum;
    }
}
