package compiler;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntToLongFunction;
import support.Show;

/** Objects that escape only now and then, or are only compared or updated atomically, keep identity and contents. */
public class PartialEscapes {
    static final int HOT = 30_000;

    record Key(int row, int column) {}

    static final class Box {
        int number;
        byte small;
        volatile long stamp;
        Object content;

        Box(int number) { this.number = number; }

        long sum() { return number + 3L * small + 5 * stamp + (content instanceof int[] pair ? pair[0] - pair[1] : 9); }
    }

    static final Map<Key, Integer> CACHE = new HashMap<>();
    static final int[] SHORT = new int[HOT - 5];
    static Box kept = new Box(0);
    static Object other;

    static long cached(int turn) {
        Key key = new Key(turn % 50, turn / 700);
        Integer known = CACHE.get(key);
        if (known == null) {
            CACHE.put(key, turn);
            return -1;
        }
        return known;
    }

    /** Two ways out, an object inside, and a guard that fails after the copy was made. */
    static long nested(int turn) {
        Box box = new Box(turn);
        int[] pair = {turn, 7};
        box.content = pair;
        box.small = (byte) turn;
        box.stamp = turn * 3L;
        if (turn % 8 == 7) {
            kept = box;
            pair[1] += SHORT[turn];
            kept.number++;
            return box.sum() + (kept.content == pair ? 1 : 0);
        }
        pair[0] ^= 5;
        if (turn % 11 == 0) {
            other = pair;
            ((int[]) other)[1] = 1;
            return box.sum();
        }
        return box.sum() + kept.sum();
    }

    /** It is used again after the paths have joined, so it must be one object. */
    static long rejoined(int turn) {
        Box box = new Box(turn);
        if (turn % 9 == 0) {
            kept = box;
        }
        kept.number++;
        return box.number;
    }

    /** One object for all turns of the loop. */
    static long inLoop(int turn) {
        Box box = new Box(turn);
        long sum = 0;
        for (int i = 0; i < turn % 13; i++) {
            if ((i + turn) % 20 == 0) {
                sum += kept == box ? 1000 : 1;
                kept = box;
                box.number++;
            }
        }
        return sum + kept.number;
    }

    static long locked(int turn) {
        Box box = new Box(turn);
        synchronized (box) {
            if (turn % 10 == 0) {
                kept = box;
                return Thread.holdsLock(kept) ? 1 : 2;
            }
        }
        return box.number + (Thread.holdsLock(kept) ? 10 : 20);
    }

    static long chosen(int turn) {
        Box box = new Box(turn);
        box.small = 4;
        return (turn % 7 == 0 ? box : kept).sum();
    }

    static long compared(int turn) {
        Box first = new Box(turn);
        Box second = new Box(turn);
        Box holder = new Box(0);
        holder.content = first;
        return (first == kept ? 1 : 0) + (second != first ? 2 : 0) + (holder.content == first ? 4 : 0)
            + (other == second ? 8 : 0) + SHORT[turn];
    }

    static long atomic(int turn) {
        AtomicInteger count = new AtomicInteger(turn);
        AtomicLong total = new AtomicLong();
        AtomicReference<Box> last = new AtomicReference<>();
        for (int i = 0; i < turn % 5; i++) {
            total.addAndGet(count.getAndIncrement() + (count.compareAndSet(turn + 2, i) ? 100 : 0));
            total.addAndGet(last.compareAndSet(null, kept) ? count.getAndSet(7) : last.get().number);
        }
        return SHORT[turn] + total.get() * 31 + count.get() + (last.getAndSet(null) == kept ? 1 : 0);
    }

    static void run(String name, IntToLongFunction subject) {
        long sum = 0;
        for (int turn = 0; turn < HOT; turn++) {
            try {
                sum = sum * 31 + subject.applyAsLong(turn);
            } catch (ArrayIndexOutOfBoundsException late) {
                sum += kept.sum();
            }
        }
        Show.value(name, sum, kept.sum());
    }

    public static void main(String[] arguments) {
        run("cached", PartialEscapes::cached);
        run("nested", PartialEscapes::nested);
        run("rejoined", PartialEscapes::rejoined);
        run("in a loop", PartialEscapes::inLoop);
        run("locked", PartialEscapes::locked);
        run("chosen", PartialEscapes::chosen);
        run("compared", PartialEscapes::compared);
        run("atomic", PartialEscapes::atomic);
    }
}
