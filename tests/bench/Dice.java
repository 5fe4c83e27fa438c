/** Repeatable pseudo-random numbers, without the atomic update that java.util.Random pays for. */
final class Dice {
    private long state;

    Dice(long seed) {
        state = seed;
    }

    long next() {
        state = state * 6364136223846793005L + 1442695040888963407L;
        return state ^ (state >>> 29);
    }

    int below(int bound) {
        return (int) ((next() >>> 32) * bound >>> 32);
    }

    int[] ints(int count, int bound) {
        int[] values = new int[count];
        for (int i = 0; i < count; i++) {
            values[i] = below(bound);
        }
        return values;
    }

    /** Short words of letters and digits, some far more common than others. */
    String[] words(int count) {
        String[] words = new String[count];
        for (int i = 0; i < count; i++) {
            words[i] = Integer.toString(1300 + below(1 + below(3000)) * 700_001, 36);
        }
        return words;
    }
}
