/** Floating-point arithmetic on the fields of a few objects: bodies that attract each other. */
public final class Orbits extends Kernel {
    private static final double TIME_STEP = 0.001;

    private final int steps = parameter("steps", 6_000, 200);

    private static final class Body {
        double x;
        double y;
        double speedX;
        double speedY;
        double mass;

        void attract(Body other) {
            double dx = other.x - x;
            double dy = other.y - y;
            double square = dx * dx + dy * dy + 0.01;
            double pull = TIME_STEP / (square * Math.sqrt(square));
            speedX += dx * pull * other.mass;
            speedY += dy * pull * other.mass;
            other.speedX -= dx * pull * mass;
            other.speedY -= dy * pull * mass;
        }
    }

    private Orbits(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Orbits(arguments).measure();
    }

    @Override
    long iterate() {
        Body[] bodies = new Body[12];
        for (int i = 0; i < bodies.length; i++) {
            bodies[i] = new Body();
            bodies[i].x = i;
            bodies[i].y = i * i % 7;
            bodies[i].mass = 1 + i % 3;
        }
        for (int step = 0; step < steps; step++) {
            advance(bodies);
        }
        return Double.doubleToLongBits(bodies[0].x + bodies[1].y);
    }

    private static void advance(Body[] bodies) {
        for (int i = 0; i < bodies.length; i++) {
            Body body = bodies[i];
            for (int j = i + 1; j < bodies.length; j++) {
                body.attract(bodies[j]);
            }
            body.x += body.speedX * TIME_STEP;
            body.y += body.speedY * TIME_STEP;
        }
    }
}
