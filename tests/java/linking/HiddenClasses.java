package linking;

import java.io.Serializable;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.invoke.MethodHandles.Lookup.ClassOption;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import support.CopyLoader;
import support.Show;

/** Hidden classes, and the lambdas and string concatenation that are built on them. */
public class HiddenClasses {
    private static String secret = "reached the host";

    static class Template implements Supplier<Object> {
        final int fixed = Integer.parseInt("1");

        @Override
        public Object get() {
            return secret + " " + (new Template().getClass() == getClass()) + " "
                    + new Throwable().getStackTrace()[0].getFileName();
        }
    }

    static class Named {}

    interface Marker {}

    static void hidden() throws Throwable {
        byte[] bytes = CopyLoader.bytesOf("linking.HiddenClasses$Template");
        Lookup lookup =
                MethodHandles.lookup().defineHiddenClassWithClassData(bytes, "data", true, ClassOption.NESTMATE);
        Class<?> hidden = lookup.lookupClass();
        Supplier<?> instance = (Supplier<?>) hidden.getDeclaredConstructor().newInstance();
        Show.value("hidden", hidden.isHidden(), hidden.getName().replaceAll("0x\\p{XDigit}+", "N"),
                hidden.getCanonicalName(), hidden.descriptorString().replaceAll("0x\\p{XDigit}+", "N"),
                hidden.arrayType().getName().replaceAll("0x\\p{XDigit}+", "N"), hidden.getNestHost(),
                hidden.getPackageName(), MethodHandles.classData(lookup, "_", String.class), instance.get());
        Show.kind("by name", () -> Class.forName(hidden.getName()));
        Field field = hidden.getDeclaredField("fixed");
        field.setAccessible(true);
        Show.kind("final field", () -> {
            field.setInt(instance, 2);
            return field.get(instance);
        });
        Class<?> outsider = MethodHandles.lookup().defineHiddenClass(bytes, false).lookupClass();
        Show.value("own nest", outsider.getNestHost() == outsider, outsider == hidden);
        Show.kind("no access", () -> ((Supplier<?>) outsider.getDeclaredConstructor().newInstance()).get());
        Show.value("defined by a lookup",
                MethodHandles.lookup().defineClass(CopyLoader.bytesOf("linking.HiddenClasses$Named")));
    }

    static Supplier<String> constant() {
        return () -> "constant";
    }

    static void lambdas(byte small, long big, double real, char letter) {
        Supplier<String> capturing = () -> small + "," + big + "," + real + "," + letter;
        IntFunction<int[]> arrays = int[]::new;
        Function<Integer, Long> widening = Long::valueOf;
        Supplier<List<String>> constructor = ArrayList::new;
        Object marked = (Runnable & Marker & Serializable) () -> {};
        Show.value("lambdas", capturing.get(), arrays.apply(2), widening.apply(3), constructor.get(),
                constant() == constant(), marked instanceof Marker, marked.getClass().isHidden(),
                marked.getClass().isSynthetic(), marked.getClass().getNestHost());
        Show.value("streams",
                IntStream.range(0, 30)
                        .boxed()
                        .sorted(Comparator.comparing((Integer i) -> i % 4).reversed())
                        .collect(Collectors.groupingBy(
                                i -> i % 3, Collectors.mapping(Integer::toHexString, Collectors.joining()))));
        Object nullText = new Object() {
            @Override
            public String toString() {
                return null;
            }
        };
        Show.value("concatenation",
                "\u0001" + small + '\u0002' + null + nullText + (float) real + true + "\u20ac" + Long.MIN_VALUE + big);
    }

    public static void main(String[] arguments) throws Throwable {
        hidden();
        lambdas((byte) -1, 1L << 50, 1e-5, '\u00e9');
    }
}
