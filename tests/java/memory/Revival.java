// flags: -Xmx64m
package memory;

import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import support.Show;
import support.Threads;

/** {@code intern} can hand out a string that only a finalizer could reach. From then on it is as alive as any other. */
public class Revival {
    static final int COUNT = 30_000;
    static volatile Object kept;

    static class Keeper {
        final String[] names = new String[COUNT];

        @Override
        @SuppressWarnings({"deprecation", "removal"})
        protected void finalize() {
            kept = names;
        }
    }

    static String name(int round, int i) {
        return Integer.toString(round * COUNT + i).intern();
    }

    static Reference<?>[] abandonNames(int round) {
        Keeper keeper = new Keeper();
        Reference<?>[] earlier = new Reference<?>[COUNT];
        for (int i = 0; i < COUNT; i++) {
            earlier[i] = new WeakReference<>(keeper.names[i] = name(round, i));
        }
        return earlier;
    }

    public static void main(String[] args) throws Exception {
        int lost = 0, returned = 0;
        for (int round = 1; round <= 8; round++) {
            Reference<?>[] earlier = abandonNames(round);
            Thread collector = Threads.start("collector", System::gc);
            while (collector.isAlive() && !earlier[0].refersTo(null)) {
                Thread.onSpinWait();
            }
            for (int i = 1; i < COUNT; i++) {
                boolean wasCleared = earlier[i].refersTo(null);
                String name = name(round, i);
                Reference<String> later = new WeakReference<>(name);
                lost += later.get() == name && later.refersTo(name) ? 0 : 1;
                returned += wasCleared && earlier[i].get() != null ? 1 : 0;
            }
            collector.join();
        }
        Show.value("new references that read null", lost);
        Show.value("cleared references that came back", returned);
    }
}
