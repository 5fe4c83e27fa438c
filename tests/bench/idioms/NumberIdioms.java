import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.Random;

/** The library's arithmetic. Elementary functions are rounded, since their last bit may differ. */
public final class NumberIdioms extends Theme {
    private final int[] numbers = dice.ints(INPUTS, 1_000_000);
    private final double[] reals = Arrays.stream(numbers).mapToDouble(number -> 0.5 + number / 1e4).toArray();
    private final BigDecimal rate = new BigDecimal("1.0725");
    private final BigInteger large = BigInteger.valueOf(3).pow(300);

    private NumberIdioms(String[] arguments) throws Exception {
        super(arguments);
        idiom("math-log10", i -> {
            long sum = i;
            for (double real : reals) {
                sum += (long) (1000 * Math.log10(real));
            }
            return sum;
        });
        idiom("math-log-exp", i -> {
            long sum = i;
            for (double real : reals) {
                sum += (long) (1000 * (Math.log(real) + Math.exp(-real)));
            }
            return sum;
        });
        idiom("math-pow", i -> {
            long sum = i;
            for (double real : reals) {
                sum += (long) (Math.pow(real, 1.7) + Math.pow(real, 2));
            }
            return sum;
        });
        idiom("math-sin-cos", i -> {
            long sum = i;
            for (double real : reals) {
                sum += (long) (1000 * (Math.sin(real) + Math.cos(real)));
            }
            return sum;
        });
        idiom("math-atan2-hypot", i -> {
            long sum = i;
            for (int k = 0; k < 16; k++) {
                sum += (long) (1000 * Math.atan2(reals[k], i) + Math.hypot(reals[k], i));
            }
            return sum;
        });
        idiom("math-round", i -> {
            long sum = i;
            for (double real : reals) {
                sum += Math.round(real * i) + (long) Math.signum(real - i);
            }
            return sum;
        });
        idiom("math-exact", i -> {
            long sum = i;
            for (int number : numbers) {
                sum = Math.addExact(sum, Math.multiplyExact(number, i)) + Math.floorMod(number - i, 7);
            }
            return sum;
        });
        idiom("double-remainder", i -> {
            long sum = i;
            for (double real : reals) {
                sum += (long) (real * i % 360.0);
            }
            return sum;
        });
        idiom("unsigned", i -> {
            long sum = i;
            for (int number : numbers) {
                sum += Long.remainderUnsigned(-number, i + 3) + Integer.compareUnsigned(number, -i);
            }
            return sum;
        });
        idiom("random", i -> {
            Random random = new Random(i);
            long sum = 0;
            for (int k = 0; k < 16; k++) {
                sum += random.nextInt(100) + (long) (10 * random.nextDouble());
            }
            return sum;
        });
        idiom("big-decimal", i -> {
            long sum = i;
            for (int k = 0; k < 8; k++) {
                sum += BigDecimal.valueOf(numbers[k], 2).multiply(rate).setScale(2, RoundingMode.HALF_UP).scale();
            }
            return sum;
        });
        idiom("big-integer", i -> large.multiply(large).add(BigInteger.valueOf(i)).mod(large.shiftRight(7)).intValue());
    }

    public static void main(String[] arguments) throws Exception {
        new NumberIdioms(arguments).run();
    }
}
