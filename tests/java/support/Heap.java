package support;

import java.util.function.BooleanSupplier;

/** Drives the collector. */
public final class Heap {
    private static final int MAX_COLLECTIONS = 200;

    private Heap() {}

    /** Collects until the condition holds, and says whether it ever did. */
    public static boolean collectUntil(BooleanSupplier condition) throws InterruptedException {
        for (int attempt = 0; attempt < MAX_COLLECTIONS && !condition.getAsBoolean(); attempt++) {
            System.gc();
            Thread.sleep(attempt);
        }
        return condition.getAsBoolean();
    }
}
