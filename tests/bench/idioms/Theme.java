import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.regex.Pattern;

/**
 * Related idioms, which share a VM and so its profiles, as the parts of a program do. They take turns, for a slice of
 * time in each round. An idiom's figure is that of its best slice, so the compiler has the earlier rounds to finish.
 */
abstract class Theme extends Benchmark {
    /** An idiom is called with each number below this in turn, to pick its input. */
    static final int INPUTS = 64;

    /** A call should take 50 ns to 20 us: less is lost in the call itself, and more is slow to warm. */
    interface Idiom {
        /** Returns a checksum that depends on the input alone. */
        long call(int input) throws Throwable;
    }

    private static final class Entry {
        final String name;
        final Idiom idiom;
        final LongSupplier clock;
        Long checksum;
        double fastestNanos = Double.MAX_VALUE;

        Entry(String name, Idiom idiom, LongSupplier clock) {
            this.name = name;
            this.idiom = idiom;
            this.clock = clock;
        }
    }

    final Dice dice = new Dice(17);
    private final Pattern only = Pattern.compile(text("only", ""));
    private final LongSupplier clock = choice("clock", "wall", "thread") ? threadClock() : System::nanoTime;
    private final int rounds = parameter("rounds", 8, 1);
    private final long sliceNanos = parameter("slice-millis", 40, 0) * 1_000_000L;
    private final List<Entry> entries = new ArrayList<>();
    private Object kept;

    Theme(String[] arguments) {
        super(arguments);
    }

    /** A name is one word, and no other theme has it. */
    final void idiom(String name, Idiom idiom) {
        add(new Entry(name, idiom, clock));
    }

    /** One that waits for other threads, which only the wall clock shows. */
    final void threadedIdiom(String name, Idiom idiom) {
        add(new Entry(name, idiom, System::nanoTime));
    }

    /** Lets an object escape, so that it must be made. */
    final <T> T keep(T object) {
        kept = object;
        return object;
    }

    @Override
    final long iterate() {
        for (int round = 0; round < rounds; round++) {
            entries.forEach(this::runSlice);
        }
        for (Entry entry : entries) {
            report(entry.name, entry.fastestNanos);
            System.out.println(entry.name + " result " + entry.checksum);
        }
        return entries.size();
    }

    private void add(Entry entry) {
        if (only.matcher(entry.name).find()) {
            entries.add(entry);
        }
    }

    /** The batches grow, since reading a thread's clock is a system call. */
    private void runSlice(Entry entry) {
        long start = entry.clock.getAsLong();
        long passes = 0;
        long nanos;
        do {
            for (long end = passes + passes / 16 + 1; passes < end; passes++) {
                runPass(entry);
            }
            nanos = entry.clock.getAsLong() - start;
        } while (nanos < sliceNanos);
        entry.fastestNanos = Math.min(entry.fastestNanos, (double) nanos / (passes * INPUTS));
    }

    private static void runPass(Entry entry) {
        long checksum = 0;
        try {
            for (int input = 0; input < INPUTS; input++) {
                checksum = mix(checksum, entry.idiom.call(input));
            }
        } catch (Throwable thrown) {
            throw new AssertionError(entry.name + " threw", thrown);
        }
        if (entry.checksum == null) {
            entry.checksum = checksum;
        } else if (entry.checksum != checksum) {
            throw new AssertionError(entry.name + " changed its result");
        }
    }

    private static LongSupplier threadClock() {
        ThreadMXBean threads = ManagementFactory.getThreadMXBean();
        return threads::getCurrentThreadCpuTime;
    }
}
