import java.util.Arrays;
import org.apache.commons.math3.transform.DftNormalization;
import org.apache.commons.math3.transform.FastFourierTransformer;
import org.apache.commons.math3.transform.TransformType;

/** Commons Math: a Fourier transform, there and back. */
public final class Fourier extends LibraryKernel {
    private final double[] signal = fractions(1 << parameter("log-length", 15, 8));

    private Fourier(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Fourier(arguments).measure();
    }

    @Override
    long iterate() {
        double[][] parts = {signal.clone(), new double[signal.length]};
        FastFourierTransformer.transformInPlace(parts, DftNormalization.STANDARD, TransformType.FORWARD);
        FastFourierTransformer.transformInPlace(parts, DftNormalization.STANDARD, TransformType.INVERSE);
        check(Math.abs(parts[0][1] - signal[1]) < 1e-9, "the signal did not come back");
        return Arrays.hashCode(parts[0]);
    }
}
