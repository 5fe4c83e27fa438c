package races;

/** Threads start and end during a cycle. What one recorded for the marker must outlive it. */
final class ShortLivedThreads extends Race {
    private final Item[] holders = items();

    ShortLivedThreads() {
        for (Item holder : holders) {
            holder.link = new Item(-holder.id);
        }
    }

    @Override
    void step(int thread) throws InterruptedException {
        int index = ownIndex(thread);
        Thread helper = new Thread(() -> {
            Item replacement = new Item(index);
            replacement.link = holders[index].link;
            holders[index].link = null;
            holders[index] = replacement;
        });
        helper.start();
        helper.getStackTrace();
        helper.join();
        holders[index].link.expect(-index);
    }

    @Override
    void finish() {
        for (int i = 0; i < SIZE; i++) {
            holders[i].expect(i).link.expect(-i);
        }
    }
}
