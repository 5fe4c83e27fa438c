// flags: -Xss256k
package jdk25;

import support.Show;

/** Each level sees its own binding after a stack overflow, wherever in the library's own code that has struck. */
public class ScopedOverflow {
    static final ScopedValue<Integer> LEVEL = ScopedValue.newInstance();
    static int wrong, checked;

    static void descend(int level) {
        try {
            ScopedValue.where(LEVEL, level + 1).run(() -> descend(level + 1));
        } catch (StackOverflowError expected) {
            // The binding is checked below, where that fits.
        }
        wrong += LEVEL.get() == level ? 0 : 1;
        checked++;
    }

    static int pad(int frames) {
        if (frames == 0) {
            ScopedValue.where(LEVEL, 0).run(() -> descend(0));
            return 0;
        }
        return pad(frames - 1) + 1;
    }

    static void overflowOften() {
        ScopedValue.where(LEVEL, 0).run(LEVEL::get); // initialises the classes while there is room
        for (int frames = 0; frames < 60; frames++) {
            pad(frames);
        }
        Show.value("wrong", wrong, checked > 1000, LEVEL.isBound());
    }

    public static void main(String[] arguments) throws InterruptedException {
        overflowOften();
        VirtualThreads.start(ScopedOverflow::overflowOften).join();
    }
}
