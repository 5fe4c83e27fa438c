package bytecode;

import java.io.Serializable;
import java.util.RandomAccess;
import support.Show;

/** Method selection and type tests, through deep class hierarchies and many interfaces. */
public class Dispatch {
    interface Top {
        default String name() { return "Top"; }
        static String name(int unused) { return "static Top"; }
    }

    interface Left extends Top {
        @Override default String name() { return "Left" + secret(); }
        private String secret() { return "!"; }
    }

    interface Right extends Top {
        String side();
        @Override String toString();
    }

    interface Again extends Left {
        @Override String name();
    }

    abstract static class Level0 implements Right {
        final String early = side();
        private String hidden() { return "hidden 0"; }
        String callHidden() { return hidden(); }
        Object covariant() { return "object"; }
        static String shadowed() { return "static 0"; }
    }

    static class Level1 extends Level0 {
        String late = "set";
        @Override public String side() { return "side " + late; }
        String hidden() { return "hidden 1"; }
        @Override String covariant() { return "string " + super.covariant(); }
    }

    static class Level2 extends Level1 implements Left {}
    static class Level3 extends Level2 implements Serializable {
        private static final long serialVersionUID = 1;
        @Override public String name() { return "3" + super.name(); }
    }

    @SuppressWarnings("serial") static class Level4 extends Level3 {}
    @SuppressWarnings("serial") static class Level5 extends Level4 implements Again {}
    @SuppressWarnings("serial") static class Level6 extends Level5 {}
    @SuppressWarnings("serial") static class Level7 extends Level6 implements RandomAccess {}
    @SuppressWarnings("serial") static class Level8 extends Level7 {}
    @SuppressWarnings("serial") static class Level9 extends Level8 {
        @Override public String side() { return "9 " + super.side(); }
    }

    @SuppressWarnings("serial") static class Level10 extends Level9 {}
    @SuppressWarnings("serial") static class Cousin extends Level8 {}

    static class Both implements Left, Right {
        @Override public String name() { return Left.super.name() + Top.name(0); }
        @Override public String side() { return "both"; }
    }

    static String types(Object value) {
        boolean[] tests = {value instanceof Top, value instanceof Left, value instanceof Again, value instanceof Level0,
            value instanceof Level7, value instanceof Level8, value instanceof Level9, value instanceof Level10,
            value instanceof Cousin, value instanceof Serializable, value instanceof Cloneable,
            value instanceof Object[],
            value instanceof Top[], value instanceof Level9[], value instanceof Object[][],
            value instanceof Cloneable[],
            value instanceof int[], value instanceof int[][], value instanceof String};
        StringBuilder row = new StringBuilder();
        for (boolean test : tests) {
            row.append(test ? 'x' : '.');
        }
        return row.toString();
    }

    public static void main(String[] arguments) {
        Right[] receivers = {new Level1(), new Level2(), new Level3(), new Level5(), new Level10(), new Cousin(),
                new Both()};
        for (Right receiver : receivers) {
            Show.value(receiver.getClass().getName(), receiver.name(), receiver.side(), types(receiver),
                    receiver.toString().startsWith("bytecode."), receiver.equals(receiver));
            if (receiver instanceof Level0 level) {
                Show.value("  class", level.name(), level.side(), level.early, level.callHidden(), level.covariant());
            }
        }
        Show.value("inherited static", Level9.shadowed());
        Object[] values = {null, "text", new int[0], new int[0][], new Object[0], new Left[0], new Level10[0],
            new Cousin[0], new Top[0][], new Both()};
        for (Object value : values) {
            Show.value("types", types(value));
            Show.result("  cast to class", () -> (Level9) value == null);
            Show.result("  cast to interface", () -> (Left) value == null);
            Show.result("  cast to array", () -> (Top[]) value == null);
        }
    }
}
