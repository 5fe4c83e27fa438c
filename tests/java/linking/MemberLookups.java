// flags: -ea -esa
package linking;

import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleInfo;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Member;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import support.Show;

/** What the VM tells java.lang.invoke about each kind of member, with the library's own assertions checking it. */
public class MemberLookups {
    static final MethodHandles.Lookup LOOKUP = MethodHandles.lookup();
    static final MethodType TEXT = methodType(String.class);

    interface Greeter {
        default String greet() {
            return "default " + secret();
        }

        private String secret() {
            return "secret";
        }

        static String fixed() {
            return "static";
        }

        String name();
    }

    abstract static class Partial implements Greeter {
        static int count = 3;
        final long size = 4;

        final String sealed() {
            return "final";
        }

        protected String inherited() {
            return "inherited";
        }
    }

    static final class Whole extends Partial {
        static final MethodHandles.Lookup INSIDE = MethodHandles.lookup();

        @Override
        public String name() {
            return "whole";
        }

        @Override
        protected String inherited() {
            return "overridden";
        }
    }

    record Point(int x) {}

    static void show(String label, Show.Expression finder, Object... arguments) {
        Show.kind(label, () -> {
            MethodHandle handle = (MethodHandle) finder.evaluate();
            MethodHandleInfo info = Whole.INSIDE.revealDirect(handle);
            return List.of(info, info.getModifiers(), info.reflectAs(Member.class, Whole.INSIDE),
                           String.valueOf(handle.invokeWithArguments(arguments)));
        });
    }

    public static void main(String[] args) throws Throwable {
        Whole whole = new Whole();
        for (Class<?> named : List.of(Greeter.class, Partial.class, Whole.class)) {
            for (String name : List.of("greet", "secret", "fixed", "name", "sealed", "inherited")) {
                String label = named.getSimpleName() + "." + name;
                show("virtual " + label, () -> LOOKUP.findVirtual(named, name, TEXT), whole);
                show("static " + label, () -> LOOKUP.findStatic(named, name, TEXT));
                show("special " + label, () -> Whole.INSIDE.findSpecial(named, name, TEXT, Whole.class), whole);
                show("reflected " + label, () -> LOOKUP.unreflect(named.getDeclaredMethod(name)), whole);
            }
            show("getClass", () -> LOOKUP.findVirtual(named, "getClass", methodType(Class.class)), whole);
            show("equals", () -> LOOKUP.findVirtual(named, "equals", methodType(boolean.class, Object.class)), whole,
                    1);
            Show.kind("new", () -> LOOKUP.findConstructor(named, methodType(void.class)).invoke().getClass());
            show("static field", () -> LOOKUP.findStaticGetter(named, "count", int.class));
            show("field", () -> LOOKUP.findGetter(named, "size", long.class), whole);
            show("final setter", () -> LOOKUP.findSetter(named, "size", long.class), whole, 1L);
            show("wrong field kind", () -> LOOKUP.findGetter(named, "count", int.class), whole);
        }
        MethodType equality = methodType(boolean.class, Object.class);
        show("redeclared", () -> LOOKUP.findVirtual(Comparator.class, "equals", equality),
                Comparator.naturalOrder(), 1);
        show("redeclared and reflected", () -> LOOKUP.unreflect(Comparator.class.getMethod("equals", Object.class)),
                Comparator.naturalOrder(), 1);
        Show.result("its type", () -> LOOKUP.findVirtual(Comparator.class, "equals", equality));
        Show.result("its reflected type", () -> LOOKUP.unreflect(Comparator.class.getMethod("equals", Object.class)));
        show("miranda", () -> LOOKUP.findVirtual(AbstractList.class, "size", methodType(int.class)), new ArrayList<>());
        Show.kind("array clone", () -> LOOKUP.findVirtual(int[].class, "clone", methodType(Object.class))
                .invoke(new int[2]));
        Show.kind("array method", () -> LOOKUP.findVirtual(int[].class, "getClass", methodType(Class.class))
                .invoke(new int[2]));
        Show.kind("public lookup", () -> MethodHandles.publicLookup()
                .findConstructor(MemberLookups.class, methodType(void.class))
                                             .invoke().getClass());
        Show.kind("unseen class", () -> MethodHandles.publicLookup().findStatic(Greeter.class, "fixed", TEXT));
        Show.kind("primitive", () -> LOOKUP.findVirtual(int.class, "toString", TEXT));
        Show.kind("initialiser", () -> LOOKUP.findStatic(Partial.class, "<clinit>", methodType(void.class)));
        Show.kind("record setter", () -> LOOKUP.unreflectSetter(Point.class.getDeclaredField("x")));
        Show.kind("caller sensitive", () -> LOOKUP.findStatic(Class.class, "forName",
                methodType(Class.class, String.class))
                                                .invoke(Point.class.getName()));
        Show.kind("polymorphic", () -> LOOKUP.unreflect(MethodHandle.class.getMethod("invokeExact", Object[].class))
                .type());
        for (String name : List.of("invoke", "invokeExact")) {
            Show.result("reflective " + name, () -> MethodHandle.class.getMethod(name, Object[].class)
                    .invoke(MethodHandles.zero(int.class), (Object) new Object[0]));
        }
        Show.kind("polymorphic field", () -> LOOKUP.unreflect(VarHandle.class.getMethod("get", Object[].class)).type());
        Show.kind("static var handle", () -> LOOKUP.findStaticVarHandle(Whole.class, "count", int.class).getAndAdd(2));
    }
}
