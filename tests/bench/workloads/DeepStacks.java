import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Many roots: threads parked deep in frames that each hold an object, and weak references, while the main thread
 * makes garbage. Shows whether pauses grow with stacks or references. Heap: 1 GB, or 64 MB for size=small.
 */
public final class DeepStacks extends Benchmark {
    private static final int GARBAGE_DEPTH = 10;
    private static final long STACK_BYTES_PER_FRAME = 256;

    private final int threads = parameter("threads", 500, 20);
    private final int depth = parameter("depth", 1_000, 200);
    private final int references = parameter("references", 200_000, 10_000);
    private final int garbageTrees = parameter("garbage-trees", 400_000, 12_000);

    private final class Sleeper extends Thread {
        private final CountDownLatch asleep;
        private final CountDownLatch alarm;
        private final AtomicLong total;

        Sleeper(CountDownLatch asleep, CountDownLatch alarm, AtomicLong total) {
            super(null, null, "sleeper", (1 << 20) + depth * STACK_BYTES_PER_FRAME);
            this.asleep = asleep;
            this.alarm = alarm;
            this.total = total;
            setDaemon(true);
        }

        @Override
        public void run() {
            try {
                total.addAndGet(descend(new int[] {depth}));
            } catch (InterruptedException e) {
                throw new IllegalStateException(e);
            }
        }

        private long descend(int[] level) throws InterruptedException {
            if (level[0] == 0) {
                asleep.countDown();
                alarm.await();
                return 0;
            }
            return descend(new int[] {level[0] - 1}) + level[0];
        }
    }

    private DeepStacks(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new DeepStacks(arguments).run();
    }

    @Override
    long iterate() throws InterruptedException {
        List<int[]> referents = new ArrayList<>();
        List<WeakReference<int[]>> weak = new ArrayList<>();
        for (int i = 0; i < references; i++) {
            referents.add(new int[] {i});
            weak.add(new WeakReference<>(referents.get(i)));
        }
        CountDownLatch asleep = new CountDownLatch(threads);
        CountDownLatch alarm = new CountDownLatch(1);
        AtomicLong total = new AtomicLong();
        Thread[] sleepers = new Thread[threads];
        for (int i = 0; i < threads; i++) {
            sleepers[i] = new Sleeper(asleep, alarm, total);
            sleepers[i].start();
        }
        asleep.await();

        long nodes = 0;
        for (int i = 0; i < garbageTrees; i++) {
            nodes += new Tree(GARBAGE_DEPTH).checkedSize(GARBAGE_DEPTH);
        }

        alarm.countDown();
        for (Thread sleeper : sleepers) {
            sleeper.join();
        }
        check(total.get() == (long) threads * depth * (depth + 1) / 2, "an object in a frame changed");
        for (int i = 0; i < references; i++) {
            check(weak.get(i).get() == referents.get(i), "a reference to a live object changed");
        }
        return mix(nodes, total.get());
    }
}
