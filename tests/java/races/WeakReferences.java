package races;

import java.lang.ref.Reference;
import java.lang.ref.SoftReference;
import java.lang.ref.WeakReference;
import java.util.concurrent.locks.LockSupport;

/** Reference.get races with clearing: it gives null, or an object that then lives, and whose reference stays set. */
final class WeakReferences extends Race {
    private static final int KEPT = 256;

    @SuppressWarnings("unchecked")
    private final Reference<Item>[] references = (Reference<Item>[]) new Reference<?>[SIZE];
    private final Item[][] rescued = new Item[THREADS][KEPT];

    @Override
    void step(int thread) {
        int index = ownIndex(thread);
        Item item = references[index] == null ? null : references[index].get();
        if (item == null) {
            item = new Item(index);
            item.link = new Item(-index);
            references[index] = index % 16 == 0 ? new SoftReference<>(item) : new WeakReference<>(item);
            return;
        }
        item.expect(index).link.expect(-index);
        check(references[index].refersTo(item) && !references[index].refersTo(null), "refersTo missed its referent");
        int slot = random(KEPT);
        Item earlier = rescued[thread][slot];
        rescued[thread][slot] = item;
        if (earlier != null) {
            earlier.link.expect(-earlier.id);
            check(references[earlier.id].get() == earlier, "a reference to a reachable object was cleared");
        }
        // Without a rest, get would keep every object alive in every cycle.
        if (random(200) == 0) {
            LockSupport.parkNanos(500_000);
        }
    }
}
