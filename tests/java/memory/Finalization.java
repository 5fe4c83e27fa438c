package memory;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import support.Heap;
import support.Show;

/** Which objects are finalized, and what a finalizer sees. */
@SuppressWarnings("deprecation")
public class Finalization {
    static final AtomicInteger FINALIZED = new AtomicInteger();
    static final AtomicInteger SEEN_DEAD = new AtomicInteger();
    static volatile Object sink;

    /** Its constructor is compiled for objects without a finalizer, before it meets one with. */
    static class Base {
        Base(boolean fails) {
            if (fails) {
                throw new IllegalStateException();
            }
        }
    }

    static class Resource extends Base {
        Resource(boolean failsEarly, boolean failsLate) {
            super(checked(failsEarly, failsLate));
        }

        @Override
        protected void finalize() {
            if (new WeakReference<>(this).get() != this) {
                SEEN_DEAD.incrementAndGet();
            }
            Reference.reachabilityFence(this);
            FINALIZED.incrementAndGet();
        }
    }

    static boolean checked(boolean fails, boolean result) {
        if (fails) {
            throw new IllegalArgumentException();
        }
        return result;
    }

    static void count(String label, int times, int expected, Show.Expression maker) throws Throwable {
        for (int i = 0; i < times; i++) {
            try {
                maker.evaluate();
            } catch (IllegalArgumentException | IllegalStateException refused) {
                sink = refused;
            }
        }
        Heap.collectUntil(() -> FINALIZED.get() >= expected);
        System.gc();
        System.runFinalization();
        Show.value(label, FINALIZED.getAndSet(0));
    }

    public static void main(String[] args) throws Throwable {
        List<String> names = new ArrayList<>(); // weak roots keep the collector clearing while finalizers could start
        for (int i = 0; i < 100_000; i++) {
            names.add(Integer.toString(i).intern());
            sink = new Base(false);
        }
        count("constructed", 10_000, 10_000, () -> new Resource(false, false));
        count("failed before Object's constructor", 10_000, 0, () -> new Resource(true, false));
        count("failed after it", 10_000, 10_000, () -> new Resource(false, true));
        count("argument failed", 100, 0, () -> new Resource(checked(true, false), false));
        var constructor = Resource.class.getDeclaredConstructor(boolean.class, boolean.class);
        count("reflected", 100, 100, () -> constructor.newInstance(false, false));
        var handle = MethodHandles.lookup()
                .findConstructor(Resource.class, MethodType.methodType(void.class, boolean.class, boolean.class));
        count("handle", 1000, 1000, () -> handle.invoke(false, false));
        count("handle that fails", 1000, 0, () -> handle.invoke(true, false));
        Field field = Class.forName("sun.misc.Unsafe").getDeclaredField("theUnsafe");
        field.setAccessible(true);
        var allocate = field.getType().getMethod("allocateInstance", Class.class);
        count("only allocated", 100, 0, () -> allocate.invoke(field.get(null), Resource.class));
        Show.value("finalizers that saw their own object as dead", SEEN_DEAD, names.size());
    }
}
