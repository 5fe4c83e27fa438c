package linking;

import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.SwitchPoint;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import support.Show;

/** Method handles and variable handles: every kind of member, the combinators and the access modes. */
public class Handles {
    static final MethodHandles.Lookup LOOKUP = MethodHandles.lookup();
    static final MethodHandle MIX =
            find("mix", String.class, byte.class, long.class, float.class, Object.class, double.class);
    static final MethodHandle ADD = find("add", int.class, int.class, int.class);

    static long total;

    boolean flag;
    byte small;
    char letter;
    int number;
    volatile long big;
    float rough;
    double precise;
    String text;
    final int fixed = Integer.parseInt("1");

    static MethodHandle find(String name, Class<?> result, Class<?>... parameters) {
        try {
            return LOOKUP.findStatic(Handles.class, name, methodType(result, parameters));
        } catch (ReflectiveOperationException failure) {
            throw new AssertionError(failure);
        }
    }

    static String mix(byte a, long b, float c, Object d, double e) { return a + " " + b + " " + c + " " + d + " " + e; }
    static int add(int a, int b) { return Math.addExact(a, b); }
    private String secret() { return "secret"; }
    @Override public String toString() { return "overridden"; }

    static void members() throws Throwable {
        Handles self = (Handles) LOOKUP.findConstructor(Handles.class, methodType(void.class)).invokeExact();
        MethodHandle toString = LOOKUP.findVirtual(Object.class, "toString", methodType(String.class));
        MethodHandle size = LOOKUP.findVirtual(List.class, "size", methodType(int.class));
        Show.value("static", (String) MIX.invokeExact((byte) -1, 1L << 40, 1.5f, (Object) "x", 2.5));
        Show.value("converted", MIX.invoke(Byte.valueOf((byte) 1), 2, 'a', 4, 5f),
                MIX.invokeWithArguments((byte) 1, 2, 3, 4, 5));
        Show.value("virtual", toString.invoke(self), toString.bindTo(7).invoke(),
                size.invoke(new ArrayList<>(List.of(1, 2))));
        Show.value("special", LOOKUP.findSpecial(Object.class, "toString", methodType(String.class), Handles.class)
                .invoke(self).toString().startsWith("linking.Handles@"));
        Show.value("private", LOOKUP.findVirtual(Handles.class, "secret", methodType(String.class)).invoke(self));
        Show.value("array clone",
                MethodHandles.publicLookup()
                        .findVirtual(int[].class, "clone", methodType(Object.class))
                        .invoke(new int[] {1}));
        LOOKUP.findSetter(Handles.class, "precise", double.class).invoke(self, 3);
        LOOKUP.findStaticSetter(Handles.class, "total", long.class).invoke(4);
        Show.value("fields", LOOKUP.findGetter(Handles.class, "precise", double.class).invoke(self),
                LOOKUP.findStaticGetter(Handles.class, "total", long.class).invoke());
        Show.value("revealed", LOOKUP.revealDirect(size), MethodHandles.reflectAs(Method.class, ADD),
                LOOKUP.unreflect(String.class.getMethod("format", String.class, Object[].class))
                        .invoke("%s-%d", "a", 2));
        Show.value("caller sensitive",
                LOOKUP.findStatic(MethodHandles.class, "lookup", methodType(MethodHandles.Lookup.class))
                        .invoke()
                        .toString()
                        .startsWith("linking.Handles"));
        Show.result("inexact", () -> (long) ADD.invokeExact(1, 2));
        Show.kind("bad cast", () -> size.invoke("text"));
        Show.kind("null receiver", () -> toString.invoke(null));
        Show.kind("null handle", () -> ((MethodHandle) null).invoke());
        Show.kind("absent", () -> LOOKUP.findStatic(Handles.class, "absent", methodType(void.class)));
        Show.kind("absent field", () -> LOOKUP.findGetter(Handles.class, "absent", int.class));
        Show.kind("not static", () -> LOOKUP.findStatic(Handles.class, "secret", methodType(String.class)));
        Show.kind("no access", () -> MethodHandles.publicLookup().findStatic(Handles.class, "add", ADD.type()));
        Show.kind("final field", () -> LOOKUP.findSetter(Handles.class, "fixed", int.class));
        Show.kind("by reflection",
                () -> MethodHandle.class.getMethod("invoke", Object[].class).invoke(ADD, (Object) null));
    }

    static void combinators() throws Throwable {
        MethodHandle increment = MethodHandles.insertArguments(ADD, 0, 1);
        MethodHandle guarded = MethodHandles.catchException(ADD, ArithmeticException.class,
                MethodHandles.dropArguments(MethodHandles.constant(int.class, -1), 0, ArithmeticException.class));
        SwitchPoint point = new SwitchPoint();
        MethodHandle switched = point.guardWithTest(increment, MethodHandles.identity(int.class));
        Show.value("combined", MethodHandles.filterArguments(ADD, 0, increment, increment).invoke(1, 2),
                MethodHandles.foldArguments(ADD, increment).invoke(5), guarded.invoke(Integer.MAX_VALUE, 1),
                ADD.asSpreader(int[].class, 2).invoke(new int[] {3, 4}),
                MethodHandles.exactInvoker(ADD.type()).invoke(ADD, 8, 9),
                MethodHandles.countedLoop(MethodHandles.constant(int.class, 10), null, ADD).invoke(),
                MethodHandles.identity(long[].class).asCollector(long[].class, 3).invoke(1, 2, 3));
        long sum = 0;
        for (int i = 0; i < 100_000; i++) {
            sum += (int) switched.invokeExact(0) + (int) ADD.invokeExact(i, 1);
            if (i == 80_000) {
                SwitchPoint.invalidateAll(new SwitchPoint[] {point});
            }
        }
        Show.value("hot", sum);
    }

    static void accessModes(String name, Class<?> type, Object first, Object second) throws Throwable {
        VarHandle field = LOOKUP.findVarHandle(Handles.class, name, type);
        Handles self = new Handles();
        field.setRelease(self, first);
        Show.value(name, field.get(self), field.compareAndSet(self, second, first),
                field.compareAndExchange(self, first, second), field.getVolatile(self), field.getAndSet(self, first));
        Show.kind("  add", () -> field.getAndAdd(self, second) + " " + field.get(self));
        Show.kind("  xor", () -> field.getAndBitwiseXor(self, second) + " " + field.get(self));
    }

    static void variables() throws Throwable {
        accessModes("flag", boolean.class, true, false);
        accessModes("small", byte.class, (byte) -128, (byte) -1);
        accessModes("letter", char.class, 'a', '!');
        accessModes("number", int.class, Integer.MAX_VALUE, 2);
        accessModes("big", long.class, -1L << 40, 3L);
        accessModes("rough", float.class, 0.5f, -0f);
        accessModes("precise", double.class, 0.25, 1e100);
        accessModes("text", String.class, "first", "second");
        VarHandle elements = MethodHandles.arrayElementVarHandle(Object[].class);
        Show.kind("store check", () -> elements.compareAndSet(new String[1], 0, null, 1));
        Show.result("bounds", () -> elements.getVolatile(new String[1], 1));
        byte[] bytes = new byte[16];
        MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN).set(bytes, 3, 0x0102030405060708L);
        ByteBuffer direct = ByteBuffer.allocateDirect(16).put(bytes);
        Show.value("views", bytes,
                MethodHandles.byteBufferViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN).getAndAdd(direct, 4, 1),
                direct.get(4), LOOKUP.findStaticVarHandle(Handles.class, "total", long.class).getAndAdd(1L), total);
    }

    public static void main(String[] arguments) throws Throwable {
        members();
        combinators();
        variables();
    }
}
