package races;

/**
 * Loops that outlast a phase of the collector. A barrier that was hoisted out of one must not be trusted to its end.
 */
final class LongLoops extends Race {
    private static final int TURNS = 3000;

    private final Item[] items = items();
    private final int[][] numbers = new int[SIZE][8];
    private final Item[][] rings = new Item[SIZE][];

    LongLoops() {
        for (int i = 0; i < SIZE; i++) {
            rings[i] = new Item[] {new Item(0), new Item(1), new Item(2)};
        }
    }

    /** The two items are one object, and so are the two arrays, but a compiler cannot know that. */
    private static void count(Item written, Item read, int[] writtenArray, int[] readArray) {
        long start = read.count;
        for (int turn = 1; turn <= TURNS; turn++) {
            written.count++;
            writtenArray[turn & 7] = turn;
            check(read.count == start + turn && readArray[turn & 7] == turn, "a loop read a stale copy");
        }
    }

    private static void rotate(Item[] ring) {
        for (int turn = 0; turn < TURNS; turn++) {
            Item first = ring[0];
            ring[0] = ring[1];
            ring[1] = ring[2];
            ring[2] = first;
        }
    }

    @Override
    void step(int thread) {
        int index = ownIndex(thread);
        Item item = items[index];
        int[] array = numbers[index];
        long before = item.count;
        rotate(rings[index]);
        count(item, items[index], array, numbers[index]);
        check(items[index].count == before + TURNS, "a loop wrote to a stale copy");
        for (int i = 0; i < 3; i++) {
            rings[index][i].expect(i);
        }
    }
}
