// flags: -Xmx12m -XX:-UseGCOverheadLimit
package compiler;

import support.Show;

/**
 * Frames whose objects and locks were optimised away, when the heap has no room to make them. A VM may leave such a
 * frame without running its handlers, but a handler that runs must find all in order, and no lock may stay held.
 */
public class FullHeap {
    static final int WARMING_CALLS = 6000, ROUNDS = 4;
    static final Object OUTER = new Object(), INNER = new Object();

    record Filler(Filler next, long a, long b, long c, long d, long e, long f, long g, long h) {}

    static final class Tally {
        long count;
        final int[] parts = new int[32];

        synchronized void add() {
            synchronized (INNER) {
                head = new Filler(head, 0, 0, 0, 0, 0, 0, 0, 0);
            }
            parts[1]++;
            count++;
        }
    }

    static Filler head;
    static final Tally[] KEPT = new Tally[ROUNDS];
    static int broken;

    static synchronized void fill(int count, int round) {
        Tally tally = new Tally();
        synchronized (OUTER) {
            try {
                for (int i = 0; i < count; i++) {
                    synchronized (tally) {
                        tally.add();
                    }
                }
            } catch (OutOfMemoryError error) {
                broken += tally == null || tally.parts == null || tally.parts[1] != tally.count ? 1 : 0;
                KEPT[round] = tally; // uses up whatever room was found for it
                throw error;
            }
        }
    }

    /** Called once, so its code is entered at the loop, with two locks that the interpreter has taken. */
    static synchronized void fillInOneCall() {
        synchronized (OUTER) {
            while (true) {
                Tally tally = new Tally();
                synchronized (tally) {
                    tally.add();
                }
            }
        }
    }

    public static void main(String[] arguments) {
        boolean holdsLock = Thread.holdsLock(OUTER);
        int errors = 0;
        for (int call = 0; call < WARMING_CALLS; call++) {
            fill(20, 0);
            head = null;
        }
        synchronized (KEPT) {
            for (int round = 0; round < ROUNDS; round++) {
                try {
                    while (true) {
                        fill(20, round);
                    }
                } catch (OutOfMemoryError error) {
                    errors++;
                }
            }
            head = null;
            try {
                fillInOneCall();
            } catch (OutOfMemoryError error) {
                errors++;
            }
            head = null;
            holdsLock |= Thread.holdsLock(OUTER) || Thread.holdsLock(INNER) || Thread.holdsLock(FullHeap.class);
            Show.value("errors, broken frames, locks left, the caller's lock", errors, broken, holdsLock,
                    Thread.holdsLock(KEPT));
        }
    }
}
