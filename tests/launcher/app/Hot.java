package app;

import java.util.concurrent.atomic.AtomicReference;

/** Runs one method that needs every barrier until it is hot, and then takes a path that it has never taken. */
public final class Hot {
    private Object field;
    private static Hot last = new Hot();
    private static final AtomicReference<Object> SHARED = new AtomicReference<>();

    static int touch(Hot hot, Object value, int turn) {
        Object old = hot.field;
        hot.field = value;
        SHARED.compareAndSet(old, last.field);
        last = hot;
        if (turn < 0) {
            return -1;
        }
        return old == value ? 0 : 1;
    }

    public static void main(String[] arguments) {
        Hot hot = new Hot();
        Object[] values = {"a", "a", "b"};
        int changes = 0;
        for (int turn = 0; turn < 300_000; turn++) {
            changes += touch(hot, values[turn % 3], turn);
        }
        System.out.println("changes " + changes + " " + touch(hot, "a", -1));
    }
}
