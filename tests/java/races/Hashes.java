package races;

import java.util.concurrent.atomic.AtomicReferenceArray;

/** An object has one identity hash, whoever asks first, and whether or not it is locked or moving. */
final class Hashes extends Race {
    static final class Hashed {
        final Object subject = new Object();
        volatile int hash = -1;
    }

    private final AtomicReferenceArray<Hashed> entries = new AtomicReferenceArray<>(SIZE);

    @Override
    void step(int thread) {
        int index = random(SIZE);
        Hashed entry = entries.get(index);
        if (entry == null || random(3) == 0) {
            entries.set(index, new Hashed());
            return;
        }
        int hash;
        if (thread == 0) {
            synchronized (entry.subject) {
                hash = entry.subject.hashCode();
            }
        } else {
            hash = System.identityHashCode(entry.subject);
        }
        int earlier = entry.hash;
        check(earlier == -1 || earlier == hash, "an identity hash changed");
        entry.hash = hash;
    }
}
