package races;

import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.locks.LockSupport;

/** Objects that only parked frames hold, while those frames move between the heap and the carriers. */
final class VirtualStacks extends Race {
    private static final int PARKED = 120;

    private final AtomicReferenceArray<Thread> threads = new AtomicReferenceArray<>(PARKED);
    private volatile Throwable failure;
    private volatile boolean isOver;

    private int descend(int depth, Item above) {
        Item item = new Item(depth);
        item.link = above;
        if (depth == 0 || random(8) == 0) {
            do {
                LockSupport.park();
                item.count++;
                item.link = item.expect(depth).link;
            } while (!isOver && random(3) == 0);
        }
        int below = depth == 0 ? 0 : descend(depth - 1, item);
        check(item.expect(depth).link == above, "a parked frame has lost an object");
        return below + above.expect(depth + 1).id;
    }

    private void live() {
        int depth = random(40);
        Item lock = new Item(depth + 1);
        synchronized (lock) {
            check(descend(depth, lock) == (depth + 1) * (depth + 2) / 2, "a parked frame has lost a number");
            check(Thread.holdsLock(lock), "a parked thread has lost its monitor");
        }
    }

    @Override
    void step(int thread) {
        int index = random(PARKED / THREADS) * THREADS + thread;
        Thread parked = threads.get(index);
        if (parked == null || !parked.isAlive()) {
            threads.set(index, Thread.ofVirtual().uncaughtExceptionHandler((_, thrown) -> failure = thrown).start(this::live));
        } else if (random(50) == 0) {
            parked.getStackTrace();
        } else {
            LockSupport.unpark(parked);
        }
    }

    @Override
    void finish() {
        isOver = true;
        for (int i = 0; i < PARKED; i++) {
            for (Thread thread = threads.get(i); thread != null && thread.isAlive(); Thread.yield()) {
                LockSupport.unpark(thread);
            }
        }
        if (failure != null) {
            throw new AssertionError(failure);
        }
    }
}
