// flags: -XX:+UnlockDiagnosticVMOptions -XX:+ShenandoahVerify --add-opens=java.base/java.lang.invoke=ALL-UNNAMED
package compiler;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.lang.reflect.AccessibleObject;
import java.util.List;
import java.util.concurrent.locks.LockSupport;

/**
 * The class that a method handle runs can be replaced. Compiled code may have inlined the old one, which must then
 * stay, although no object leads to it and no frame is in it when marking begins.
 */
public final class ReplacedForms {
    private static final List<GarbageCollectorMXBean> COLLECTORS = ManagementFactory.getGarbageCollectorMXBeans();
    private static final MethodHandle HANDLE = makeHandle();
    private static final MethodHandle OTHER = MethodHandles.identity(long.class);

    /** Makes marking last. */
    private static Object[] chain;

    private static MethodHandle makeHandle() {
        try {
            MethodHandle target = MethodHandles.lookup().findStatic(ReplacedForms.class, "rest",
                    MethodType.methodType(long.class, float.class, long.class, double.class));
            return MethodHandles.insertArguments(MethodHandles.insertArguments(target, 2, 2.0), 0, 1f);
        } catch (ReflectiveOperationException failure) {
            throw new AssertionError(failure);
        }
    }

    private static long rest(float first, long nanos, double last) {
        LockSupport.parkNanos(nanos);
        return (long) (first + last);
    }

    private static long callConstant(long nanos) throws Throwable {
        return (long) HANDLE.invokeExact(nanos);
    }

    private static long callOther(long value) throws Throwable {
        return (long) OTHER.invokeExact(value);
    }

    private static <T extends AccessibleObject> T opened(T member) {
        member.setAccessible(true);
        return member;
    }

    /** What the slower of two threads does, when both have found a form without code. */
    private static void generateFormAgain() throws ReflectiveOperationException {
        Object form = opened(MethodHandle.class.getDeclaredField("form")).get(HANDLE);
        opened(form.getClass().getDeclaredField("isCompiled")).set(form, false);
        opened(form.getClass().getDeclaredMethod("compileToBytecode")).invoke(form);
    }

    private static long pauseCount() {
        long count = 0;
        for (GarbageCollectorMXBean collector : COLLECTORS) {
            count += collector.getCollectionCount();
        }
        return count;
    }

    public static void main(String[] arguments) throws Throwable {
        long sum = 0;
        // Another handle first, so that the compiler has learnt the paths that calls of constant handles take.
        for (int i = 0; i < 3_000; i++) {
            sum += callOther(1);
        }
        for (int i = 0; i < 300; i++) {
            sum += callConstant(1 - i % 2);
        }
        generateFormAgain();
        for (int i = 0; i < 200_000; i++) {
            chain = new Object[] {chain};
        }
        for (int round = 0; round < 2; round++) {
            long pausesBefore = pauseCount();
            Thread caller = Thread.currentThread();
            Thread collector = new Thread(() -> {
                System.gc();
                LockSupport.unpark(caller);
            });
            collector.start();
            while (pauseCount() == pausesBefore && collector.isAlive()) {
                Thread.yield();
            }
            sum += callConstant(1_000_000_000);
            collector.join();
        }
        System.out.println(sum);
    }
}
