package debuggee;

import java.net.URL;
import java.net.URLClassLoader;

/** A hot loop that makes garbage, for a debugger to stop. Driver finds its lines by their comments. */
public class Spin {
    static volatile boolean isDone, fails, misbehaves;
    static volatile long turns;
    static int watched;
    static final Object LOCK = new Object();

    static final class Marker {}

    static String word() {
        return "first";
    }

    static int triple(int value) {
        int result = 3 * value; // triple
        return result;
    }

    static void mayFail() {
        if (fails) {
            fails = false;
            throw new IllegalStateException("asked for"); // throw
        }
    }

    static void loop(String unused, long limit) {
        Marker marker = new Marker();
        double half = 0.5;
        for (long turn = 0; !isDone; turn++) {
            int[] garbage = {(int) turn};
            watched = triple(garbage[0] & 7); // call
            try {
                mayFail();
            } catch (IllegalStateException caught) { // catch
                System.out.println("caught " + word());
            }
            turns = Integer.bitCount(garbage[0]) <= 32 ? turn : 0;
        }
        System.out.println("limit " + limit);
    }

    /** Waits, contends and has a class unloaded, until the debugger has seen each. */
    static void misbehave() throws Exception {
        URL[] path = {Spin.class.getProtectionDomain().getCodeSource().getLocation()};
        while (misbehaves) {
            Thread other = new Thread(() -> {
                synchronized (LOCK) {
                    watched++;
                }
            });
            synchronized (LOCK) {
                LOCK.wait(1);
                other.start();
                while (other.getState() != Thread.State.BLOCKED) {
                    Thread.yield();
                }
            }
            other.join();
            Class.forName(Marker.class.getName(), true, new URLClassLoader(path, null));
            System.gc();
        }
    }

    public static void main(String[] arguments) throws Exception {
        synchronized (LOCK) {
            loop("dead but visible", 5);
        }
        misbehave();
    }
}
