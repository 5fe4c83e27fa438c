import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * What every workload and kernel shares: name=value arguments, warm-up, timed iterations and a checked result.
 * Invariant: unless report=true is given, the output is the same on every correct VM.
 */
abstract class Benchmark {
    private final Map<String, String> unread = new HashMap<>();
    private final List<String> known = new ArrayList<>();
    private final boolean small;
    private final boolean reports;
    private long result;
    private boolean hasResult;

    Benchmark(String[] arguments) {
        for (String argument : arguments) {
            int equals = argument.indexOf('=');
            if (equals < 0) {
                refuse("'" + argument + "' is not name=value");
            }
            unread.put(argument.substring(0, equals), argument.substring(equals + 1));
        }
        small = choice("size", "full", "small");
        reports = choice("report", "false", "true");
    }

    /** Builds what outlives the iterations. Not timed. */
    void setUp() throws Exception {}

    /** Does the work once. Every call must return the same checksum. */
    abstract long iterate() throws Exception;

    /** A whole-number argument, with its defaults for size=full and size=small. */
    final int parameter(String name, int fullDefault, int smallDefault) {
        String text = take(name);
        if (text == null) {
            return small ? smallDefault : fullDefault;
        }
        if (!text.matches("[0-9]{1,9}")) {
            refuse(name + " must be a whole number, not '" + text + "'");
        }
        return Integer.parseInt(text);
    }

    final String text(String name, String usual) {
        String text = take(name);
        return text == null ? usual : text;
    }

    /** A figure for the harness. */
    final void report(String name, double value) {
        if (reports) {
            System.out.println("metric " + name + " " + value);
        }
    }

    final void run() throws Exception {
        run(0, 0);
    }

    /** Warm-up and measurement each last for their count of iterations and for their time, whichever is longer. */
    final void run(int defaultWarmUpMillis, int defaultMillis) throws Exception {
        int warmUps = parameter("warmups", 0, 0);
        int warmUpMillis = parameter("warmup-millis", defaultWarmUpMillis, 0);
        int iterations = Math.max(1, parameter("iterations", 1, 1));
        int millis = parameter("millis", defaultMillis, 0);
        if (!unread.isEmpty()) {
            refuse("unknown " + unread.keySet() + "; the arguments are " + known);
        }
        setUp();
        repeat(warmUps, warmUpMillis);
        Times times = repeat(iterations, millis);
        report("mean_ms", times.totalNanos / 1e6 / times.count);
        report("fastest_ms", times.fastestNanos / 1e6);
        System.out.println(getClass().getName() + " result " + result);
    }

    private static final class Times {
        int count;
        long totalNanos;
        long fastestNanos = Long.MAX_VALUE;
    }

    private Times repeat(int count, int millis) throws Exception {
        Times times = new Times();
        while (times.count < count || times.totalNanos < millis * 1_000_000L) {
            long start = System.nanoTime();
            long checksum = iterate();
            long nanos = System.nanoTime() - start;
            check(!hasResult || checksum == result, "two iterations gave different results");
            result = checksum;
            hasResult = true;
            times.count++;
            times.totalNanos += nanos;
            times.fastestNanos = Math.min(times.fastestNanos, nanos);
        }
        return times;
    }

    static void check(boolean condition, String problem) {
        if (!condition) {
            throw new AssertionError(problem);
        }
    }

    /** Folds a value into a checksum in which order counts. */
    static long mix(long checksum, long value) {
        return checksum * 1_000_003 + value;
    }

    private String take(String name) {
        known.add(name);
        return unread.remove(name);
    }

    /** Whether an argument that has two values has the other one. */
    final boolean choice(String name, String usual, String other) {
        String text = take(name);
        if (text != null && !text.equals(usual) && !text.equals(other)) {
            refuse(name + " is " + usual + " or " + other + ", not '" + text + "'");
        }
        return other.equals(text);
    }

    private void refuse(String problem) {
        System.err.println(getClass().getName() + ": " + problem);
        System.exit(2);
    }
}
