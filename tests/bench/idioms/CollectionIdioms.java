import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.PriorityQueue;
import java.util.TreeMap;
import java.util.WeakHashMap;

/** Lists, sets, maps and queues, mostly small ones. */
public final class CollectionIdioms extends Theme {
    private enum Colour { RED, GREEN, BLUE, CYAN, MAGENTA, YELLOW }

    private static final Colour[] COLOURS = Colour.values();

    private final String[] words = dice.words(INPUTS);
    private final int[] numbers = dice.ints(INPUTS, 10_000);
    private final List<String> list = new ArrayList<>(List.of(words));
    private final Map<String, Integer> lengths = new HashMap<>();
    private final TreeMap<Integer, String> sorted = new TreeMap<>();
    private final Map<Object, Integer> identities = new IdentityHashMap<>();
    private final Map<String, Integer> weak = new WeakHashMap<>();
    private final Map<String, Integer> recent = new LinkedHashMap<>(16, 0.75f, true);

    private CollectionIdioms(String[] arguments) throws Exception {
        super(arguments);
        for (int k = 0; k < INPUTS; k++) {
            lengths.put(words[k], words[k].length());
            sorted.put(numbers[k], words[k]);
            identities.put(words[k], k);
        }
        weak.putAll(lengths);
        recent.putAll(lengths);
        idiom("list-grow", i -> {
            List<String> grown = new ArrayList<>();
            for (String word : words) {
                grown.add(word);
            }
            return keep(grown).size();
        });
        idiom("list-iterate", i -> {
            long sum = i;
            for (String word : list) {
                sum += word.length();
            }
            return sum;
        });
        idiom("list-insert-remove", i -> {
            long sum = i;
            for (int k = 0; k < 8; k++) {
                list.add(56 + k, words[i]);
                sum += list.remove(56 + k).length();
            }
            return sum;
        });
        idiom("list-copy", i -> keep(new ArrayList<>(list)).size() + keep(list.toArray(new String[0])).length);
        idiom("list-of", i -> {
            long sum = i;
            for (int k = 0; k < 8; k++) {
                sum += keep(List.of(words[i], words[k], "c")).indexOf("c");
            }
            return sum;
        });
        idiom("list-sort", i -> {
            List<String> copy = new ArrayList<>(list.subList(i / 2, i / 2 + 24));
            copy.sort(Comparator.comparingInt(String::length).thenComparing(Comparator.naturalOrder()));
            return copy.get(5).hashCode();
        });
        idiom("map-get", i -> {
            long sum = i;
            for (String word : words) {
                sum += lengths.get(word);
            }
            return sum;
        });
        idiom("map-count", i -> {
            Map<Integer, Integer> counts = new HashMap<>();
            for (int number : numbers) {
                counts.merge(number % (i + 8), 1, Integer::sum);
            }
            return counts.size();
        });
        idiom("map-entries", i -> {
            long sum = i;
            for (Map.Entry<String, Integer> entry : lengths.entrySet()) {
                sum += entry.getKey().length() * entry.getValue();
            }
            return sum;
        });
        idiom("map-access-order", i -> {
            long sum = i;
            for (String word : words) {
                sum += recent.get(word);
            }
            return sum;
        });
        idiom("map-identity", i -> {
            long sum = i;
            for (String word : words) {
                sum += identities.get(word);
            }
            return sum;
        });
        idiom("map-weak", i -> {
            long sum = i;
            for (String word : words) {
                sum += weak.get(word);
            }
            return sum;
        });
        idiom("tree-floor", i -> {
            long sum = i;
            for (int number : numbers) {
                sum += Objects.hashCode(sorted.floorKey(number + i));
            }
            return sum;
        });
        idiom("set-copy", i -> keep(new HashSet<>(list.subList(0, 16))).size());
        idiom("enum-set-map", i -> {
            Map<Colour, String> names = new EnumMap<>(Colour.class);
            for (Colour colour : EnumSet.complementOf(EnumSet.of(COLOURS[i % 6]))) {
                names.put(colour, words[i]);
            }
            return keep(names).size();
        });
        idiom("priority-queue", i -> {
            PriorityQueue<Integer> queue = new PriorityQueue<>();
            for (int number : numbers) {
                queue.add(number ^ i);
                if (queue.size() > 16) {
                    queue.poll();
                }
            }
            return queue.peek();
        });
        idiom("deque", i -> {
            ArrayDeque<String> queue = new ArrayDeque<>();
            for (String word : words) {
                queue.addLast(word);
                if (queue.size() > 10) {
                    queue.removeFirst();
                }
            }
            return queue.getFirst().length();
        });
        idiom("bit-set", i -> {
            BitSet bits = new BitSet();
            for (int number : numbers) {
                bits.set(number % 1000);
            }
            return bits.cardinality() + bits.nextSetBit(i);
        });
    }

    public static void main(String[] arguments) throws Exception {
        new CollectionIdioms(arguments).run();
    }
}
