package races;

import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicReferenceArray;

/**
 * Objects of every age point at each other: through fields, a humongous array, weak references, finalizers and the
 * table of interned strings. The higher an index's level, the more seldom its objects are replaced.
 */
final class Lifetimes extends Race {
    private static final int LEVELS = 12;
    private static final int STRIDE = 16;

    private static volatile AssertionError finalizerFailure;

    private final AtomicReferenceArray<Item> heads = new AtomicReferenceArray<>(SIZE * STRIDE);
    private final WeakReference<?>[] formerHeads = new WeakReference<?>[SIZE];
    private final Mortal[] mortals = new Mortal[SIZE];
    private final String[] names = new String[SIZE];

    private static final class Mortal {
        private final int index;
        private final Item head;

        Mortal(int index, Item head) {
            this.index = index;
            this.head = head;
        }

        @Override
        @SuppressWarnings({"deprecation", "removal"})
        protected void finalize() {
            try {
                expectChain(head, index);
            } catch (AssertionError failure) {
                finalizerFailure = failure;
            }
        }
    }

    Lifetimes() {
        for (int i = 0; i < SIZE; i++) {
            heads.set(i * STRIDE, linked(i, linked(i, new Item(i))));
        }
    }

    private static Item linked(int index, Item next) {
        Item item = new Item(index);
        item.link = next;
        return item;
    }

    private static Item expectChain(Item head, int index) {
        head.expect(index).link.expect(index).link.expect(index);
        return head;
    }

    private void swapWithFormer(int index, Item head) {
        Item former = formerHeads[index] == null ? null : (Item) formerHeads[index].get();
        formerHeads[index] = new WeakReference<>(head);
        heads.set(index * STRIDE, former != null ? former : linked(index, linked(index, new Item(index))));
    }

    private void toggleName(int index) {
        String name = ("name " + index).intern();
        check(name.endsWith(" " + index), "an interned string has changed");
        check(names[index] == null || names[index] == name, "a string was interned twice");
        names[index] = names[index] == null ? name : null;
    }

    @Override
    void step(int thread) {
        int index = ownIndex(thread);
        Item head = expectChain(heads.get(index * STRIDE), index);
        if (random(1 << index / THREADS % LEVELS) != 0) {
            return;
        }
        switch (random(6)) {
            case 0 -> heads.getAndSet(index * STRIDE, linked(index, head.link));
            case 1 -> head.link = linked(index, head.link.link);
            case 2 -> head.link.link = new Item(index);
            case 3 -> swapWithFormer(index, head);
            case 4 -> toggleName(index);
            // Seldom, so that the one finalizer thread keeps up.
            default -> mortals[index] = random(64) == 0 ? new Mortal(index, head) : mortals[index];
        }
    }

    @Override
    void finish() {
        if (finalizerFailure != null) {
            throw finalizerFailure;
        }
    }
}
