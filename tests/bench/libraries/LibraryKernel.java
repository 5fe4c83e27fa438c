/** A kernel whose hot code was written by others. On two cores, HotSpot takes up to nine seconds to warm it. */
abstract class LibraryKernel extends Benchmark {
    final Dice dice = new Dice(23);

    LibraryKernel(String[] arguments) {
        super(arguments);
    }

    final void measure() throws Exception {
        run(10_000, 1000);
    }

    final String text(int words) {
        return String.join(" ", dice.words(words));
    }

    final double[] fractions(int count) {
        double[] values = new double[count];
        for (int i = 0; i < count; i++) {
            values[i] = dice.below(1 << 20) / (double) (1 << 20);
        }
        return values;
    }
}
