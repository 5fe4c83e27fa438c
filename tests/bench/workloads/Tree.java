/** A complete binary tree of the smallest possible nodes. */
final class Tree {
    private final Tree left;
    private final Tree right;

    /** Builds 2^depth - 1 nodes. */
    Tree(int depth) {
        left = depth > 1 ? new Tree(depth - 1) : null;
        right = depth > 1 ? new Tree(depth - 1) : null;
    }

    /** Walks the whole tree, and fails unless it is as it was built. */
    long checkedSize(int depth) {
        long size = size();
        Benchmark.check(size == (1L << depth) - 1, "a tree lost or gained nodes");
        return size;
    }

    private long size() {
        return left == null ? 1 : 1 + left.size() + right.size();
    }
}
