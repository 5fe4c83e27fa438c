package library;

import java.lang.reflect.Array;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.List;
import support.Show;

/**
 * Every conversion that reflection makes between boxes, array elements and arguments, and every one that it refuses.
 */
public class ReflectedArrays {
    static final List<Class<?>> TYPES = List.of(boolean.class, byte.class, char.class, short.class, int.class,
            long.class, float.class, double.class, Number.class);
    static final List<Object> VALUES =
        Arrays.asList(true, (byte) -2, '\uff01', (short) -4, -16777217, Long.MIN_VALUE + 6, -7.5f, 8.25, "text", null);

    static String title(Class<?> type) {
        return Character.toUpperCase(type.getName().charAt(0)) + type.getName().substring(1);
    }

    static void convert(Class<?> element, int index) throws ReflectiveOperationException {
        Object array = Array.newInstance(element, 1);
        Show.result(element + " = " + index, () -> {
            Array.set(array, 0, VALUES.get(index));
            return Array.get(array, 0);
        });
        if (index < 8) {
            Class<?> type = TYPES.get(index);
            Method set = Array.class.getMethod("set" + title(type), Object.class, int.class, type);
            Method get = Array.class.getMethod("get" + title(type), Object.class, int.class);
            Show.result(element + " from " + type, () -> set.invoke(null, array, 0, VALUES.get(index)));
            Show.result(element + " as " + type, () -> get.invoke(null, array, 0));
        }
        if (element.isPrimitive() && element != byte.class && element != short.class) {
            Show.result("argument", () -> String.class.getMethod("valueOf", element).invoke(null, VALUES.get(index)));
        }
    }

    public static void main(String[] args) throws ReflectiveOperationException {
        for (Class<?> element : TYPES) {
            for (int index = 0; index < VALUES.size(); index++) {
                convert(element, index);
            }
        }
        Show.result("no array", () -> Array.getLength("text"));
        Show.result("null", () -> Array.get(null, 0));
        Show.kind("outside", () -> Array.get(new int[1], 1));
        Show.result("void", () -> Array.newInstance(void.class, 1));
        Show.result("negative", () -> Array.newInstance(int.class, -1));
        Show.result("negative and void", () -> Array.newInstance(void.class, -1));
        Show.result("negative inside and void", () -> Array.newInstance(void.class, 1, -2));
        Show.kind("negative and null", () -> Array.newInstance(null, -1));
        Show.result("negative inside", () -> Array.newInstance(int.class, 0, -1));
        Show.kind("no dimensions", () -> Array.newInstance(int.class));
        Show.result("nested", () -> Array.newInstance(char[].class, 2, 1));
        Class<?> deepest = Array.newInstance(int.class, new int[255]).getClass();
        Show.kind("too deep", () -> Array.newInstance(deepest, 1));
    }
}
