package races;

import java.util.concurrent.locks.LockSupport;

/** Objects that only deep frames hold survive returns, exceptions and stack walks from other threads. */
final class DeepStacks extends Race {
    private static final int MAX_DEPTH = 300;
    private static final RuntimeException UNWIND = new IllegalStateException();

    private final Thread[] threads = new Thread[THREADS];

    private Item descend(int depth, Item fromAbove) {
        Item own = new Item(depth);
        own.link = fromAbove;
        if (depth == 0) {
            atTheBottom();
            return own;
        }
        Item fromBelow;
        if (depth % 50 == 0) {
            synchronized (own) {
                try {
                    fromBelow = descend(depth - 1, own);
                } catch (IllegalStateException unwound) {
                    fromBelow = new Item(0);
                }
            }
        } else {
            fromBelow = descend(depth - 1, own);
        }
        check(own.expect(depth).link == fromAbove.expect(depth + 1), "a frame holds a stale reference");
        return fromBelow.expect(0);
    }

    private void atTheBottom() {
        switch (random(30)) {
            case 0 -> LockSupport.parkNanos(1_000_000);
            case 1 -> throw new IllegalStateException("with a fresh trace");
            case 2, 3, 4, 5 -> throw UNWIND;
            case 6 -> check(StackWalker.getInstance().walk(frames -> frames.skip(40).findFirst()).isPresent(),
                    "frames are missing");
            case 7 -> {
                Thread other = threads[random(THREADS)];
                StackTraceElement[] trace = other == null ? new StackTraceElement[0] : other.getStackTrace();
                check(trace.length == 0 || trace[trace.length - 1].getClassName().equals("java.lang.Thread"),
                        "a trace is cut short");
            }
            default -> { }
        }
    }

    @Override
    void step(int thread) {
        threads[thread] = Thread.currentThread();
        int depth = 50 + random(MAX_DEPTH);
        descend(depth, new Item(depth + 1));
    }
}
