package agents;

import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.locks.LockSupport;

/** Redefines a class while a virtual thread is parked in it, first interpreted and then hot. */
public class Parked {
    static volatile boolean parks;

    static class Subject {
        static String run() {
            while (parks) {
                LockSupport.park();
            }
            return "first";
        }
    }

    public static void main(String[] arguments) throws Exception {
        for (int turns : new int[] {1, 3_000}) {
            SynchronousQueue<String> result = new SynchronousQueue<>();
            Thread thread = Thread.startVirtualThread(() -> {
                parks = true;
                String text = Subject.run();
                while (!result.offer(text)) {
                    Thread.yield();
                }
            });
            for (int turn = 0; turn < turns; turn++) {
                LockSupport.unpark(thread);
                while (thread.getState() != Thread.State.WAITING) {
                    Thread.yield();
                }
            }
            for (int round = 1; round <= 3; round++) {
                Edit.redefine(Subject.class, 5 * round, Edit.constant("first", "after " + turns + "." + round));
                System.gc();
            }
            parks = false;
            LockSupport.unpark(thread);
            System.out.println(result.take() + ", then " + Subject.run());
        }
    }
}
