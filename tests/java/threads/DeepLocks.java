// flags: -Xmx32m
package threads;

import java.util.Random;

/** Holds hundreds of monitors, some of them many times, and asks about them while they come, go and move. */
public class DeepLocks {
    static final Object[] LOCKS = new Object[400];
    static final int[] HELD = new int[LOCKS.length];
    static final Random RANDOM = new Random(1);
    static int held, free, wrong, steps;

    static void ask() {
        int index = RANDOM.nextInt(LOCKS.length);
        boolean mayNotify = true;
        try {
            LOCKS[index].notify();
        } catch (IllegalMonitorStateException e) {
            mayNotify = false;
        }
        if (mayNotify != HELD[index] > 0 || Thread.holdsLock(LOCKS[index]) != mayNotify) {
            wrong++;
        } else if (mayNotify) {
            held++;
        } else {
            free++;
        }
    }

    static void descend(int depth) {
        if (++steps % 5000 == 0) {
            System.gc();
        }
        if (RANDOM.nextInt(12) == 0) {
            ask();
        }
        if (depth == 0) {
            return;
        }
        int index = RANDOM.nextInt(LOCKS.length);
        synchronized (LOCKS[index]) {
            HELD[index]++;
            descend(depth - 1);
            if (depth > 40 && RANDOM.nextInt(20) == 0) {
                descend(RANDOM.nextInt(40)); // other locks in the places of those just released
            }
            HELD[index]--;
        }
    }

    public static void main(String[] args) throws InterruptedException {
        for (int i = 0; i < LOCKS.length; i++) {
            LOCKS[i] = new Object();
        }
        for (int depth = 1; depth < 600; depth += 13) {
            descend(depth);
        }
        Thread other = new Thread(() -> descend(LOCKS.length));
        other.start();
        other.join();
        System.out.println(held + " held, " + free + " free, " + wrong + " wrong");
    }
}
