package races;

import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;

/** Runs the races. Usage: races.Main MILLISECONDS [RACE...] */
public final class Main {
    private static final List<Class<? extends Race>> RACES =
            List.of(LostWrites.class, Identity.class, Exchanges.class, Hashes.class, Locks.class, Clones.class,
                    ArrayCopies.class, Hiding.class, Publishing.class, WeakReferences.class, DeepStacks.class,
                    ShortLivedThreads.class, Roots.class, LongLoops.class, FreshObjects.class, Constants.class,
                    FinalFields.class, Lifetimes.class);
    private static final List<String> RACES_OF_25 = List.of("VirtualStacks", "VirtualLocks");
    /** However slow the machine, no race ends before it has met this many collections. */
    private static final int MIN_COLLECTIONS = 5;

    private static volatile boolean running;
    private static volatile Object garbage;

    private Main() {}

    private static void work(Race race, int thread) {
        try {
            do {
                for (int i = 0; i < 50; i++) {
                    race.step(thread);
                }
            } while (running);
        } catch (Throwable failure) {
            System.out.println(race.getClass().getSimpleName() + ": FAILED");
            failure.printStackTrace();
            Runtime.getRuntime().halt(1);
        }
    }

    /** Allocates until a collection has cleared a new weak reference, since not every mode collects unprompted. */
    private static void awaitCollection() throws InterruptedException {
        WeakReference<Object> canary = new WeakReference<>(new Object());
        while (!canary.refersTo(null)) {
            for (int i = 0; i < 16; i++) {
                garbage = new byte[60_000];
            }
            Thread.sleep(1);
        }
    }

    private static int run(Race race, long milliseconds) throws InterruptedException {
        long end = System.nanoTime() + milliseconds * 1_000_000;
        running = true;
        Thread[] threads = new Thread[Race.THREADS];
        for (int i = 0; i < threads.length; i++) {
            int thread = i;
            threads[i] = new Thread(() -> work(race, thread));
            threads[i].start();
        }
        int collections = 0;
        for (; collections < MIN_COLLECTIONS || System.nanoTime() - end < 0; collections++) {
            awaitCollection();
        }
        running = false;
        for (Thread thread : threads) {
            thread.join();
        }
        race.finish();
        return collections;
    }

    public static void main(String[] arguments) throws Exception {
        List<String> chosen = List.of(arguments).subList(1, arguments.length);
        List<Class<? extends Race>> races = new ArrayList<>(RACES);
        for (String name : Runtime.version().feature() >= 25 ? RACES_OF_25 : List.<String>of()) {
            races.add(Class.forName("races." + name).asSubclass(Race.class));
        }
        for (Class<? extends Race> race : races) {
            if (chosen.isEmpty() || chosen.contains(race.getSimpleName())) {
                int collections = run(race.getDeclaredConstructor().newInstance(), Long.parseLong(arguments[0]));
                System.out.printf("%s: ok across %d collections%n", race.getSimpleName(), collections);
            }
        }
    }
}
