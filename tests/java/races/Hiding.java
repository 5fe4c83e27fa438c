package races;

/** Moves the only reference to an object from a place that the marker has yet to visit to one that it has passed. */
final class Hiding extends Race {
    private final Item[] holders = items();
    private final Item[][] boxes = new Item[SIZE][1];
    private final int[] ids = new int[SIZE];

    Hiding() {
        for (int i = 0; i < SIZE; i++) {
            ids[i] = i;
            put(i, new Item(i));
        }
    }

    private Item take(int index) {
        Item item = index % 2 == 0 ? holders[index].link : boxes[index][0];
        put(index, null);
        return item.expect(ids[index]);
    }

    private void put(int index, Item item) {
        if (index % 2 == 0) {
            holders[index].link = item;
        } else {
            boxes[index][0] = item;
        }
    }

    @Override
    void step(int thread) {
        int a = ownIndex(thread);
        int b = ownIndex(thread);
        if (a != b) {
            Item first = take(a);
            Item second = take(b);
            put(a, second);
            put(b, first);
            ids[a] = second.id;
            ids[b] = first.id;
        }
    }
}
