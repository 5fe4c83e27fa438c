package support;

/** Folds many results into one number, so that a line of output can stand for thousands of checks. */
public final class Digest {
    private long state = 17;

    public Digest add(long value) {
        state = (state ^ value) * 0x9E3779B97F4A7C15L;
        state ^= state >>> 29;
        return this;
    }

    /** Java leaves a NaN's bits open, so all NaNs count as one. */
    public Digest add(double value) {
        return add(Double.doubleToLongBits(value));
    }

    public Digest add(boolean value) {
        return add(value ? 1 : 2);
    }

    public Digest add(Object value) {
        return add(String.valueOf(value).hashCode());
    }

    @Override
    public String toString() {
        return Long.toHexString(state);
    }
}
