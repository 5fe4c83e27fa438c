/** Nested floating-point loops over arrays of arrays, which a compiler can vectorise. */
public final class Matrix extends Kernel {
    private final int order = parameter("order", 200, 30);
    private final double[][] left = randomMatrix();
    private final double[][] right = randomMatrix();

    private Matrix(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Matrix(arguments).measure();
    }

    private double[][] randomMatrix() {
        double[][] matrix = new double[order][order];
        for (double[] row : matrix) {
            for (int column = 0; column < order; column++) {
                row[column] = dice.below(1000) / 7.0;
            }
        }
        return matrix;
    }

    @Override
    long iterate() {
        long checksum = 0;
        for (int row = 0; row < order; row++) {
            double[] product = new double[order];
            for (int k = 0; k < order; k++) {
                addScaled(product, right[k], left[row][k]);
            }
            checksum = mix(checksum, Double.doubleToLongBits(product[row]));
        }
        return checksum;
    }

    private static void addScaled(double[] sum, double[] row, double factor) {
        for (int column = 0; column < sum.length; column++) {
            sum[column] += factor * row[column];
        }
    }
}
