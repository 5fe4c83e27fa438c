package support;

import java.util.Arrays;

/** Prints labelled results, one a line, for comparison with OpenJDK's. */
public final class Show {
    /** Code that gives a value or throws. */
    public interface Expression {
        Object evaluate() throws Throwable;
    }

    /** Code that completes or throws. */
    public interface Statement {
        void execute() throws Throwable;
    }

    private Show() {}

    public static void value(String label, Object... values) {
        StringBuilder line = new StringBuilder(label).append(':');
        for (Object value : values) {
            String wrapped = Arrays.deepToString(new Object[] {value});
            line.append(' ').append(wrapped, 1, wrapped.length() - 1);
        }
        System.out.println(line);
    }

    /** Prints the value, or the class and message of what was thrown and of its causes. */
    public static void result(String label, Expression expression) {
        print(label, expression, true);
    }

    /** Like {@link #result}, without the messages, for those whose wording is each VM's own. */
    public static void kind(String label, Expression expression) {
        print(label, expression, false);
    }

    public static void outcome(String label, Statement statement) {
        result(label, () -> {
            statement.execute();
            return "completed";
        });
    }

    private static void print(String label, Expression expression, boolean withMessages) {
        Object result;
        try {
            result = expression.evaluate();
        } catch (Throwable thrown) {
            StringBuilder chain = new StringBuilder("threw");
            for (Throwable cause = thrown; cause != null; cause = cause.getCause()) {
                chain.append(cause == thrown ? " " : " <- ").append(withMessages ? cause : cause.getClass().getName());
            }
            result = chain;
        }
        value(label, result);
    }
}
