package bytecode;

import support.Show;

/** Throwing and catching: handler selection, stack traces with line numbers, and what unwinding releases. */
public class Exceptions {
    static final Object LOCK = new Object();
    static int zero;

    static class Failing {
        final int value = 1 / zero;
    }

    static void trace(String label, Show.Statement statement) {
        try {
            statement.execute();
        } catch (Throwable thrown) {
            Show.value(label, thrown, thrown.getStackTrace());
        }
    }

    static int descend(int depth, RuntimeException thrown) {
        if (depth == 0) {
            throw thrown == null ? new IllegalStateException("deep") : thrown;
        }
        return descend(depth - 1, thrown) + 1;
    }

    static synchronized void lockedTwice() {
        synchronized (LOCK) {
            descend(2, null);
        }
    }

    static String select(Throwable thrown) {
        try {
            try {
                throw thrown;
            } catch (ArrayIndexOutOfBoundsException inner) {
                throw new AssertionError("from handler");
            } catch (IndexOutOfBoundsException inner) {
                return "inner";
            }
        } catch (RuntimeException outer) {
            return "runtime " + outer.getClass().getSimpleName();
        } catch (Error outer) {
            return "error " + outer.getMessage();
        } catch (Throwable outer) {
            return "checked";
        }
    }

    static String localsInHandler(int[] array, int divisor, Object text) {
        int step = 0;
        long wide = 1;
        double real = 0.5;
        try {
            step = array[0];
            wide = 2;
            step += 10 / divisor;
            real = 1.5;
            step += ((String) text).length();
            wide = 3;
        } catch (RuntimeException thrown) {
            return thrown.getClass().getSimpleName() + " " + step + " " + wide + " " + real;
        }
        return "none " + step;
    }

    public static void main(String[] arguments) throws InterruptedException {
        trace("division", () -> zero = 1 / zero);
        trace("long remainder", () -> Show.value("", 1L % zero));
        trace("constructor", Failing::new);
        trace("recursion", () -> descend(3, null));
        trace("library", () -> Integer.parseInt("x"));
        trace("native", () -> Thread.sleep(-1));
        trace("arraycopy", () -> System.arraycopy(LOCK, 0, LOCK, 0, 0));
        trace("made earlier", () -> descend(3, new RuntimeException("made here")));
        trace("spread over lines", () -> new StringBuilder()
                .append("a")
                .append(arguments[1])
                .append("c"));
        trace("locks", Exceptions::lockedTwice);
        Show.value("released", Thread.holdsLock(LOCK), Thread.holdsLock(Exceptions.class));
        for (Throwable thrown : new Throwable[] {new ArrayIndexOutOfBoundsException(),
                new StringIndexOutOfBoundsException(),
                new ArithmeticException(), new LinkageError("own"), new Exception(), null}) {
            Show.value("select", select(thrown));
        }
        Show.value("locals", localsInHandler(null, 0, 0), localsInHandler(new int[0], 0, 0),
                localsInHandler(new int[] {7}, 0, 0),
                localsInHandler(new int[] {7}, 2, 0), localsInHandler(new int[] {7}, 2, "abc"));
        try {
            descend(3000, null);
        } catch (IllegalStateException thrown) {
            Show.value("depth limit", thrown.getStackTrace().length);
            Show.value("refilled", (Object) thrown.fillInStackTrace().getStackTrace());
        }
        Thread dying = new Thread(() -> {
            throw new Error("uncaught", new Exception("cause"));
        }, "dying");
        dying.start();
        dying.join();
    }
}
