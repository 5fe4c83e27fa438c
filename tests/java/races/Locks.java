package races;

import java.util.Arrays;

/** A lock excludes other threads while its object moves, and while it turns into a monitor and back. */
final class Locks extends Race {
    private static final int CONTENDED = 4;

    private final Item[] lockPath = items();
    private final Item[] dataPath = lockPath.clone();
    private final long[] steps = new long[THREADS];

    @Override
    void step(int thread) throws InterruptedException {
        int index = random(random(2) == 0 ? CONTENDED : SIZE);
        synchronized (lockPath[index]) {
            Item item = dataPath[index];
            long count = item.count;
            synchronized (item) {
                if (random(500) == 0) {
                    Thread.yield();
                }
                item.count = count + 1;
            }
            check(Thread.holdsLock(item), "a lock was lost");
            if (random(2000) == 0) {
                item.notifyAll();
                item.wait(1);
            }
        }
        check(!Thread.holdsLock(dataPath[index]), "a lock was not released");
        steps[thread]++;
    }

    @Override
    void finish() {
        check(Arrays.stream(dataPath).mapToLong(item -> item.count).sum() == Arrays.stream(steps).sum(),
                "two threads held one lock");
    }
}
