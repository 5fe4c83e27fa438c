import java.math.BigInteger;

/** BigInteger multiplication, division and modular powers. */
public final class BigNumbers extends Kernel {
    private final int terms = parameter("terms", 3_000, 200);

    private BigNumbers(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new BigNumbers(arguments).measure();
    }

    @Override
    long iterate() {
        BigInteger factorial = BigInteger.ONE;
        for (int i = 2; i <= terms; i++) {
            factorial = factorial.multiply(BigInteger.valueOf(i));
        }
        BigInteger modulus = BigInteger.ONE.shiftLeft(1279).subtract(BigInteger.ONE);
        BigInteger residue = factorial.multiply(factorial.add(BigInteger.ONE)).mod(modulus);
        return residue.modPow(BigInteger.ONE.shiftLeft(terms / 4).add(BigInteger.TEN), modulus).longValue();
    }
}
