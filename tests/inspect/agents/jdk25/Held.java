package agents;

/** An agent suspends all virtual threads: one that runs, and one that starts afterwards. */
public class Held {
    static volatile long turns;
    static volatile boolean hasRun;

    static native int suspendAll(boolean suspends);

    public static void main(String[] arguments) throws Exception {
        Thread.startVirtualThread(() -> {
            while (!hasRun) {
                turns++;
            }
        });
        while (turns == 0) {
            Thread.sleep(1);
        }
        System.out.println(suspendAll(true));
        long seen = turns;
        Thread late = Thread.startVirtualThread(() -> hasRun = true);
        Thread.sleep(100);
        System.out.println((turns == seen) + " " + hasRun + " " + suspendAll(false));
        late.join();
        System.out.println(hasRun);
    }
}
