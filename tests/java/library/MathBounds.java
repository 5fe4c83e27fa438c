package library;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.util.Random;
import java.util.function.DoubleUnaryOperator;
import support.Corners;
import support.Digest;
import support.Show;

/** The functions of Math that the VM supplies keep to their specification: its special cases, accuracy and order. */
public class MathBounds {
    static final MathContext DIGITS = new MathContext(30);
    static final int PI_BITS = 1300;

    /** atan(1 / n), scaled by 2^PI_BITS. */
    static BigInteger arcCotangent(int n) {
        BigInteger sum = BigInteger.ZERO;
        BigInteger power = BigInteger.ONE.shiftLeft(PI_BITS).divide(BigInteger.valueOf(n));
        for (int k = 1; power.signum() != 0; k += 2, power = power.divide(BigInteger.valueOf(-n * n))) {
            sum = sum.add(power.divide(BigInteger.valueOf(k)));
        }
        return sum;
    }

    static boolean isNear(double result, double strict) {
        return Math.abs(Double.doubleToLongBits(result) - Double.doubleToLongBits(strict)) <= 1;
    }

    /** The continued fraction of 2^exponent / (pi / 2) gives the angles that are closest to a multiple of pi / 2. */
    static int missesAtHardAngles(int stride) {
        BigInteger halfPi = arcCotangent(5).shiftLeft(3).subtract(arcCotangent(239).shiftLeft(1));
        int misses = 0;
        for (int exponent = -52; exponent < 971; exponent += exponent < 0 ? 1 : stride) {
            BigInteger above = halfPi;
            BigInteger below = BigInteger.ONE.shiftLeft(PI_BITS + exponent).mod(halfPi);
            for (BigInteger older = BigInteger.ZERO, factor = BigInteger.ONE; factor.bitLength() <= 53;) {
                double x = Math.scalb(factor.doubleValue(), exponent);
                misses += isNear(Math.sin(x), StrictMath.sin(x)) && isNear(Math.cos(-x), StrictMath.cos(x))
                        && isNear(Math.tan(x), StrictMath.tan(x)) ? 0 : 1;
                BigInteger[] step = above.divideAndRemainder(below);
                above = below;
                below = step[1];
                BigInteger next = step[0].multiply(factor).add(older);
                older = factor;
                factor = next;
            }
        }
        return misses;
    }

    /** ln x = 2 atanh((x - 1) / (x + 1)) */
    static BigDecimal logarithm(BigDecimal x) {
        BigDecimal power = x.subtract(BigDecimal.ONE).divide(x.add(BigDecimal.ONE), DIGITS);
        BigDecimal square = power.multiply(power, DIGITS);
        BigDecimal sum = BigDecimal.ZERO;
        for (int n = 1; Math.abs(power.doubleValue()) > 1e-24; n += 2, power = power.multiply(square, DIGITS)) {
            sum = sum.add(power.divide(BigDecimal.valueOf(n), DIGITS), DIGITS);
        }
        return sum.add(sum);
    }

    static int missesOfLog10() {
        BigDecimal ofTen = logarithm(BigDecimal.TEN);
        int misses = 0;
        for (double x = 0.6; x < 1.8; x += 0.0031) {
            BigDecimal exact = logarithm(new BigDecimal(x)).divide(ofTen, DIGITS);
            double error = new BigDecimal(Math.log10(x)).subtract(exact).doubleValue();
            misses += Math.abs(error) > Math.ulp(exact.doubleValue()) ? 1 : 0;
        }
        for (int step = 128; step < 256; step++) { // where one row of the VM's table ends and the next begins
            for (int exponent : new int[] {-1022, -1, 0, 1, 1023}) {
                double x = Math.scalb(256 / (step + 0.5), exponent);
                misses += Math.log10(Math.nextDown(x)) <= Math.log10(x) && Math.log10(x) <= Math.log10(Math.nextUp(x))
                        && isNear(Math.log10(x), StrictMath.log10(x)) ? 0 : 1;
            }
        }
        for (int n = 0; n <= 22; n++) {
            misses += Math.log10(Double.parseDouble("1e" + n)) == n ? 0 : 1;
        }
        return misses;
    }

    /** Order can fail only where the result steps, so this finds steps of a rising function and looks around them. */
    static void checkOrder(String label, DoubleUnaryOperator function, double from, double to, int samples) {
        Random random = new Random(1);
        int reversals = 0;
        for (int sample = 0; sample < samples; sample++) {
            long low = random.nextLong(Double.doubleToLongBits(from), Double.doubleToLongBits(to));
            double level = function.applyAsDouble(Double.longBitsToDouble(low));
            for (long high = Double.doubleToLongBits(to); high - low > 1;) {
                long middle = low + high >>> 1;
                if (function.applyAsDouble(Double.longBitsToDouble(middle)) > level) {
                    high = middle;
                } else {
                    low = middle;
                }
            }
            for (long bits = low - 8; bits < low + 8; bits++) {
                double x = Double.longBitsToDouble(bits);
                reversals += function.applyAsDouble(x) > function.applyAsDouble(Math.nextUp(x)) ? 1 : 0;
            }
        }
        Show.value("reversals of " + label, reversals);
    }

    static double exactOrNaN(double result) {
        return result == 0 || Math.abs(result) == 1 || Double.isInfinite(result) ? result : Double.NaN;
    }

    /** An argument multiplies the number of samples. */
    public static void main(String[] args) {
        int effort = args.length > 0 ? Integer.parseInt(args[0]) : 1;
        Show.value("misses at hard angles", missesAtHardAngles(Math.max(1, 7 / effort)));
        Show.value("misses of log10", missesOfLog10());
        int samples = 300 * effort;
        checkOrder("sin", Math::sin, 0.01, 1.57, samples);
        checkOrder("sin near its peak", Math::sin, 1.5, 1.5707, samples);
        checkOrder("cos", x -> -Math.cos(x), 1e-8, 3.14, samples);
        checkOrder("tan", Math::tan, 1e-3, 1.57, samples);
        checkOrder("exp", Math::exp, 1e-6, 700, samples);
        checkOrder("exp below zero", x -> -Math.exp(-x), 1e-6, 740, samples);
        checkOrder("log", Math::log, 1e-300, 1e300, samples);
        checkOrder("log near one", Math::log, 0.5, 2, samples);
        checkOrder("log10", Math::log10, 1e-300, 1e300, samples);
        checkOrder("log10 near one", Math::log10, 0.5, 2, samples);
        checkOrder("pow by base", x -> Math.pow(x, 0.001), 1e-9, 1e9, samples);
        checkOrder("pow by exponent", y -> Math.pow(1.7, y), 1e-6, 100, samples);

        Digest special = new Digest();
        double signalling = Double.longBitsToDouble(0x7ff0000000000001L);
        for (double x : new double[] {0, -0d, 1, -1, 1 / 0d, -1 / 0d, Double.NaN, signalling}) {
            for (double result : new double[] {Math.sin(x), Math.cos(x), Math.tan(x), Math.log(x), Math.log10(x),
                    Math.exp(x), Math.pow(x, 0), Math.pow(x, -0d)}) {
                special.add(exactOrNaN(result)).add(Double.isNaN(result));
            }
            for (double y : Corners.DOUBLES) {
                special.add(exactOrNaN(Math.pow(x, y))).add(exactOrNaN(Math.pow(y, x)));
            }
        }
        Show.value("special cases", special);
    }
}
