package library;

import java.lang.reflect.Method;
import java.util.List;
import support.Show;

/** Each native function of StrictMath gives the library's own bits. */
public class StrictFunctions {
    static final double[] OPERANDS = {
            0.0, -0.0, 0.3, -0.75, 1, 2.5, 1e-310, 1e22, Double.NEGATIVE_INFINITY, Double.NaN};

    public static void main(String[] args) throws ReflectiveOperationException {
        for (String name : List.of("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "log", "log10",
                                   "log1p", "expm1", "sqrt")) {
            Method function = StrictMath.class.getMethod(name, double.class);
            for (double x : OPERANDS) {
                Show.value(name, x, Double.toHexString((Double) function.invoke(null, x)));
            }
        }
        for (double x : OPERANDS) {
            for (double y : OPERANDS) {
                Show.value("pair", x, y, Double.toHexString(StrictMath.atan2(x, y)),
                           Double.toHexString(StrictMath.IEEEremainder(x, y)));
            }
        }
    }
}
