import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import org.HdrHistogram.Histogram;

/**
 * Serves requests that arrive at a fixed rate. Latency counts from when a request was due, so one stop of the server
 * is charged to every request that it delayed. Heap: 1 GB, or 64 MB for size=small. Needs HdrHistogram.
 */
public final class RequestServer extends Benchmark {
    private static final int SESSION_DEPTH = 7;
    private static final int SCRATCH_DEPTH = 11;

    private final int rate = Math.max(1, parameter("rate", 5_000, 5_000));
    private final int requests = parameter("requests", 40_000, 2_000);
    private final int sessionCount = parameter("sessions", 50_000, 2_000);
    private final Map<Integer, Tree> sessions = new HashMap<>();

    private RequestServer(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new RequestServer(arguments).run();
    }

    @Override
    void setUp() {
        for (int user = 0; user < sessionCount; user++) {
            sessions.put(user, new Tree(SESSION_DEPTH));
        }
        Dice dice = new Dice(5);
        for (int i = 0; i < requests / 4; i++) {
            serve(dice.below(sessionCount));
        }
    }

    @Override
    long iterate() {
        Histogram latencies = new Histogram(3);
        Dice dice = new Dice(6);
        long checksum = 0;
        long start = System.nanoTime();
        for (int i = 0; i < requests; i++) {
            long due = start + i * 1_000_000_000L / rate;
            for (long early; (early = due - System.nanoTime()) > 0;) {
                LockSupport.parkNanos(early);
            }
            checksum = mix(checksum, serve(dice.below(sessionCount)));
            latencies.recordValue(System.nanoTime() - due);
        }
        report("latency_p50_ms", latencies.getValueAtPercentile(50) / 1e6);
        report("latency_p99_ms", latencies.getValueAtPercentile(99) / 1e6);
        report("latency_p999_ms", latencies.getValueAtPercentile(99.9) / 1e6);
        report("latency_max_ms", latencies.getMaxValue() / 1e6);
        return checksum;
    }

    private long serve(int user) {
        Tree previous = sessions.put(user, new Tree(SESSION_DEPTH));
        StringBuilder response = new StringBuilder("user ").append(user);
        response.append(" had ").append(previous.checkedSize(SESSION_DEPTH));
        response.append(" and used ").append(new Tree(SCRATCH_DEPTH).checkedSize(SCRATCH_DEPTH));
        return response.toString().hashCode();
    }
}
