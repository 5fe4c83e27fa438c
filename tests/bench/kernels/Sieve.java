import java.util.Arrays;

/** Counted loops over a byte array, with strides and range checks. */
public final class Sieve extends Kernel {
    private final boolean[] composite = new boolean[parameter("limit", 1_000_000, 20_000)];

    private Sieve(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Sieve(arguments).measure();
    }

    @Override
    long iterate() {
        Arrays.fill(composite, false);
        for (int factor = 2; factor * factor < composite.length; factor++) {
            if (!composite[factor]) {
                for (int multiple = factor * factor; multiple < composite.length; multiple += factor) {
                    composite[multiple] = true;
                }
            }
        }
        long sum = 0;
        for (int number = 2; number < composite.length; number++) {
            sum += composite[number] ? 0 : number;
        }
        return sum;
    }
}
