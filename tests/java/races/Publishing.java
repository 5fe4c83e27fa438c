package races;

/** New objects, which the collector never scans in their first cycle, become the only way to reach old ones. */
final class Publishing extends Race {
    record Wrapper(Item item, Object[] alsoItem) {}

    private final Wrapper[] wrappers = new Wrapper[SIZE];

    Publishing() {
        for (Item item : items()) {
            wrappers[item.id] = new Wrapper(item, new Object[] {item});
        }
    }

    @Override
    void step(int thread) {
        // The slots are shared without a lock, so this also relies on final fields being set before they are seen.
        int index = random(SIZE);
        Wrapper old = wrappers[index];
        check(old.item.expect(index) == old.alsoItem[0], "a new object holds a stale reference");
        wrappers[index] = new Wrapper(old.item, new Object[] {old.item});
    }
}
