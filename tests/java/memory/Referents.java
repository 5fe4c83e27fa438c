// flags: -Xmx32m --add-opens=java.base/java.lang.ref=ALL-UNNAMED
package memory;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import java.util.concurrent.atomic.AtomicBoolean;
import support.Show;
import support.Threads;

/** A referent that is read by the back door is as strongly held as one from {@code get}. */
public class Referents {
    static final Field FIELD;
    static final VarHandle VARIABLE;
    static final MethodHandle GETTER;

    static {
        try {
            FIELD = Reference.class.getDeclaredField("referent");
            FIELD.setAccessible(true);
            VARIABLE = MethodHandles.privateLookupIn(Reference.class, MethodHandles.lookup()).unreflectVarHandle(FIELD);
            GETTER = MethodHandles.lookup().unreflectGetter(FIELD);
        } catch (ReflectiveOperationException failure) {
            throw new AssertionError(failure);
        }
    }

    interface Reader {
        Object read(Reference<?> reference) throws Throwable;
    }

    /** Each referent is weakly reachable for a lap, then read and held for a lap, and must outlast that. */
    static int losses(Reader reader, int laps) throws Throwable {
        Reference<?>[] weak = new Reference<?>[1 << 13];
        Object[] held = new Object[weak.length];
        int lost = 0;
        for (int step = 0; step < laps * weak.length; step++) {
            int i = step % weak.length;
            if (held[i] != null) {
                lost += weak[i].refersTo(null) ? 1 : 0;
                held[i] = weak[i] = null;
            } else if (weak[i] == null || (held[i] = reader.read(weak[i])) == null) {
                weak[i] = new WeakReference<>(new long[4]);
            }
        }
        return lost;
    }

    public static void main(String[] args) throws Throwable {
        AtomicBoolean done = new AtomicBoolean();
        Thread collector = Threads.start("collector", () -> {
            while (!done.get()) {
                System.gc();
                Thread.sleep(5);
            }
        });
        Show.value("reflection", losses(FIELD::get, 60));
        Show.value("method handle", losses(reference -> (Object) GETTER.invokeExact(reference), 60));
        Show.value("volatile", losses(reference -> (Object) VARIABLE.getVolatile(reference), 60));
        Show.value("failed exchange",
                losses(reference -> (Object) VARIABLE.compareAndExchange(reference, (Object) done, (Object) done), 60));
        done.set(true);
        collector.join();

        Reference<Object> reference = new WeakReference<>("first");
        Show.value("written", VARIABLE.getAndSet(reference, "second"), reference.get(),
                VARIABLE.compareAndSet(reference, "second", null), VARIABLE.compareAndSet(reference, null, "third"),
                reference.get());
    }
}
