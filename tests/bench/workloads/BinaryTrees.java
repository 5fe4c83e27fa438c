/** Short-lived trees of many sizes beside one that stays. Heap: 1 GB, or 64 MB for size=small. */
public final class BinaryTrees extends Benchmark {
    private final int depth = parameter("depth", 22, 16);

    private BinaryTrees(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new BinaryTrees(arguments).run();
    }

    @Override
    long iterate() {
        Tree lasting = new Tree(depth);
        long checksum = 0;
        for (int smaller = 4; smaller <= depth; smaller += 4) {
            for (long i = 16L << (depth - smaller); i > 0; i--) {
                checksum = mix(checksum, new Tree(smaller).checkedSize(smaller));
            }
        }
        return mix(checksum, lasting.checkedSize(depth));
    }
}
