import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;

/**
 * Weak references made and dropped all the time. One referent in four is also held strongly and must survive; the
 * others may be cleared, and then come through a queue. Heap: 512 MB, or 64 MB for size=small.
 */
public final class WeakChurn extends Benchmark {
    private final int slots = parameter("references", 200_000, 10_000);
    private final int operations = parameter("operations", 8_000_000, 1_000_000);

    private static final class Slot extends WeakReference<long[]> {
        final long[] held;

        Slot(long[] referent, boolean isHeld, ReferenceQueue<long[]> queue) {
            super(referent, queue);
            held = isHeld ? referent : null;
        }
    }

    private WeakChurn(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new WeakChurn(arguments).run();
    }

    @Override
    long iterate() {
        ReferenceQueue<long[]> queue = new ReferenceQueue<>();
        Slot[] table = new Slot[slots];
        Dice dice = new Dice(4);
        long checksum = 0;
        for (int i = 0; i < operations; i++) {
            int index = dice.below(slots);
            Slot old = table[index];
            if (old != null) {
                long[] referent = old.get();
                check(old.held == null || old.held == referent, "a reference to a live object was cleared");
                check(referent == null || referent[0] == index, "a referent changed");
                checksum = mix(checksum, old.held == null ? 0 : old.held[1]);
            }
            long[] referent = new long[24];
            referent[0] = index;
            referent[1] = i;
            table[index] = new Slot(referent, i % 4 == 0, queue);
            for (Reference<? extends long[]> cleared; (cleared = queue.poll()) != null;) {
                check(cleared.get() == null && ((Slot) cleared).held == null, "a live reference was queued");
            }
        }
        return checksum;
    }
}
