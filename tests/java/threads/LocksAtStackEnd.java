// flags: -XX:-PrintWarnings
package threads;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import support.Show;

/** A stack overflow does not stop a lock's own code half way, which would leave the lock held by nobody. */
public class LocksAtStackEnd {
    static final int DEPTHS = 40;

    @SuppressWarnings("serial")
    static class Exclusive extends ReentrantLock {
        boolean isOrphaned() {
            return isLocked() && getOwner() == null;
        }
    }

    final Exclusive[] exclusive = new Exclusive[DEPTHS];
    final ReentrantReadWriteLock[] shared = new ReentrantReadWriteLock[DEPTHS];
    int overflows;

    /** Tries fresh locks at each of the last depths before the end of the stack. */
    int dive() {
        int height;
        try {
            height = dive() + 1;
        } catch (StackOverflowError end) {
            height = 0;
        }
        if (height < DEPTHS) {
            try {
                exclusive[height].lock();
                shared[height].readLock().lock();
            } catch (StackOverflowError early) {
                overflows++;
            }
        }
        return height;
    }

    public static void main(String[] args) throws Exception {
        new Exclusive().lock();
        List<String> broken = new ArrayList<>();
        for (int round = 0; round < 20; round++) {
            LocksAtStackEnd test = new LocksAtStackEnd();
            for (int i = 0; i < DEPTHS; i++) {
                test.exclusive[i] = new Exclusive();
                (test.shared[i] = new ReentrantReadWriteLock()).readLock().lock();
            }
            Thread thread = new Thread(null, () -> {
                test.shared[DEPTHS - 1].readLock().lock(); // loads all that a second reader needs
                test.dive();
                for (int i = 0; i < DEPTHS; i++) {
                    ReentrantReadWriteLock lock = test.shared[i];
                    if (test.exclusive[i].isOrphaned() || lock.getReadLockCount() != 1 + lock.getReadHoldCount()) {
                        broken.add("height " + i);
                    }
                }
            }, "diver", (256 + 4 * round) << 10);
            thread.start();
            thread.join();
        }
        Show.value("broken locks", broken);
    }
}
