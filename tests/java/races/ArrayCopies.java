package races;

import java.util.Arrays;

/** Rows of references move by bulk copies alone, which must keep what they move and what they overwrite. */
final class ArrayCopies extends Race {
    private static final int WIDTH = 5;

    private final Object[][] rows = new Object[SIZE][];
    private final int[] firstIds = new int[SIZE];

    ArrayCopies() {
        for (int i = 0; i < SIZE; i++) {
            int first = firstIds[i] = i * WIDTH;
            rows[i] = i % 2 == 0 ? new Object[WIDTH] : new Item[WIDTH]; // so some copies check each element
            Arrays.setAll(rows[i], column -> new Item(first + column));
        }
    }

    @Override
    void step(int thread) {
        int a = ownIndex(thread);
        int b = ownIndex(thread);
        Item[] spare = new Item[WIDTH + 1];
        int count = WIDTH - random(2); // a copy of constant size is compiled in another way
        System.arraycopy(rows[a], 0, spare, 0, WIDTH);
        System.arraycopy(rows[b], 0, rows[a], 0, count);
        System.arraycopy(rows[b], count, rows[a], count, WIDTH - count);
        System.arraycopy(spare, 0, spare, 1, WIDTH);
        if (random(2) == 0) {
            System.arraycopy(spare, 1, rows[b], 0, WIDTH);
        } else {
            rows[b] = Arrays.copyOfRange(spare, 1, WIDTH + 1, Object[].class);
        }
        int first = firstIds[a];
        firstIds[a] = firstIds[b];
        firstIds[b] = first;

        int row = ownIndex(thread);
        int column = random(WIDTH);
        ((Item) rows[row][column]).expect(firstIds[row] + column);
    }
}
