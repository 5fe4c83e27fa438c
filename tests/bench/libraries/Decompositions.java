import java.util.Arrays;
import org.apache.commons.math3.linear.Array2DRowRealMatrix;
import org.apache.commons.math3.linear.LUDecomposition;
import org.apache.commons.math3.linear.QRDecomposition;
import org.apache.commons.math3.linear.RealMatrix;

/** Commons Math: LU and QR decompositions, and a product of matrices. */
public final class Decompositions extends LibraryKernel {
    private final double[][] rows = new double[parameter("order", 100, 12)][];

    private Decompositions(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Decompositions(arguments).measure();
    }

    @Override
    void setUp() {
        Arrays.setAll(rows, row -> fractions(rows.length));
    }

    @Override
    long iterate() {
        RealMatrix matrix = new Array2DRowRealMatrix(rows);
        RealMatrix identity = new LUDecomposition(matrix).getSolver().getInverse().multiply(matrix);
        check(Math.abs(identity.getTrace() - rows.length) < 1e-6, "the inverse is wrong");
        return Arrays.hashCode(new QRDecomposition(matrix).getR().getRow(1));
    }
}
