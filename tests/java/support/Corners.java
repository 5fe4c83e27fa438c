package support;

/** The operands at which arithmetic goes wrong. */
public final class Corners {
    public static final int[] INTS = {0, 1, -1, 2, -2, 3, 5, 7, -7, 9, 10, 31, 32, 33, 63, 64, 127, 128, -128, -129,
            255,
        256, 641, 1000, 32767, 32768, -32768, 65535, 65536, 0x1000001, 1 << 30, 0x12345678, 0x87654321,
        Integer.MAX_VALUE, Integer.MIN_VALUE, Integer.MIN_VALUE + 1};
    public static final long[] LONGS = {0, 1, -1, 2, -2, 3, 7, -7, 10, 32, 63, 64, 65, 255, 1_000_000_007,
            Integer.MAX_VALUE,
        Integer.MIN_VALUE, 1L << 31, -(1L << 31) - 1, 0xFFFFFFFFL, 1L << 32, (1L << 53) + 1, 1L << 62,
        0x123456789ABCDEF0L, 0xFEDCBA9876543210L, 0x4000004000000001L, Long.MAX_VALUE, Long.MIN_VALUE,
        Long.MIN_VALUE + 1};
    public static final float[] FLOATS = {0f, -0f, 1f, -1f, 2f, 0.5f, -0.5f, 1.5f, 2.5f, 0.1f, 3f, 0.49999997f,
            16777216f,
        0x1p31f, -0x1p31f, 0x1.fffffep30f, 0x1p63f, -0x1p63f, 1e30f, Float.MIN_VALUE, Float.MIN_NORMAL, Float.MAX_VALUE,
        Float.POSITIVE_INFINITY, Float.NEGATIVE_INFINITY, Float.NaN};
    public static final double[] DOUBLES = {0d, -0d, 1d, -1d, 2d, 0.5, -0.5, 1.5, 2.5, 0.1, 3d, 0.49999999999999994,
        2147483647.5, 0x1p31, -2147483648.5, -2147483649d, 0x1p53, 0x1p63, -0x1p63, 1e39, 1e-46, 1e300,
        Double.MIN_VALUE,
        Double.MIN_NORMAL, Double.MAX_VALUE, Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY, Double.NaN};

    private Corners() {}
}
