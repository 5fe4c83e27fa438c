/**
 * A large live set that never changes (2^live-depth nodes) beside short-lived trees: the worst case for a collector
 * that marks everything in every cycle. Heap: 2 GB, or 64 MB for size=small.
 */
public final class StillLiveSet extends Benchmark {
    private final int liveDepth = parameter("live-depth", 25, 19);
    private final int garbageDepth = parameter("garbage-depth", 10, 10);
    private final int garbageTrees = parameter("garbage-trees", 500_000, 12_000);
    private Tree live;

    private StillLiveSet(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new StillLiveSet(arguments).run();
    }

    @Override
    void setUp() {
        live = new Tree(liveDepth);
    }

    @Override
    long iterate() {
        long nodes = 0;
        for (int i = 0; i < garbageTrees; i++) {
            nodes += new Tree(garbageDepth).checkedSize(garbageDepth);
        }
        return mix(nodes, live.checkedSize(liveDepth));
    }
}
