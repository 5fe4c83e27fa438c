/** Throwing through a few frames with finally blocks; one exception in sixteen records a stack trace. */
public final class Exceptions extends Kernel {
    private final int calls = parameter("calls", 10_000, 500);
    private long cleanUps;

    private static final class Refusal extends Exception {
        private static final long serialVersionUID = 1;

        final int code;

        Refusal(int code) {
            super(null, null, false, code % 16 == 0);
            this.code = code;
        }
    }

    private Exceptions(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Exceptions(arguments).measure();
    }

    @Override
    long iterate() {
        cleanUps = 0;
        long checksum = 0;
        for (int i = 0; i < calls; i++) {
            try {
                checksum = mix(checksum, attempt(i, i % 5));
            } catch (Refusal refusal) {
                checksum = mix(checksum, -refusal.code);
            }
        }
        return mix(checksum, cleanUps);
    }

    private int attempt(int code, int depth) throws Refusal {
        if (depth == 0 && code % 3 == 0) {
            throw new Refusal(code);
        }
        try {
            return depth == 0 ? code : attempt(code, depth - 1) + 1;
        } finally {
            cleanUps++;
        }
    }
}
