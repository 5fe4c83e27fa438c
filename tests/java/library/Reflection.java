package library;

import java.io.IOException;
import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntSupplier;
import support.Show;

/** Reflection: what classes say about themselves, and calls, fields, arrays and proxies through it. */
public class Reflection {
    sealed interface Shape permits Circle, Square {
        default String describe() { return "shape"; }
    }

    record Circle(double radius, List<String> tags, int... rest) implements Shape {}
    static non-sealed class Square implements Shape {}
    enum Colour { RED { }, GREEN }

    protected abstract static class Generic<T extends Comparable<T> & Runnable> implements Function<T, String> {
        public static final long CONSTANT = 1L << 40;
        private transient volatile Map<String, ? extends T[]> field;
        Generic(int unused) throws IOException {}
        @Override public String apply(T value) { return ""; }
        protected abstract <E extends Exception> void fail(final List<? super T> values, String... rest) throws E,
                IOException;
        private static synchronized native int[][] unbound();
    }

    class Inner {}

    static class Target {
        static int shared;
        private final Object fixed = new Object();
        short small;
        Target() {}
        Target(String failure) { throw new IllegalStateException(failure); }
        static String every(boolean z, byte b, char c, short s, int i, long j, float f,
                double d) { return "" + z + b + c + s + i + j + f + d; }
        long widen(long value) { return value + 1; }
        char letter() { return 'q'; }
        void fail() throws IOException { throw new IOException("checked"); }
    }

    static <T> List<String> sorted(T[] items, Function<T, String> text) {
        return Arrays.stream(items).map(text).sorted().toList();
    }

    static void describe(Class<?> type) {
        Show.value(type.getName(), type.getSimpleName(), type.getCanonicalName(), type.toGenericString(),
                type.getModifiers(),
                type.getGenericSuperclass(), type.getGenericInterfaces(), type.getComponentType());
        Show.value("  kind", type.isInterface(), type.isArray(), type.isPrimitive(), type.isEnum(), type.isRecord(),
                type.isSealed(), type.isAnonymousClass(), type.isLocalClass(), type.isMemberClass(),
                type.desiredAssertionStatus());
        Show.value("  relatives", type.getDeclaringClass(), type.getEnclosingClass(), type.getEnclosingMethod(),
                type.getNestHost(), type.getPermittedSubclasses(), type.getRecordComponents(), type.getSigners());
        Show.value("  members", Arrays.stream(type.getDeclaredFields()).map(Field::toGenericString).toList(),
                sorted(type.getDeclaredMethods(),
                method -> method.toGenericString() + Arrays.toString(method.getParameters())),
                sorted(type.getDeclaredConstructors(), Constructor::toGenericString), type.getMethods().length);
    }

    static void calls() throws Exception {
        Target target = new Target();
        Method every = Arrays.stream(Target.class.getDeclaredMethods()).filter(m -> m.getName().equals("every"))
                .findAny().get();
        Method widen = Target.class.getDeclaredMethod("widen", long.class);
        Show.value("every type", every.invoke(null, true, (byte) -1, 'c', (byte) -2, 'a', -3, 4L, 5.5f),
                Target.class.getDeclaredMethod("letter").invoke(target),
                Shape.class.getMethod("describe").invoke(new Square()));
        for (Object argument : new Object[] {(byte) 1, 'a', 2L, 1f, true, "", null}) {
            Show.kind("argument " + argument, () -> widen.invoke(target, argument));
        }
        Show.result("count", () -> widen.invoke(target));
        Show.result("receiver", () -> widen.invoke("", 1));
        Show.kind("no receiver", () -> widen.invoke(null, 1));
        Show.result("throws", () -> Target.class.getDeclaredMethod("fail").invoke(target));
        Show.result("constructor throws", () ->
                Target.class.getDeclaredConstructor(String.class).newInstance("failed"));
        Show.kind("abstract", () -> Generic.class.getDeclaredConstructor(int.class).newInstance(1));
        Show.result("private", () -> Target.class.getDeclaredField("fixed").get(target).getClass());
        Show.kind("foreign private", () -> String.class.getDeclaredField("value").get(""));
        long sum = 0;
        for (int i = 0; i < 100; i++) {
            sum += (long) widen.invoke(Target.class.getDeclaredConstructor().newInstance(), i);
        }
        Show.value("past the library's switch to generated accessors", sum);
        Target.class.getDeclaredField("small").setByte(target, (byte) -5);
        Target.class.getDeclaredField("shared").set(null, 'a');
        Show.value("fields", target.small, Target.shared, Generic.class.getField("CONSTANT").getDouble(null));
    }

    static void arrays() {
        Object[] arrays = {new boolean[1], new byte[1], new char[1], new int[1], new long[1], new float[1],
                new String[1], ""};
        for (Object array : arrays) {
            Show.kind("set " + array.getClass(), () -> { Array.set(array, 0, 'a'); return Array.get(array, 0); });
            Show.kind("  setInt", () -> { Array.setInt(array, 0, -7); return Array.get(array, 0); });
            Show.kind("  getLong", () -> Array.getLong(array, 0));
            Show.kind("  past the end", () -> Array.get(array, Array.getLength(array)));
        }
        Show.result("dimensions", () -> Array.newInstance(short[].class, 2, 1));
        Show.kind("void", () -> Array.newInstance(void.class, 1));
        Show.kind("negative", () -> Array.newInstance(int.class, 1, -1));
        Show.kind("too many", () -> Array.newInstance(int[].class, new int[255]));
        Show.kind("null", () -> Array.getLength(null));
    }

    static void proxies() {
        Object proxy = Proxy.newProxyInstance(Reflection.class.getClassLoader(),
                new Class<?>[] {IntSupplier.class, Runnable.class},
                (self, method, arguments) -> switch (method.getName()) {
                    case "getAsInt" -> 42;
                    case "toString" -> "a proxy";
                    default -> throw new IOException(method.toString());
                });
        Show.value("proxy", ((IntSupplier) proxy).getAsInt(), proxy, Proxy.isProxyClass(proxy.getClass()),
                proxy.getClass().getModule());
        Show.outcome("undeclared", ((Runnable) proxy)::run);
    }

    public static void main(String[] arguments) throws Exception {
        class Local {}
        for (Class<?> type : new Class<?>[] {int.class, void.class, Generic[][].class, long[].class, Shape.class,
                Circle.class,
                Colour.class, Colour.RED.getClass(), Generic.class, Inner.class, Local.class,
                new Object() {}.getClass()}) {
            describe(type);
        }
        Show.value("nest", sorted(Reflection.class.getNestMembers(), Class::getName),
                sorted(Reflection.class.getDeclaredClasses(), Class::getName));
        Show.value("assignable", Object.class.isAssignableFrom(Shape.class), Object.class.isAssignableFrom(int.class),
                long.class.isAssignableFrom(int.class), int.class.isAssignableFrom(int.class),
                Object[].class.isAssignableFrom(Shape[][].class));
        Circle circle = new Circle(-0d, List.of("a"), (int[]) null);
        Show.value("record", circle, circle.hashCode(), circle.equals(new Circle(0d, List.of("a"), (int[]) null)),
                Colour.valueOf("RED"));
        calls();
        arrays();
        proxies();
    }
}
