package races;

/** Each thread writes its own part of shared objects through one path, and reads it back through another. */
final class LostWrites extends Race {
    static final class Shared {
        final short[] elements = new short[THREADS];
        long first;
        int second;
        double third;
    }

    private final Shared[] writePath = new Shared[SIZE];
    private final Shared[] readPath = new Shared[SIZE];
    private final int[][] expected = new int[THREADS][SIZE];

    LostWrites() {
        for (int i = 0; i < SIZE; i++) {
            writePath[i] = readPath[i] = new Shared();
        }
    }

    @Override
    void step(int thread) {
        int index = random(SIZE);
        Shared written = writePath[index];
        int count = ++expected[thread][index];
        if (count % 2 == 0) {
            written.elements[thread]++;
        } else {
            System.arraycopy(new short[] {(short) count}, 0, written.elements, thread, count % 2);
        }
        switch (thread) {
            case 0 -> written.first++;
            case 1 -> written.second++;
            default -> written.third++;
        }
        Shared read = readPath[index];
        check(count == (thread == 0 ? read.first : thread == 1 ? read.second : read.third),
                "a write to a field was lost");
        short[] elements = count % 3 == 0 ? read.elements.clone() : read.elements;
        check((short) count == elements[thread], "a write to an element was lost");
    }
}
