package races;

import java.util.concurrent.locks.LockSupport;

/** A new object needs no barriers only until the next point at which the collector can start to move it. */
final class FreshObjects extends Race {
    private static final int STEPS_PER_PAUSE = 200;

    private final Item[] ballast = items();
    private final Holder[] published = new Holder[THREADS];

    static final class Holder {
        Item item;
        long stamp;
    }

    private static void pause() {
        if (random(STEPS_PER_PAUSE) == 0) {
            LockSupport.parkNanos(2_000_000);
        }
    }

    @Override
    void step(int thread) {
        int index = ownIndex(thread);
        Holder fresh = new Holder();
        Item[] freshArray = new Item[1];
        fresh.item = ballast[index];
        ballast[index] = null;
        published[thread] = fresh;
        pause();
        freshArray[0] = fresh.item;
        fresh.item = null;
        fresh.stamp = index;
        pause();
        check(published[thread].stamp == index && published[thread].item == null, "a write to a new object was lost");
        ballast[index] = freshArray[0].expect(index);
    }
}
