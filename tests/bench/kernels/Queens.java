/** Recursion and static calls: counts the ways to place queens on a board. */
public final class Queens extends Kernel {
    private final int size = parameter("queens", 11, 7);

    private Queens(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Queens(arguments).measure();
    }

    @Override
    long iterate() {
        return place((1 << size) - 1, 0, 0);
    }

    private static int place(int freeColumns, int rising, int falling) {
        int ways = freeColumns == 0 ? 1 : 0;
        for (int open = freeColumns & ~(rising | falling); open != 0; open &= open - 1) {
            int column = open & -open;
            ways += place(freeColumns ^ column, (rising | column) << 1, (falling | column) >>> 1);
        }
        return ways;
    }
}
