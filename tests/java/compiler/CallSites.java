package compiler;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MutableCallSite;
import java.lang.invoke.SwitchPoint;
import java.lang.invoke.VolatileCallSite;
import support.Show;
import support.Threads;

/** Compiled loops that do nothing but use a call site must see another thread change it. */
public class CallSites {
    static final int HOT = 100_000;
    static final MethodHandle TRUE = MethodHandles.constant(boolean.class, true);
    static final MethodHandle FALSE = MethodHandles.constant(boolean.class, false);
    static final SwitchPoint POINT = new SwitchPoint(), ASKED = new SwitchPoint();
    static final MutableCallSite MUTABLE = new MutableCallSite(TRUE);
    static final VolatileCallSite VOLATILE = new VolatileCallSite(TRUE);
    static final MethodHandle GUARDED = POINT.guardWithTest(TRUE, FALSE);
    static final MethodHandle THROUGH_MUTABLE = MUTABLE.dynamicInvoker(), THROUGH_VOLATILE = VOLATILE.dynamicInvoker();
    static final MutableCallSite MASK = new MutableCallSite(MethodHandles.constant(int.class, 1));
    static final MethodHandle THROUGH_MASK = MASK.dynamicInvoker();

    /** Not volatile, since that alone would make a loop read its site again. */
    static int turns;

    static void stop(String label, Show.Statement loop, Runnable change) throws InterruptedException {
        turns = 0;
        Thread spinner = Threads.start(label, loop);
        for (int waited = 0; turns < HOT && waited < 2000; waited++) {
            Thread.sleep(1);
        }
        change.run();
        spinner.join();
        Show.value(label, "ended");
    }

    static void retarget(MutableCallSite site) {
        site.setTarget(FALSE);
        MutableCallSite.syncAll(new MutableCallSite[] {site});
    }

    /** Simple enough for vectors. */
    static int maskedSum(int[] values) throws Throwable {
        int sum = 0;
        for (int value : values) {
            sum += ~value & (int) THROUGH_MASK.invokeExact();
        }
        return sum;
    }

    public static void main(String[] arguments) throws InterruptedException {
        stop("switch point", () -> {
            while ((boolean) GUARDED.invokeExact()) {
                turns++;
            }
        }, () -> SwitchPoint.invalidateAll(new SwitchPoint[] {POINT}));
        stop("switch point that is asked", () -> {
            while (!ASKED.hasBeenInvalidated()) {
                turns++;
            }
        }, () -> SwitchPoint.invalidateAll(new SwitchPoint[] {ASKED}));
        stop("mutable site", () -> {
            while ((boolean) THROUGH_MUTABLE.invokeExact()) {
                turns++;
            }
        }, () -> retarget(MUTABLE));
        stop("volatile site", () -> {
            while ((boolean) THROUGH_VOLATILE.invokeExact()) {
                turns++;
            }
        }, () -> VOLATILE.setTarget(FALSE));
        stop("site in a vector loop", () -> {
            for (int[] values = new int[64]; maskedSum(values) > 0;) {
                turns++;
            }
        }, () -> {
            MASK.setTarget(MethodHandles.constant(int.class, 0));
            MutableCallSite.syncAll(new MutableCallSite[] {MASK});
        });
    }
}
