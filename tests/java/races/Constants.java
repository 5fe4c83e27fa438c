package races;

/** Compiled code has no barriers on constants, whether it is called afresh, is in a loop, or is returned into. */
final class Constants extends Race {
    private static final Item[] COUNTERS = items();
    private static final Item FIRST = new Item(-1);
    private static final Item SECOND = new Item(-2);
    private static final Item THIRD = new Item(-3);

    private final Item[] own = {FIRST, SECOND, THIRD};
    private final long[] expected = new long[THREADS];
    private final long[] base = {FIRST.count, SECOND.count, THIRD.count};

    private static Item constantOf(int thread) {
        return thread == 0 ? FIRST : thread == 1 ? SECOND : THIRD;
    }

    private static void count(int thread) {
        switch (thread) {
            case 0 -> FIRST.count++;
            case 1 -> SECOND.count++;
            default -> THIRD.count++;
        }
    }

    private static void countOnReturn(int thread, int depth) {
        if (depth > 0) {
            countOnReturn(thread, depth - 1);
        } else {
            Thread.yield();
        }
        count(thread);
    }

    @Override
    void step(int thread) {
        int depth = random(60);
        countOnReturn(thread, depth);
        for (int i = 0; i < 200; i++) {
            count(thread);
            int index = ownIndex(thread);
            COUNTERS[index] = new Item(COUNTERS[index].expect(index).id);
        }
        expected[thread] += depth + 201;
        check(own[thread] == constantOf(thread), "a constant is stale");
        check(own[thread].count - base[thread] == expected[thread], "a write to a constant was lost");
    }
}
