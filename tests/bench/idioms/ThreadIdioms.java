import java.lang.ref.SoftReference;
import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicLongFieldUpdater;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.ReentrantReadWriteLock;

/** What makes code safe for threads, when one thread runs it. */
public final class ThreadIdioms extends Theme {
    private static final ThreadLocal<int[]> CONTEXT = ThreadLocal.withInitial(() -> new int[] {3});
    private static final ThreadLocal<String> USER = new ThreadLocal<>();
    private static final AtomicLongFieldUpdater<ThreadIdioms> VERSION =
            AtomicLongFieldUpdater.newUpdater(ThreadIdioms.class, "version");

    private final String[] words = dice.words(INPUTS);
    private final Map<String, Integer> cache = new ConcurrentHashMap<>();
    private final AtomicReference<String> latest = new AtomicReference<>("");
    private final AtomicIntegerArray counts = new AtomicIntegerArray(INPUTS);
    private final LongAdder adder = new LongAdder();
    private final ReentrantReadWriteLock lock = new ReentrantReadWriteLock();
    private final WeakReference<String[]> weak = new WeakReference<>(words);
    private final SoftReference<String[]> soft = new SoftReference<>(words);
    private volatile long version;

    private ThreadIdioms(String[] arguments) throws Exception {
        super(arguments);
        idiom("thread-local-get", i -> {
            long sum = i;
            for (int k = 0; k < 32; k++) {
                sum += CONTEXT.get()[0];
            }
            return sum;
        });
        idiom("thread-local-set", i -> {
            long sum = i;
            for (int k = 0; k < 8; k++) {
                USER.set(words[k]);
                sum += USER.get().length();
                USER.remove();
            }
            return sum;
        });
        idiom("concurrent-cache", i -> {
            long sum = i;
            for (String word : words) {
                sum += cache.computeIfAbsent(word, String::length);
            }
            return sum;
        });
        idiom("atomic-reference", i -> {
            long sum = i;
            for (int k = 0; k < 16; k++) {
                sum += latest.compareAndSet(latest.get(), words[k]) ? 1 : 0;
            }
            return sum;
        });
        idiom("atomic-array", i -> {
            long sum = i;
            for (int k = 0; k < INPUTS; k++) {
                counts.lazySet(k, i);
                sum += counts.get(k);
            }
            return sum;
        });
        idiom("field-updater", i -> {
            long sum = i;
            for (int k = 0; k < 16; k++) {
                sum += VERSION.compareAndSet(this, version, k) ? 1 : 0;
            }
            return sum;
        });
        idiom("long-adder", i -> {
            long sum = i;
            for (int k = 0; k < 8; k++) {
                adder.add(k);
                sum += adder.sumThenReset();
            }
            return sum;
        });
        idiom("read-lock", i -> {
            long sum = i;
            for (int k = 0; k < 8; k++) {
                lock.readLock().lock();
                sum += words[k].length();
                lock.readLock().unlock();
            }
            return sum;
        });
        idiom("reference-get", i -> {
            long sum = i;
            for (int k = 0; k < 32; k++) {
                sum += weak.get()[k].length() + soft.get().length;
            }
            return sum;
        });
        idiom("future-chain",
              i -> CompletableFuture.completedFuture(i).thenApply(k -> k + 1).thenApply(k -> 2 * k).join());
        idiom("thread-queries", i -> {
            long sum = i;
            for (int k = 0; k < 16; k++) {
                sum += Thread.holdsLock(words) || Thread.currentThread().isInterrupted() ? 0 : 1;
            }
            return sum;
        });
    }

    public static void main(String[] arguments) throws Exception {
        new ThreadIdioms(arguments).run();
    }
}
