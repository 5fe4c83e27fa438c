package bytecode;

import java.util.function.DoubleBinaryOperator;
import java.util.function.IntBinaryOperator;
import java.util.function.LongBinaryOperator;
import support.Corners;
import support.Digest;
import support.Show;

/** Every arithmetic bytecode, and the library's methods that compilers replace, on all pairs of corner values. */
public class Arithmetic {
    /** Enough for each operation to be compiled on the way. */
    private static final int ROUNDS = 12;

    interface FloatOperator {
        float apply(float a, float b);
    }

    static void ints(String name, IntBinaryOperator operator) {
        Digest digest = new Digest();
        for (int round = 0; round < ROUNDS; round++) {
            for (int a : Corners.INTS) {
                for (int b : Corners.INTS) {
                    try {
                        digest.add(operator.applyAsInt(a, b));
                    } catch (ArithmeticException thrown) {
                        digest.add(thrown.getMessage());
                    }
                }
            }
        }
        Show.value(name, digest);
    }

    static void longs(String name, LongBinaryOperator operator) {
        Digest digest = new Digest();
        for (int round = 0; round < ROUNDS; round++) {
            for (int pair = 0, count = Corners.LONGS.length; pair < count * count; pair++) {
                try {
                    digest.add(operator.applyAsLong(Corners.LONGS[pair / count], Corners.LONGS[pair % count]));
                } catch (ArithmeticException thrown) {
                    digest.add(thrown.getMessage());
                }
            }
        }
        Show.value(name, digest);
    }

    static void floats(String name, FloatOperator operator) {
        Digest digest = new Digest();
        for (int pair = 0, count = Corners.FLOATS.length; pair < ROUNDS * count * count; pair++) {
            digest.add(operator.apply(Corners.FLOATS[pair / count % count], Corners.FLOATS[pair % count]));
        }
        Show.value(name, digest);
    }

    static void doubles(String name, DoubleBinaryOperator operator) {
        Digest digest = new Digest();
        for (int pair = 0, count = Corners.DOUBLES.length; pair < ROUNDS * count * count; pair++) {
            digest.add(operator.applyAsDouble(Corners.DOUBLES[pair / count % count], Corners.DOUBLES[pair % count]));
        }
        Show.value(name, digest);
    }

    static int bits(boolean... conditions) {
        int bits = 0;
        for (boolean condition : conditions) {
            bits = bits * 2 + (condition ? 1 : 0);
        }
        return bits;
    }

    static void intOperations() {
        ints("iadd", (a, b) -> a + b);
        ints("isub", (a, b) -> a - b);
        ints("imul", (a, b) -> a * b);
        ints("idiv", (a, b) -> a / b);
        ints("irem", (a, b) -> a % b);
        ints("idiv and irem", (a, b) -> a / b * 31 + a % b + a + b);
        ints("ineg", (a, b) -> -a ^ ~b);
        ints("ishl", (a, b) -> a << b);
        ints("ishr", (a, b) -> a >> b);
        ints("iushr", (a, b) -> a >>> b);
        ints("iand ior ixor", (a, b) -> (a & b) * 3 + (a | b) * 5 + (a ^ b));
        ints("same operand", (a, b) -> (a - a) + (b ^ b) + (a << a) + (b >>> b) + a / a + b % b);
        ints("i2b i2c i2s", (a, b) -> (byte) a * 7 + (char) b * 3 + (short) (a + b));
        ints("if_icmp", (a, b) -> bits(a < b, a <= b, a == b, a != b, a >= b, a > b));
        ints("if", (a, b) -> bits(a - b < 0, a - b <= 0, (a & b) == 0, a + b != 0, a * b >= 0, a + b > 0));
        ints("iinc", (a, b) -> (a += 127) + (b -= 128) * (a += 32767) + (b -= 32768) + a++ + --b);
        ints("i2f", (a, b) -> Float.floatToRawIntBits(a + b));
        ints("i2d i2l", (a, b) -> Double.hashCode(a) + Long.hashCode((long) a * b));
        ints("int min max abs", (a, b) -> Math.min(a, b) * 31 + Math.max(a, b) * 7 + Math.abs(a));
        ints("int floor", (a, b) -> Math.floorDiv(a, b) * 31 + Math.floorMod(a, b));
        ints("int addExact", Math::addExact);
        ints("int subtractExact", Math::subtractExact);
        ints("int multiplyExact", Math::multiplyExact);
        ints("int unsigned", (a, b) -> Integer.compareUnsigned(a, b) + Integer.divideUnsigned(a, b) * 3
                + Integer.remainderUnsigned(a, b));
        ints("int rotate", (a, b) -> Integer.rotateLeft(a, b) * 3 + Integer.rotateRight(a, b));
        ints("int bit counts", (a, b) -> Integer.bitCount(a) + 64 * Integer.numberOfLeadingZeros(a & b)
                + 4096 * Integer.numberOfTrailingZeros(b));
        ints("int reverse", (a, b) -> Integer.reverse(a) + Integer.reverseBytes(b) + Short.reverseBytes((short) a)
                + Character.reverseBytes((char) b));
    }

    static void longOperations() {
        longs("ladd", (a, b) -> a + b);
        longs("lsub", (a, b) -> a - b);
        longs("lmul", (a, b) -> a * b);
        longs("ldiv", (a, b) -> a / b);
        longs("lrem", (a, b) -> a % b);
        longs("lneg", (a, b) -> -a ^ ~b);
        longs("lshl", (a, b) -> a << b);
        longs("lshr", (a, b) -> a >> b);
        longs("lushr", (a, b) -> a >>> b);
        longs("land lor lxor", (a, b) -> (a & b) * 3 + (a | b) * 5 + (a ^ b));
        longs("lcmp", (a, b) -> bits(a < b, a <= b, a == b, a != b, a >= b, a > b) + 64L * Long.compare(a, b));
        longs("l2i", (a, b) -> (int) a + ((int) b & 0xFFFFFFFFL) + ((int) a >>> 1) + bits((int) a == (int) b));
        longs("l2f l2d", (a, b) -> Float.floatToRawIntBits(a + b) + Double.doubleToRawLongBits(a + b));
        longs("long min max abs", (a, b) -> Math.min(a, b) * 31 + Math.max(a, b) * 7 + Math.abs(a));
        longs("long addExact", Math::addExact);
        longs("long multiplyExact", Math::multiplyExact);
        longs("multiplyHigh", Math::multiplyHigh);
        longs("long unsigned", (a, b) -> Long.compareUnsigned(a, b) + Long.divideUnsigned(a, b) * 3
                + Long.remainderUnsigned(a, b));
        longs("long rotate", (a, b) -> Long.rotateLeft(a, (int) b) * 3 + Long.rotateRight(a, (int) b));
        longs("long bit counts", (a, b) -> Long.bitCount(a) + 128 * Long.numberOfLeadingZeros(a & b)
                + 16384 * Long.numberOfTrailingZeros(b) + Long.reverseBytes(a));
    }

    static void floatOperations() {
        floats("fadd", (a, b) -> a + b);
        floats("fsub", (a, b) -> a - b);
        floats("fmul", (a, b) -> a * b);
        floats("fdiv", (a, b) -> a / b);
        floats("frem", (a, b) -> a % b);
        floats("fneg", (a, b) -> -a);
        floats("float rounding at each step", (a, b) -> a * b + a - a);
        floats("fcmp", (a, b) -> bits(a < b, a <= b, a == b, a != b, a >= b, a > b, !(a < b), !(a >= b), a != a));
        floats("f2i f2l", (a, b) -> ((int) a & 0xFFF) + ((int) a >> 20) * 4096 + (Long.hashCode((long) b) >> 12));
        floats("float min", Math::min);
        floats("float max", Math::max);
        floats("float abs", (a, b) -> Math.abs(a));
        floats("float sign", (a, b) -> Math.signum(a) * Math.copySign(2f, b == b ? b : 1));
        floats("float round", (a, b) -> Math.round(a) % 1001);
        floats("float fma", (a, b) -> Math.fma(a, b, -a));
    }

    static void doubleOperations() {
        doubles("dadd", (a, b) -> a + b);
        doubles("dsub", (a, b) -> a - b);
        doubles("dmul", (a, b) -> a * b);
        doubles("ddiv", (a, b) -> a / b);
        doubles("drem", (a, b) -> a % b);
        doubles("dneg", (a, b) -> -a);
        doubles("double rounding at each step", (a, b) -> a * b + a - a);
        doubles("dcmp", (a, b) -> bits(a < b, a <= b, a == b, a != b, a >= b, a > b, !(a < b), !(a >= b), a != a));
        doubles("d2i", (a, b) -> (int) (a + b));
        doubles("d2l", (a, b) -> Long.hashCode((long) (a + b)));
        doubles("d2f f2d", (a, b) -> (float) (a + b));
        doubles("double min", Math::min);
        doubles("double max", Math::max);
        doubles("double abs", (a, b) -> Math.abs(a));
        doubles("sqrt", (a, b) -> Math.sqrt(a * b));
        doubles("floor", (a, b) -> Math.floor(a + b));
        doubles("ceil", (a, b) -> Math.ceil(a + b));
        doubles("rint", (a, b) -> Math.rint(a + b));
        doubles("double round", (a, b) -> Long.hashCode(Math.round(a)));
        doubles("double compare", Double::compare);
        doubles("strict pow", StrictMath::pow);
        doubles("strict sin log atan2", (a, b) -> StrictMath.sin(a) + StrictMath.log(b) + StrictMath.atan2(a, b));
    }

    public static void main(String[] arguments) {
        intOperations();
        longOperations();
        floatOperations();
        doubleOperations();
        // Math's functions may be off by an ulp, but their special cases are exact.
        Show.value("special cases", Math.pow(1, Double.NaN), Math.pow(-1, Double.POSITIVE_INFINITY),
                Math.pow(Double.NaN, 0), Math.pow(-0d, -3), Math.pow(2, 10), Math.pow(-8, 0.5),
                Math.pow(Double.NEGATIVE_INFINITY, 0.5), Math.log(0), Math.log(-1), Math.log10(1000),
                Math.exp(Double.NEGATIVE_INFINITY), Math.sin(-0d), Math.cos(0), Math.tan(-0d));
    }
}
