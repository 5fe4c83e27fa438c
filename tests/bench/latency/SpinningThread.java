import org.HdrHistogram.Histogram;

/** One thread that never sleeps, so it sees every moment in which it was stopped, made to work or lost its core. */
public final class SpinningThread extends LatencyMeter {
    private static final int WARM_UP_CALLS = 100;

    private SpinningThread(String[] arguments) {
        super(arguments, 25_000);
    }

    public static void main(String[] arguments) throws Exception {
        new SpinningThread(arguments).run();
    }

    @Override
    long iterate() {
        Histogram latencies = newHistogram();
        Dice dice = new Dice(6);
        // Many short calls, so that the compiler has seen the loop end.
        for (int i = 0; i < WARM_UP_CALLS; i++) {
            serveAll(warmUpRequests / WARM_UP_CALLS, dice, latencies);
            latencies.reset();
        }
        long checksum = serveAll(requests, dice, latencies);
        finish(latencies);
        return checksum;
    }

    private long serveAll(int count, Dice dice, Histogram latencies) {
        long checksum = 0;
        long start = System.nanoTime();
        for (int i = 0; i < count; i++) {
            long due = start + i * 1_000_000_000L / rate;
            while (System.nanoTime() < due) {
                Thread.onSpinWait();
            }
            checksum = mix(checksum, serve(dice));
            latencies.recordValue(System.nanoTime() - due);
        }
        return checksum;
    }
}
