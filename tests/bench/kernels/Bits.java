/** Shifts, rotations, bit counts and a table-driven checksum. */
public final class Bits extends Kernel {
    private final int[] data = dice.ints(parameter("words", 500_000, 5_000), Integer.MAX_VALUE);
    private final int[] table = dice.ints(256, Integer.MAX_VALUE);

    private Bits(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Bits(arguments).measure();
    }

    @Override
    long iterate() {
        long hash = 1;
        int remainder = -1;
        int ones = 0;
        for (int word : data) {
            hash = Long.rotateLeft(hash ^ word, 23) * 0x2545f4914f6cdd1dL;
            remainder = table[(remainder ^ word) & 0xff] ^ remainder >>> 8;
            ones += Long.bitCount(hash) + Integer.numberOfLeadingZeros(word) + Long.numberOfTrailingZeros(hash);
            ones ^= Integer.reverseBytes(remainder) & 0xf;
        }
        return mix(mix(hash, remainder), ones);
    }
}
