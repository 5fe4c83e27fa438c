package races;

import java.util.concurrent.ThreadLocalRandom;

/**
 * Threads that race each other and the collector, and check what they see.
 *
 * <p>A race holds many objects, so that the collector's phases last long enough to be caught half done.
 */
abstract class Race {
    static final int THREADS = 3;
    static final int SIZE = 6000;

    /** An object whose contents show whether it is still the one that was made. */
    static final class Item implements Cloneable {
        final int id;
        final long seal;
        volatile Item link;
        long count;

        Item(int id) {
            this.id = id;
            seal = ~id * 0x9E3779B97F4A7C15L;
        }

        Item expect(int expected) {
            check(id == expected && seal == ~id * 0x9E3779B97F4A7C15L, "an object is not the one that was stored");
            return this;
        }

        Item copy() throws CloneNotSupportedException {
            return (Item) clone();
        }
    }

    /** A short burst of work, repeated by each thread until the race ends. */
    abstract void step(int thread) throws Exception;

    /** Checks the state that is left once all threads have stopped. */
    void finish() {}

    static void check(boolean condition, String failure) {
        if (!condition) {
            throw new AssertionError(failure);
        }
    }

    static int random(int bound) {
        return ThreadLocalRandom.current().nextInt(bound);
    }

    /** A random index that no other thread is given. */
    static int ownIndex(int thread) {
        return random(SIZE / THREADS) * THREADS + thread;
    }

    static Item[] items() {
        Item[] items = new Item[SIZE];
        for (int i = 0; i < SIZE; i++) {
            items[i] = new Item(i);
        }
        return items;
    }
}
