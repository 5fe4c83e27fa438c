import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The heap that ordinary data takes: a map from short strings to lists of one number, in bytes for each entry. */
final class Footprint extends Benchmark {
    private final int entries = parameter("entries", 1_000_000, 20_000);

    private Footprint(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Footprint(arguments).run();
    }

    private static long usedAfterCollecting() {
        System.gc();
        System.gc();
        return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
    }

    private static Map<String, List<Integer>> build(int entries) {
        Map<String, List<Integer>> map = new HashMap<>();
        for (int i = 0; i < entries; i++) {
            map.computeIfAbsent("key" + i, key -> new ArrayList<>()).add(i);
        }
        return map;
    }

    @Override
    long iterate() {
        Map<String, List<Integer>> map = build(entries);
        long with = usedAfterCollecting();
        long checksum = map.hashCode();
        map = null; // afterwards, so that what start-up leaves on the heap is gone from both readings
        report("entry_bytes", (double) (with - usedAfterCollecting()) / entries);
        return checksum;
    }
}
