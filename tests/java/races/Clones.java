package races;

/** A clone takes its original's place, so its references must be as good as ones that were stored singly. */
final class Clones extends Race {
    private static final int WIDTH = 4;

    private final Item[] holders = items();
    private final Item[][] arrays = new Item[SIZE][WIDTH];
    private final long[] counts = new long[SIZE];

    Clones() {
        for (int i = 0; i < SIZE; i++) {
            holders[i].link = new Item(-i);
            for (int j = 0; j < WIDTH; j++) {
                arrays[i][j] = new Item(i + j);
            }
        }
    }

    @Override
    void step(int thread) throws CloneNotSupportedException {
        int index = ownIndex(thread);
        holders[index].count++;
        holders[index] = holders[index].copy();
        arrays[index] = arrays[index].clone();
        check(holders[index].count == ++counts[index], "a clone was made from a stale copy");

        int other = ownIndex(thread);
        int column = random(WIDTH);
        holders[other].expect(other).link.expect(-other);
        arrays[other][column].expect(other + column);
    }
}
