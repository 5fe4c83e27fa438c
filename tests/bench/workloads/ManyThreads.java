import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Gives every phase of the collector work: thousands of threads with deep stacks take turns to renew a live set, weak
 * references and interned strings. It ends in System.gc(). Heap: 2 GB, or 64 MB for size=small.
 */
public final class ManyThreads extends Benchmark {
    private static final int KEPT = 64;
    private static final int KEPT_DEPTH = 6;
    private static final int GARBAGE_DEPTH = 11;
    private static final int REFERENCES_IN_ROUND = 16;

    private final int threads = parameter("threads", 2_000, 20);
    private final int depth = parameter("depth", 200, 50);
    private final int rounds = parameter("rounds", 40, 40);
    private final Semaphore turns = new Semaphore(parameter("running", 2, 2), true);
    private CountDownLatch finished;
    private CountDownLatch collected;
    private final AtomicLong total = new AtomicLong();

    private ManyThreads(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new ManyThreads(arguments).run();
    }

    private long work(int id) throws InterruptedException {
        Tree[] kept = new Tree[KEPT];
        String[] names = new String[KEPT];
        List<WeakReference<Object>> references = new ArrayList<>();
        long nodes = 0;
        for (int round = 0; round < rounds; round++) {
            turns.acquire();
            for (int i = round == 0 ? 0 : round % KEPT; i < KEPT; i += round == 0 ? 1 : KEPT / 2) {
                kept[i] = new Tree(KEPT_DEPTH);
                names[i] = (id + "/" + round + "/" + i).intern();
            }
            references.removeIf(reference -> reference.refersTo(null));
            for (int i = 0; i < REFERENCES_IN_ROUND; i++) {
                references.add(new WeakReference<>(new Object()));
            }
            nodes += new Tree(GARBAGE_DEPTH).checkedSize(GARBAGE_DEPTH);
            turns.release();
        }
        finished.countDown();
        collected.await();
        for (int i = 0; i < KEPT; i++) {
            nodes += kept[i].checkedSize(KEPT_DEPTH);
            check(new String(names[i]).intern() == names[i], "an interned string was lost");
        }
        return nodes;
    }

    private long descend(int[] level, int id) throws InterruptedException {
        return level[0] == 0 ? work(id) : descend(new int[] {level[0] - 1}, id) + level[0];
    }

    private void runThread(int id) {
        try {
            total.addAndGet(descend(new int[] {depth}, id));
        } catch (InterruptedException | RuntimeException | Error e) {
            e.printStackTrace();
            System.exit(1);
        }
    }

    @Override
    long iterate() throws InterruptedException {
        finished = new CountDownLatch(threads);
        collected = new CountDownLatch(1);
        List<Thread> all = new ArrayList<>();
        int permits = turns.drainPermits();
        for (int i = 0; i < threads; i++) {
            int id = i;
            all.add(new Thread(() -> runThread(id)));
            all.get(i).start();
        }
        turns.release(permits);
        finished.await();
        System.gc();
        collected.countDown();
        for (Thread thread : all) {
            thread.join();
        }
        return total.getAndSet(0);
    }
}
