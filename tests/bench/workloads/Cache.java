import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The cache of Aleksey Shipilev's Shenandoah talk: a LinkedHashMap in access order, with 90% reads and a 90% hit rate.
 * It holds about `megabytes`, or `share` percent of the heap. Heap: 2 GB, or 64 MB for size=small.
 */
public final class Cache extends Benchmark {
    /** The map's entry and slot, the key and the array's header, with 64-bit references. */
    private static final int ENTRY_OVERHEAD = 104;

    private final int megabytes = parameter("megabytes", 1024, 16);
    private final int share = parameter("share", 0, 0);
    private final int valueBytes = Math.max(1, parameter("value-bytes", 920, 920));
    private final int operations = parameter("operations", 8_000_000, 1_500_000);

    private Cache(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Cache(arguments).run();
    }

    @Override
    long iterate() {
        long bytes = share > 0 ? Runtime.getRuntime().maxMemory() / 100 * share : (long) megabytes << 20;
        int capacity = (int) (bytes / (valueBytes + ENTRY_OVERHEAD));
        Map<Integer, byte[]> cache = newCache(capacity);
        for (int key = 0; key < capacity; key++) {
            cache.put(key, load(key));
        }
        Dice dice = new Dice(2);
        long hits = 0;
        for (int i = 0; i < operations; i++) {
            int key = dice.below(capacity + capacity / 9);
            byte[] value = dice.below(10) == 0 ? null : cache.get(key);
            if (value == null) {
                cache.put(key, load(key));
            } else {
                check(value[key % valueBytes] == stamp(key), "a cached value changed");
                hits++;
            }
        }
        return mix(hits, cache.size());
    }

    private static Map<Integer, byte[]> newCache(int capacity) {
        return new LinkedHashMap<>(capacity / 3 * 4 + 4, 0.75f, true) {
            private static final long serialVersionUID = 1;

            @Override
            protected boolean removeEldestEntry(Map.Entry<Integer, byte[]> eldest) {
                return size() > capacity;
            }
        };
    }

    private byte[] load(int key) {
        byte[] value = new byte[valueBytes];
        value[key % valueBytes] = stamp(key);
        return value;
    }

    private static byte stamp(int key) {
        return (byte) (key % 255 + 1);
    }
}
