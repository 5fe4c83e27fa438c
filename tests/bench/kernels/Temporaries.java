import java.util.ArrayList;
import java.util.List;

/** Objects that never escape, so that a compiler need not allocate them: value-like points and iterators. */
public final class Temporaries extends Kernel {
    private final int rounds = parameter("rounds", 2_000, 20);
    private final List<Point> points = new ArrayList<>();

    private record Point(long x, long y) {
        Point plus(Point other) {
            return new Point(x + other.x, y + other.y);
        }

        Point times(long factor) {
            return new Point(x * factor, y * factor);
        }

        long cross(Point other) {
            return x * other.y - y * other.x;
        }
    }

    private Temporaries(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Temporaries(arguments).measure();
    }

    @Override
    void setUp() {
        for (int i = 0; i < 500; i++) {
            points.add(new Point(dice.below(1000), dice.below(1000)));
        }
    }

    @Override
    long iterate() {
        long checksum = 0;
        for (int round = 0; round < rounds; round++) {
            checksum = mix(checksum, sweptArea(new Point(round, 1)));
        }
        return checksum;
    }

    private long sweptArea(Point offset) {
        long area = 0;
        for (Point point : points) {
            area += point.times(3).plus(offset).cross(point);
        }
        return area;
    }
}
