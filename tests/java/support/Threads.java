package support;

/** Starts threads and waits for their states, so that tests need not guess with sleeps. */
public final class Threads {
    private Threads() {}

    public static Thread start(String name, Show.Statement body) {
        Thread thread = new Thread(() -> {
            try {
                body.execute();
            } catch (Throwable thrown) {
                throw new AssertionError(thrown);
            }
        }, name);
        thread.start();
        return thread;
    }

    /** Runs the body in several threads at once, and waits for them all. */
    public static void together(int count, Show.Statement body) throws InterruptedException {
        Thread[] threads = new Thread[count];
        for (int i = 0; i < count; i++) {
            threads[i] = start("worker " + i, body);
        }
        for (Thread thread : threads) {
            thread.join();
        }
    }

    public static void awaitState(Thread thread, Thread.State state) throws InterruptedException {
        while (thread.getState() != state) {
            Thread.sleep(1);
        }
    }
}
