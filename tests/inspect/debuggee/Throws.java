package debuggee;

/** Hot throws, and local slots that change their type: what the compiler treats otherwise for a debugger. */
public class Throws {
    static int fail(int value) {
        if (value % 3 == 0) {
            throw new IllegalStateException();
        }
        return 100 / (value % 5);
    }

    public static void main(String[] arguments) {
        long sum = 0;
        for (int turn = 0; turn < 30_000; turn++) {
            if (turn % 2 == 0) {
                double wide = turn * 0.5;
                sum += (long) wide;
            } else {
                String text = "odd";
                int length = text.length();
                sum += length;
            }
            try {
                synchronized (arguments) {
                    sum += fail(turn);
                }
            } catch (IllegalStateException | ArithmeticException expected) {
                sum++;
            }
        }
        System.out.println(sum);
    }
}
