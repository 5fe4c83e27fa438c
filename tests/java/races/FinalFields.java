package races;

import java.lang.reflect.Field;

/** A final field that is set after its object has been stored, and perhaps copied, is still read from the new copy. */
final class FinalFields extends Race {
    private static final int WAITING_STEPS = 60;

    private final Object[] published = new Object[THREADS];
    private final Plain[] plains = new Plain[SIZE];
    private final int[] expected = new int[SIZE];
    private final int[] steps = new int[THREADS];

    private static final class Plain {
        final int value;

        Plain(int value) {
            this.value = value;
        }
    }

    private class Publisher {
        Publisher(int thread) {
            published[thread] = this;
        }
    }

    private final class LeakedBySuper extends Publisher {
        final int value;

        LeakedBySuper(int thread, int value) throws InterruptedException {
            super(thread);
            Thread.sleep(random(10) == 0 ? 3 : 0);
            this.value = value;
        }
    }

    private final class LeakedByItself {
        final int value;

        LeakedByItself(int thread, int value) throws InterruptedException {
            published[thread] = this;
            Thread.sleep(random(10) == 0 ? 3 : 0);
            this.value = value;
        }
    }

    private int publishedValue(int thread) {
        return published[thread] instanceof LeakedBySuper leaked ? leaked.value
                : ((LeakedByItself) published[thread]).value;
    }

    private void readAndReplace(int thread) {
        for (int i = 0; i < 100; i++) {
            int index = ownIndex(thread);
            check(plains[index] == null || plains[index].value == expected[index], "a final field is stale");
            if (plains[index] == null) {
                plains[index] = new Plain(expected[index]);
            }
        }
    }

    @Override
    void step(int thread) throws Exception {
        int value = 1 + random(1000);
        Object made = value % 2 == 0 ? new LeakedBySuper(thread, value) : new LeakedByItself(thread, value);
        for (int i = 0; i < 100; i++) {
            check(publishedValue(thread) == value && published[thread] == made, "a constructor's write is not seen");
        }
        readAndReplace(thread);
        /* By then the readers have been compiled on the assumption that this never happens. */
        if (++steps[thread] > WAITING_STEPS) {
            Field field = Plain.class.getDeclaredField("value");
            field.setAccessible(true);
            for (int i = 0; i < 20; i++) {
                int index = ownIndex(thread);
                if (plains[index] != null) {
                    field.setInt(plains[index], expected[index] = value);
                    check(plains[index].value == value, "reflection's write is not seen");
                }
            }
        }
    }
}
