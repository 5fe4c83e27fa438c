/**
 * The LRU test of the Shenandoah paper (PPPJ 2016): allocates 10,000 trees of 1.25 MB and keeps the latest 1,000.
 * Everything lives just long enough to defeat a generational collector. Heap: 4 GB, or 64 MB for size=small.
 */
public final class Lru extends Benchmark {
    private final int trees = parameter("trees", 10_000, 2_000);
    private final int kept = parameter("kept", 1_000, 100);
    private final int depth = parameter("depth", 15, 12);

    /** 40 bytes on HotSpot and under lrb. */
    private static final class Node {
        final Node left;
        final Node right;
        final long page;
        final long position;

        Node(long page, long position, int depth) {
            this.page = page;
            this.position = position;
            left = depth > 1 ? new Node(page, 2 * position, depth - 1) : null;
            right = depth > 1 ? new Node(page, 2 * position + 1, depth - 1) : null;
        }
    }

    private Lru(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Lru(arguments).run();
    }

    @Override
    long iterate() {
        Node[] cache = new Node[kept];
        Dice dice = new Dice(1);
        long checksum = 0;
        for (int page = 0; page < trees; page++) {
            if (page >= kept) {
                checksum = mix(checksum, checkPath(cache[page % kept], page - kept, dice.next()));
            }
            cache[page % kept] = new Node(page, 1, depth);
        }
        for (int page = Math.max(0, trees - kept); page < trees; page++) {
            checksum = mix(checksum, checkPath(cache[page % kept], page, dice.next()));
        }
        return checksum;
    }

    /** Follows one path to a leaf: a walk of the whole tree would cost as much as building it. */
    private long checkPath(Node root, long page, long turns) {
        Node node = root;
        long position = 1;
        for (int level = 1; level < depth; level++) {
            long turn = turns >>> level & 1;
            node = turn == 0 ? node.left : node.right;
            position = 2 * position + turn;
            check(node.page == page && node.position == position, "a cached tree changed");
        }
        return node.position;
    }
}
