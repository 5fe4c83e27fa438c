package compiler;

import support.Show;

/** Calls between the engines with more arguments of each kind than there are registers, rotated on every call. */
public class Conventions {
    interface Wide {
        double mix(int depth, byte a, long b, float c, double d, Object e, char f, long g, float h, double i, Object j,
                   short k, long l, float m, double n, Object o, int p, long q, float r, double s, float t, double u);
    }

    static Wide first, second;

    static class Forward implements Wide {
        @Override
        public double mix(int depth, byte a, long b, float c, double d, Object e, char f, long g, float h, double i,
                Object j, short k, long l, float m, double n, Object o, int p, long q, float r, double s, float t,
                double u) {
            if (depth == 0) {
                return a + 3.0 * b + 5 * c + 7 * d + 11 * e.hashCode() + 13 * f + 17.0 * g + 19 * h + 23 * i
                        + 29 * j.hashCode() + 31 * k + 37.0 * l + 41 * m + 43 * n + 47 * o.hashCode() + 53 * p
                        + 59.0 * q + 61 * r + 67 * s + 71 * t + 73 * u;
            }
            Wide next = depth % 3 == 0 ? first : second;
            return b + next.mix(depth - 1, (byte) p, g, h, i, j, (char) k, l, m, n, o, a, q, r, s, e, f, b, t, u, c, d)
                    + c;
        }
    }

    static class Backward extends Forward {
        @Override
        public double mix(int depth, byte a, long b, float c, double d, Object e, char f, long g, float h, double i,
                Object j, short k, long l, float m, double n, Object o, int p, long q, float r, double s, float t,
                double u) {
            Object fresh = Integer.valueOf(o.hashCode() + 1000);
            return super.mix(depth, a, q, t, u, fresh, f, b, c, d, e, k, g, h, i, j, p, l, m, n, r, s) - e.hashCode();
        }
    }

    /** A negative int whose register must be clean above, because it ends up in an address. */
    static int element(int[] values, int negated) {
        return values[-negated];
    }

    public static void main(String[] arguments) {
        first = new Forward();
        second = new Backward();
        int[] values = {3, 5, 8};
        double total = 0;
        for (int turn = 0; turn < 30_000; turn++) {
            total += first.mix(turn % 11, (byte) -turn, -2L << 33, 1.5f, -2.25, "e", '\uffff', turn, -3.5f, 4.125, "j",
                             (short) -9, 1L << 40, 5.75f, -6.5, 7, -turn, -11, 8.25f, 9.5, -10.5f, 11.75)
                    + element(values, -(turn % 3));
            if (turn % 5000 == 0) {
                Show.value("total", total);
            }
        }
    }
}
