/** Interface calls with many receivers: evaluates an expression tree. */
public final class Dispatch extends Kernel {
    private final int evaluations = parameter("evaluations", 1_000, 20);
    private final Expression expression = build(9);

    private interface Expression {
        int evaluate(int x);
    }

    private record Constant(int value) implements Expression {
        @Override
        public int evaluate(int x) {
            return value;
        }
    }

    private record Variable() implements Expression {
        @Override
        public int evaluate(int x) {
            return x;
        }
    }

    private record Sum(Expression left, Expression right) implements Expression {
        @Override
        public int evaluate(int x) {
            return left.evaluate(x) + right.evaluate(x);
        }
    }

    private record Product(Expression left, Expression right) implements Expression {
        @Override
        public int evaluate(int x) {
            return left.evaluate(x) * (right.evaluate(x) | 1);
        }
    }

    private record Larger(Expression left, Expression right) implements Expression {
        @Override
        public int evaluate(int x) {
            return Math.max(left.evaluate(x), right.evaluate(x));
        }
    }

    private Dispatch(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Dispatch(arguments).measure();
    }

    private Expression build(int depth) {
        if (depth == 0) {
            return dice.below(2) == 0 ? new Constant(dice.below(100)) : new Variable();
        }
        return switch (dice.below(3)) {
            case 0 -> new Sum(build(depth - 1), build(depth - 1));
            case 1 -> new Product(build(depth - 1), build(depth - 1));
            default -> new Larger(build(depth - 1), build(depth - 1));
        };
    }

    @Override
    long iterate() {
        long checksum = 0;
        for (int x = 0; x < evaluations; x++) {
            checksum = mix(checksum, expression.evaluate(x));
        }
        return checksum;
    }
}
