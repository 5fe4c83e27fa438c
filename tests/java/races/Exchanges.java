package races;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;

/** A compare-and-set succeeds exactly when the slot holds the expected object, and atomic updates are never lost. */
final class Exchanges extends Race {
    private static final VarHandle SLOT = MethodHandles.arrayElementVarHandle(Item[].class);

    private final Item[] known = items();
    private final Item[] slots = known.clone();
    private final AtomicReferenceArray<Item> swapped = new AtomicReferenceArray<>(items());
    private final AtomicReference<Item> contended = new AtomicReference<>(new Item(0));
    private final AtomicLongArray counters = new AtomicLongArray(16);
    private final int[] steps = new int[THREADS];

    @Override
    void step(int thread) {
        int index = ownIndex(thread);
        Item expected = known[index];
        expected.count++;
        Item next = random(4) == 0 ? new Item(index) : expected;
        check(!SLOT.compareAndSet(slots, index, known[(index + 1) % SIZE], next),
                "an exchange with the wrong object succeeded");
        check(index % 2 == 0 ? SLOT.compareAndSet(slots, index, expected, next)
                             : (Item) SLOT.compareAndExchange(slots, index, expected, next) == expected,
                "an exchange failed for no reason");
        known[index] = next;

        swapped.set(index, swapped.getAndSet(index, null).expect(index));
        Item seen;
        do {
            seen = contended.get();
        } while (!contended.compareAndSet(seen, new Item(seen.id + 1)));
        counters.incrementAndGet(index % counters.length());
        steps[thread]++;
    }

    @Override
    void finish() {
        int total = Arrays.stream(steps).sum();
        contended.get().expect(total);
        long counted = 0;
        for (int i = 0; i < counters.length(); i++) {
            counted += counters.get(i);
        }
        check(counted == total, "an atomic increment was lost");
    }
}
