/** A compute kernel: an iteration of a few milliseconds, measured once the compiler has had time to warm it. */
abstract class Kernel extends Benchmark {
    final Dice dice = new Dice(17);

    Kernel(String[] arguments) {
        super(arguments);
    }

    final void measure() throws Exception {
        run(3000, 500);
    }
}
