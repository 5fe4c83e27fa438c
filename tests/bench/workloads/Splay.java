/**
 * A splay tree under steady replacement. Every operation rewrites old objects, so this leans on the store barriers.
 * Heap: 1 GB, or 64 MB for size=small.
 */
public final class Splay extends Benchmark {
    private static final int PAYLOAD_DEPTH = 5;

    private final int nodes = parameter("nodes", 200_000, 8_000);
    private final int operations = parameter("operations", 700_000, 200_000);
    private Node root;

    private static final class Node {
        final long key;
        final Tree payload;
        Node left;
        Node right;

        Node(long key, Tree payload) {
            this.key = key;
            this.payload = payload;
        }
    }

    private Splay(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Splay(arguments).run();
    }

    @Override
    long iterate() {
        Dice dice = new Dice(3);
        root = new Node(0, new Tree(PAYLOAD_DEPTH));
        for (int i = 0; i < nodes; i++) {
            insert(dice.next());
        }
        long checksum = 0;
        for (int i = 0; i < operations; i++) {
            insert(dice.next());
            checksum = mix(checksum, removeNearest(dice.next()));
        }
        return checksum;
    }

    private void insert(long key) {
        Node top = splay(root, key);
        root = new Node(key, new Tree(PAYLOAD_DEPTH));
        if (key < top.key) {
            root.left = top.left;
            root.right = top;
            top.left = null;
        } else {
            root.right = top.right;
            root.left = top;
            top.right = null;
        }
    }

    private long removeNearest(long key) {
        Node removed = splay(root, key);
        if (removed.left == null) {
            root = removed.right;
        } else {
            root = splay(removed.left, Long.MAX_VALUE);
            check(root.right == null && root.key <= removed.key, "the tree is out of order");
            root.right = removed.right;
        }
        return removed.key + removed.payload.checkedSize(PAYLOAD_DEPTH);
    }

    /** Top-down splaying (Sleator and Tarjan): returns the new top, which holds the key or a neighbour of it. */
    private static Node splay(Node top, long key) {
        Node sides = new Node(0, null);
        Node smaller = sides;
        Node larger = sides;
        while (key != top.key) {
            if (key < top.key) {
                top = top.left != null && key < top.left.key ? rotateRight(top) : top;
                if (top.left == null) {
                    break;
                }
                larger.left = top;
                larger = top;
                top = top.left;
            } else {
                top = top.right != null && key > top.right.key ? rotateLeft(top) : top;
                if (top.right == null) {
                    break;
                }
                smaller.right = top;
                smaller = top;
                top = top.right;
            }
        }
        smaller.right = top.left;
        larger.left = top.right;
        top.left = sides.right;
        top.right = sides.left;
        return top;
    }

    private static Node rotateRight(Node parent) {
        Node child = parent.left;
        parent.left = child.right;
        child.right = parent;
        return child;
    }

    private static Node rotateLeft(Node parent) {
        Node child = parent.right;
        parent.right = child.left;
        child.left = parent;
        return child;
    }
}
