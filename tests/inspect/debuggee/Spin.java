package debuggee;

/** A hot loop that makes garbage, for a debugger to stop. Driver finds its lines by their comments. */
public class Spin {
    static volatile boolean isDone, fails;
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
            turns = turn;
        }
        System.out.println("limit " + limit);
    }

    public static void main(String[] arguments) {
        synchronized (LOCK) {
            loop("dead but visible", 5);
        }
    }
}
