package compiler;

import java.util.Arrays;
import java.util.Set;
import java.util.TreeSet;
import support.Show;

/** Exceptions that start in hot, inlined code keep their messages, frames and line numbers, and release their locks. */
public class HotExceptions {
    static final int HOT = 60_000;
    static final int KINDS = 8;
    static final RuntimeException SIGNAL = new IllegalStateException("reused");

    int finallies;
    int[] numbers = {1, 2};
    Object[] strings = new String[1];

    int innermost(int kind) {
        HotExceptions self = kind == 1 ? null : this;
        Object value = kind == 2 || kind == 3 ? this : "text";
        strings[0] = kind == 2 ? value : null;
        int length = ((String) value).length();
        length += self.numbers[kind == 4 ? 2 : 1];
        length += new byte[kind == 5 ? -1 : 1].length;
        if (kind == 6) {
            throw new UnsupportedOperationException("explicit");
        }
        return length / (7 - kind);
    }

    synchronized int middle(int kind) {
        try {
            return innermost(kind);
        } finally {
            finallies++;
        }
    }

    static int unwind(int depth) {
        if (depth == 0) {
            throw SIGNAL;
        }
        try {
            return unwind(depth - 1) + 1;
        } catch (ArithmeticException never) {
            return -1;
        }
    }

    /** The failures come only at the end, or throughout, so that both the cold and the hot way to throw are taken. */
    static void run(int firstFailure, int period) {
        HotExceptions subject = new HotExceptions();
        Set<String> traces = new TreeSet<>();
        long sum = 0;
        for (int turn = 0; turn < HOT; turn++) {
            try {
                sum += subject.middle(turn >= firstFailure && turn % period == 0 ? turn / period % KINDS : 0);
            } catch (RuntimeException thrown) {
                sum += turn;
                traces.add(thrown + " " + Arrays.toString(thrown.getStackTrace()));
            }
        }
        traces.forEach(System.out::println);
        Show.value("totals", sum, subject.finallies, Thread.holdsLock(subject));
    }

    /** Only one of these handlers needs its exception to exist. */
    long ignoring(int kind) {
        long progress = 1;
        try {
            synchronized (this) {
                try {
                    progress += 10L * numbers[kind & 3];
                    progress += ((String) (kind == 4 ? this : kind == 5 ? null : "text")).length();
                } catch (IndexOutOfBoundsException | ClassCastException ignored) {
                    progress = -progress;
                }
            }
            return progress + 1000 / (kind - 8);
        } catch (ArithmeticException ignored) {
            return progress * 7;
        } catch (RuntimeException used) {
            return progress + used.getStackTrace()[0].getLineNumber();
        }
    }

    int element(int[] array, int index) {
        return array[index];
    }

    synchronized int lockedQuotient(int kind) {
        return element(kind == 1 ? null : numbers, kind == 2 ? 2 : 0) / (kind - 3);
    }

    int watched(int kind) {
        try {
            return lockedQuotient(kind);
        } catch (ArithmeticException used) {
            return used.getStackTrace().length;
        }
    }

    /** Its callees fail, and it never looks at what they throw. */
    int ignoringCallees(int kind) {
        try {
            return watched(kind);
        } catch (NullPointerException ignored) {
            return 100;
        } catch (RuntimeException ignored) {
            return 200;
        }
    }

    public static void main(String[] arguments) {
        run(HOT - KINDS, 1);
        run(0, 23);
        int caught = 0;
        for (int turn = 0; turn < HOT; turn++) {
            try {
                unwind(turn % 6);
            } catch (IllegalStateException thrown) {
                caught += thrown == SIGNAL ? 1 : 0;
            }
        }
        Show.value("as control flow", caught);
        HotExceptions subject = new HotExceptions();
        long sum = 0;
        for (int turn = 0; turn < HOT; turn++) {
            sum = sum * 31 + subject.ignoring(turn % 10) + subject.ignoringCallees(turn % 5);
        }
        Show.value("ignored", sum, Thread.holdsLock(subject));
    }
}
