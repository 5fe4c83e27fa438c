package threads;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import support.Show;

/** Running out of stack in every kind of call, and carrying on afterwards. */
public class StackOverflows {
    static final Object LOCK = new Object();

    static int entered;
    static int left;

    static int plain(int depth) {
        return plain(depth + 1) + 1;
    }

    static double wide(long a, double b, long c, double d, Object e, long f, double g, long h, double i) {
        return wide(c, d, f, g, e, h, i, a, b) + a + b + c + d + f + g + h + i;
    }

    static synchronized void locked() {
        synchronized (LOCK) {
            entered++;
            try {
                locked();
            } finally {
                left++;
            }
        }
    }

    static void reflective(Method self) throws Throwable {
        try {
            self.invoke(null, self);
        } catch (ReflectiveOperationException wrapper) {
            throw wrapper.getCause();
        }
    }

    static void handled(MethodHandle self) throws Throwable {
        self.invokeExact(self);
    }

    /** Does work in the VM with ever more stack left, starting from none. */
    static int atTheLimit() {
        try {
            return atTheLimit();
        } catch (StackOverflowError overflow) {
            return new Throwable().getStackTrace().length + new int[3][3].length + "text".intern().length();
        }
    }

    static class Root {}
    static class Branch extends Root implements Cloneable {}
    static class Leaf extends Branch {}

    /** A class with no initialiser to run must not be left in error by a first use at the end of the stack. */
    static Object firstUse() {
        try {
            return firstUse();
        } catch (StackOverflowError overflow) {
            return new Leaf();
        }
    }

    static int bounded(int depth) {
        return depth == 0 ? 0 : bounded(depth - 1) + 1;
    }

    static void overflow() throws Exception {
        List<Object> cycle = new ArrayList<>();
        cycle.add(List.of(cycle));
        Show.result("plain", () -> plain(0));
        Show.result("wide", () -> wide(1, 2, 3, 4, "", 6, 7, 8, 9));
        Show.result("library", cycle::hashCode);
        Show.outcome("locked", StackOverflows::locked);
        Show.value("unwound", entered == left, Thread.holdsLock(LOCK), Thread.holdsLock(StackOverflows.class));
        Method method = StackOverflows.class.getDeclaredMethod("reflective", Method.class);
        Show.outcome("reflective", () -> reflective(method));
        MethodHandle handle = MethodHandles.lookup().findStatic(
                StackOverflows.class, "handled", MethodType.methodType(void.class, MethodHandle.class));
        Show.outcome("handle", () -> handled(handle));
        Show.result("at the limit", StackOverflows::atTheLimit);
        try {
            plain(0);
        } catch (StackOverflowError thrown) {
            Show.value("trace", thrown.getStackTrace().length, thrown.getStackTrace()[5]);
        }
    }

    public static void main(String[] arguments) throws Exception {
        new Throwable().getStackTrace();
        Show.value("linked but not initialised", Leaf.class.getConstructors().length);
        Show.result("first use", () -> firstUse().getClass());
        overflow();
        Show.value("the default stack is deep enough", bounded(5000));
        Thread small =
                new Thread(null, () -> Show.outcome("small stack", StackOverflows::overflow), "small", 512 << 10);
        small.start();
        small.join();
        Thread large = new Thread(null, () -> Show.value("large stack", bounded(300_000)), "large", 256 << 20);
        large.start();
        large.join();
    }
}
