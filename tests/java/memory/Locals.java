// flags: -Xint
package memory;

import java.lang.ref.WeakReference;
import support.Show;

/** An interpreted frame keeps what its locals hold, even if it never reads them again. */
public class Locals {
    static WeakReference<Object> watcher;

    static Object watched() {
        Object object = new Object();
        watcher = new WeakReference<>(object);
        return object;
    }

    static boolean isAlive() {
        System.gc();
        return !watcher.refersTo(null);
    }

    static boolean withArgument(long before, Object unused) {
        return isAlive();
    }

    static boolean inHandler() {
        Object held = watched();
        try {
            throw new IllegalStateException();
        } catch (IllegalStateException expected) {
            return isAlive();
        }
    }

    static boolean afterReuse() {
        {
            Object held = watched();
        }
        long number = 1;
        return isAlive();
    }

    public static void main(String[] args) {
        Object held = watched();
        Show.value("in scope", isAlive());
        held = null;
        Show.value("cleared", isAlive());
        Show.value("argument", withArgument(0, watched()));
        Show.value("in a handler", inHandler());
        Show.value("slot reused", afterReuse());
    }
}
