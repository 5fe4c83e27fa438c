import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import org.HdrHistogram.Histogram;

/** Many threads that serve from deep in their stacks, with an object in each frame, and sleep between requests. */
public final class SleepingThreads extends LatencyMeter {
    private static final long STACK_BYTES_PER_FRAME = 256;

    private final int threads = Math.max(1, parameter("threads", 200, 20));
    private final int depth = parameter("depth", 500, 100);
    private CountDownLatch areReady;
    private CountDownLatch hasStarted;
    private CountDownLatch areDone;
    private long start;

    private final class Server extends Thread {
        private final int index;
        private final Dice dice;
        private final Histogram warmUp = newHistogram();
        private final Histogram latencies = newHistogram();
        private long checksum;

        Server(int index) {
            super(null, null, "server " + index, (1 << 20) + depth * STACK_BYTES_PER_FRAME);
            this.index = index;
            dice = new Dice(index);
            setDaemon(true);
            setUncaughtExceptionHandler((thread, problem) -> {
                problem.printStackTrace();
                System.exit(1);
            });
        }

        @Override
        public void run() {
            try {
                check(descend(new int[] {depth}) == (long) depth * (depth + 1) / 2, "an object in a frame changed");
            } catch (InterruptedException e) {
                throw new IllegalStateException(e);
            }
        }

        private long descend(int[] level) throws InterruptedException {
            if (level[0] > 0) {
                return descend(new int[] {level[0] - 1}) + level[0];
            }
            areReady.countDown();
            hasStarted.await();
            Histogram[] phases = {warmUp, latencies};
            for (int request = index; request < warmUpRequests + requests; request += threads) {
                // No branch, which would be compiled as never taken.
                serveWhenDue(request, phases[(warmUpRequests - 1 - request) >>> 31]);
            }
            // Returning and exiting would delay the requests that are left.
            areDone.countDown();
            areDone.await();
            return 0;
        }

        private void serveWhenDue(int request, Histogram histogram) {
            long due = start + request * 1_000_000_000L / rate;
            for (long early; (early = due - System.nanoTime()) > 0;) {
                LockSupport.parkNanos(early);
            }
            checksum = mix(checksum, serve(dice));
            histogram.recordValue(System.nanoTime() - due);
        }
    }

    private SleepingThreads(String[] arguments) {
        super(arguments, 20_000);
    }

    public static void main(String[] arguments) throws Exception {
        new SleepingThreads(arguments).run();
    }

    @Override
    long iterate() throws InterruptedException {
        areReady = new CountDownLatch(threads);
        hasStarted = new CountDownLatch(1);
        areDone = new CountDownLatch(threads);
        Server[] servers = new Server[threads];
        for (int i = 0; i < threads; i++) {
            servers[i] = new Server(i);
            servers[i].start();
        }
        areReady.await();
        start = System.nanoTime();
        hasStarted.countDown();

        Histogram latencies = newHistogram();
        long checksum = 0;
        for (Server server : servers) {
            server.join();
            latencies.add(server.latencies);
            checksum = mix(checksum, server.checksum);
        }
        finish(latencies);
        return checksum;
    }
}
