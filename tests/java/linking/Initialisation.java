package linking;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.concurrent.CountDownLatch;
import support.Show;

/** When classes are initialised, in what order, by which thread, and what is left when that fails. */
public class Initialisation {
    static int note(String step) {
        System.out.println("  initialising " + step);
        return step.length();
    }

    interface Plain { int PLAIN = note("Plain"); }
    interface WithDefault { int WITH_DEFAULT = note("WithDefault"); default void method() {} }
    interface Derived extends WithDefault, Plain { int DERIVED = note("Derived"); }
    static class Parent { static int inherited = note("Parent"); }
    static class Child extends Parent implements Derived {
        static final String CONSTANT = "constant";
        static int own = note("Child");
    }

    static class ByName { static { note("ByName"); } }
    static class ByHandle { static { note("ByHandle"); } static int get() { return 1; } }
    static class ByStore { static int field = note("ByStore"); }
    static class ByNew { static { note("ByNew"); } ByNew(int argument) {} }
    static class Ping { static int value = Pong.value + 1; }
    static class Pong { static int value = Ping.value + 10; }
    static class Throws { static int value = Integer.parseInt("nonsense"); static int get() { return 1; } }
    static class ChildOfThrows extends Throws {}
    static class ThrowsError { static int value = fail(); }

    static int fail() {
        throw new AssertionError("not wrapped");
    }

    static final CountDownLatch STARTED = new CountDownLatch(1);

    /** Its methods grow hot while it initialises, and other threads must still wait for it. */
    static class Slow {
        static long sum;

        static {
            for (int i = 0; i < 300_000; i++) {
                accumulate(i);
            }
            STARTED.countDown();
            for (int i = 0; i < 300_000; i++) {
                accumulate(i);
            }
        }

        static long add(int amount) {
            return sum += amount;
        }
    }

    static long accumulate(int amount) {
        return Slow.add(amount);
    }

    static class Escapes {
        static Escapes instance = new Escapes();
        static { escaped = instance; fail(); }
        String stillWorks() { return "instance method"; }
        int needsStatics() { return instance.hashCode(); }
    }

    static Escapes escaped;

    public static void main(String[] arguments) throws Throwable {
        Show.value(
                "no trigger", Child.CONSTANT, new Child[1].length, Child.class.getName(), (Object) "" instanceof Child);
        Show.value("through a subclass", Child.inherited);
        Show.value("subclass", Child.own);
        Show.value("interface", Derived.DERIVED, Child.PLAIN);
        Show.value("by name, lazily",
                Class.forName("linking.Initialisation$ByName", false, Initialisation.class.getClassLoader()));
        Show.value("by name", Class.forName("linking.Initialisation$ByName"));
        MethodHandle handle =
                MethodHandles.lookup().findStatic(ByHandle.class, "get", MethodType.methodType(int.class));
        Show.value("handle found");
        Show.value("handle called", (int) handle.invokeExact());
        ByStore.field = note("the stored value");
        new ByNew(note("the argument"));
        Show.value("cycle", Ping.value, Pong.value);
        for (int attempt = 0; attempt < 2; attempt++) {
            Show.result("failing field", () -> Throws.value);
            Show.result("failing method", () -> Throws.get());
            Show.result("failing parent", () -> new ChildOfThrows());
            Show.result("failing with an error", () -> ThrowsError.value);
        }
        Show.kind("escaping", () -> Escapes.instance);
        Show.kind("escaped", () -> escaped.stillWorks());
        Show.kind("escaped", () -> escaped.needsStatics());

        Thread initialiser = new Thread(() -> accumulate(0));
        initialiser.start();
        STARTED.await();
        Show.value("waited for another thread", accumulate(0));
        initialiser.join();
    }
}
