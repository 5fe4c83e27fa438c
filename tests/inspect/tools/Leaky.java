package tools;

import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;

/** Holds a known set of objects until its input ends. Its argument may ask it to fill or to churn the heap first. */
public class Leaky {
    static final class Item {
        int number;
        long big = 1L << 40;
        double half = 0.5;
        char letter = 'x';
        boolean flag = true;
        String text;
        short[] shorts = {1, -2};
    }

    static final class OnStack {}

    static final List<Item> LEAK = new ArrayList<>();
    static final int[] LARGE = new int[400_000];
    static final ReentrantLock LOCK = new ReentrantLock();
    static volatile Object garbage;

    static void fillHeap() {
        List<long[]> filler = new ArrayList<>();
        try {
            while (true) {
                filler.add(new long[10_000]);
            }
        } catch (OutOfMemoryError expected) {
            filler.clear();
        }
    }

    public static void main(String[] arguments) throws Exception {
        for (int number = 0; number < 1000; number++) {
            Item item = new Item();
            item.number = number;
            item.text = "item " + number;
            LEAK.add(item);
            garbage = new WeakReference<>(new OnStack());
        }
        LARGE[LARGE.length - 1] = 77;
        OnStack local = new OnStack();
        if (List.of(arguments).contains("fill")) {
            fillHeap();
        }
        for (int turn = List.of(arguments).contains("churn") ? 300_000 : 0; turn > 0; turn--) {
            garbage = new byte[1000];
        }
        LOCK.lock();
        System.out.println("ready");
        while (System.in.read() >= 0) {
            System.out.println("alive");
        }
        garbage = local;
    }
}
