package compiler;

import java.util.concurrent.CountDownLatch;
import java.util.function.IntFunction;
import support.Digest;
import support.Show;
import support.Threads;

/** What a compiler may assume until it stops being true: the loaded classes, the receivers and the branches taken. */
public class Speculation {
    static final int HOT = 200_000;

    static class Base { int value() { return 1; } }
    static class Late extends Base { @Override int value() { return 1000; } }
    interface Service { int serve(); }
    static class Only implements Service { @Override public int serve() { return 2; } }
    static class Second implements Service { @Override public int serve() { return 2000; } }
    static class Shared { int value() { return 0; } }
    static class Stopper extends Shared { @Override int value() { return 1; } }
    static class Unloaded { static int field = 77; final int instance = field + 1; }

    static Base base = new Base();
    static Service service = new Only();
    static volatile Shared shared = new Shared();

    /** By name, so that not even the verifier loads the class early. */
    static Object make(String name) {
        try {
            return Class.forName("compiler.Speculation$" + name).getDeclaredConstructor().newInstance();
        } catch (ReflectiveOperationException failure) {
            throw new AssertionError(failure);
        }
    }

    static void maybeReplace(int turn) {
        if (turn == HOT - 1000) {
            base = (Base) make("Late");
        } else if (turn == HOT - 500) {
            service = (Service) make("Second");
        }
    }

    /** The class arrives while this frame, which holds a lock and values of each kind, is on the stack. */
    static double underneath(int turn, long big, double precise, Object lock) {
        synchronized (lock) {
            long before = base.value() + big;
            maybeReplace(turn);
            return precise * (before + base.value() + service.serve());
        }
    }

    static void inAnotherThread() throws InterruptedException {
        CountDownLatch hot = new CountDownLatch(1);
        Thread spinner = Threads.start("spinner", () -> {
            for (int turn = 0; shared.value() == 0; turn++) {
                if (turn == HOT * 5) {
                    hot.countDown();
                }
            }
        });
        hot.await();
        shared = (Shared) make("Stopper");
        spinner.join();
        Show.value("another thread's loop saw the new class");
    }

    static int classify(Object value) {
        return value instanceof String text ? text.length() : value == null ? -1 : ((Number) value).intValue();
    }

    static void receivers() {
        Object[] values = {"text", 1, null, 2L, 3.5, 4f, (short) 5, 'c'};
        Digest digest = new Digest();
        for (int kinds = 1; kinds <= values.length; kinds++) {
            for (int turn = 0; turn < 30_000; turn++) {
                try {
                    digest.add(classify(values[turn % kinds])).add(values[turn % kinds].hashCode());
                } catch (ClassCastException | NullPointerException thrown) {
                    digest.add(thrown.getClass());
                    turn += 200;
                }
            }
        }
        Show.value("ever more receivers", digest);
    }

    static String coldPath(int turn) {
        if (turn < HOT) {
            return null;
        }
        return Unloaded.field + " " + new Unloaded().instance + " " + new Unloaded[1][1].getClass() + " "
                + (Object) turn;
    }

    static Object afterWarming(IntFunction<Object> body) {
        for (int turn = 0; turn < HOT; turn++) {
            body.apply(turn);
        }
        return body.apply(HOT);
    }

    public static void main(String[] arguments) throws InterruptedException {
        Object lock = new Object();
        double sum = 0;
        for (int turn = 0; turn < HOT; turn++) {
            sum += underneath(turn, 1L << 33, 0.5, lock) + base.value();
        }
        Show.value("late subclasses", sum, Thread.holdsLock(lock));
        inAnotherThread();
        receivers();
        Show.value("cold path", afterWarming(Speculation::coldPath));
    }
}
