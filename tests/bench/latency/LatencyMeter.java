import org.HdrHistogram.Histogram;

/**
 * A server that times itself. Requests arrive at a fixed rate, and latency counts from when one was due, so whatever
 * holds a thread up is charged to every request that it delayed. Heap: 1 GB, or 64 MB for size=small.
 */
abstract class LatencyMeter extends Benchmark {
    private static final int SESSION_DEPTH = 6;
    private static final int SCRATCH_DEPTH = 9;
    private static final long LONGEST_LATENCY = 600_000_000_000L;

    /** Requests a second, of all threads together. */
    final int rate;
    final int requests = parameter("requests", 100_000, 4_000);
    final int warmUpRequests = parameter("warmup-requests", 30_000, 1_000);
    private final Tree[] sessions = new Tree[Math.max(1, parameter("sessions", 20_000, 2_000))];

    LatencyMeter(String[] arguments, int defaultRate) {
        super(arguments);
        rate = Math.max(1, parameter("rate", defaultRate, defaultRate));
    }

    @Override
    void setUp() {
        for (int user = 0; user < sessions.length; user++) {
            sessions[user] = new Tree(SESSION_DEPTH);
        }
    }

    /** It never grows, so recording allocates nothing. */
    static Histogram newHistogram() {
        return new Histogram(LONGEST_LATENCY, 2);
    }

    /** Replaces one user's session, and makes some garbage. */
    final long serve(Dice dice) {
        int user = dice.below(sessions.length);
        sessions[user] = new Tree(SESSION_DEPTH);
        return user + new Tree(SCRATCH_DEPTH).checkedSize(SCRATCH_DEPTH);
    }

    final void finish(Histogram latencies) {
        for (Tree session : sessions) {
            session.checkedSize(SESSION_DEPTH);
        }
        report("latency_p50_ms", latencies.getValueAtPercentile(50) / 1e6);
        report("latency_p99_ms", latencies.getValueAtPercentile(99) / 1e6);
        report("latency_p999_ms", latencies.getValueAtPercentile(99.9) / 1e6);
        report("latency_p9999_ms", latencies.getValueAtPercentile(99.99) / 1e6);
        report("latency_max_ms", latencies.getMaxValue() / 1e6);
    }
}
