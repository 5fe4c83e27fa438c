package library;

import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Repeatable;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.lang.reflect.Method;
import java.util.List;
import support.Show;

/** Annotations in every place and with every kind of value, which the library reads from the constant pool. */
public class Annotations {
    @Retention(RetentionPolicy.RUNTIME) @Inherited @Repeatable(Tags.class)
    @interface Tag { String value(); }

    @Retention(RetentionPolicy.RUNTIME) @Inherited
    @interface Tags { Tag[] value(); }

    @Retention(RetentionPolicy.RUNTIME) @Target(ElementType.TYPE_USE)
    @interface Use { int value(); }

    @Retention(RetentionPolicy.CLASS)
    @interface Invisible {}

    @Retention(RetentionPolicy.RUNTIME)
    @interface Values {
        boolean flag() default true;
        char letter() default '\u20ac';
        long big() default Long.MIN_VALUE;
        float rough() default 1.5f;
        double[] precise() default {1e300, -0d};
        Class<?> type() default int[].class;
        ElementType constant() default ElementType.FIELD;
        Tag nested() default @Tag("nul \0 and \ud83d\ude00");
    }

    @Tag("one") @Tag("two") @Invisible @Values(big = 3, type = void.class)
    static class Parent extends @Use(1) Object {
        @Tag("field") List<@Use(2) String> field;

        @Tag("constructor") Parent(@Tag("argument") int argument) {}

        @Tag("method") @Use(3) int method(int plain, @Tag("second") @Use(4) String second) {
            return 0;
        }
    }

    static class Child extends Parent {
        Child() {
            super(0);
        }
    }

    record Pair(@Tag("component") @Use(5) int left) {}

    public static void main(String[] arguments) throws Exception {
        Method method = Parent.class.getDeclaredMethod("method", int.class, String.class);
        Values values = Parent.class.getAnnotation(Values.class);
        Show.value("class", Parent.class.getAnnotations().length, Child.class.getAnnotationsByType(Tag.class),
                Parent.class.getAnnotatedSuperclass(), Tag.class.isAnnotation());
        Show.value("values", values.flag(), values.letter(), values.big(), values.rough(), values.precise(),
                values.type(), values.constant(), values.nested(), Values.class.getMethod("big").getDefaultValue());
        Show.value("field", Parent.class.getDeclaredField("field").getAnnotations(),
                Parent.class.getDeclaredField("field").getAnnotatedType());
        Show.value("method", method.getAnnotations(), method.getParameterAnnotations(), method.getAnnotatedReturnType(),
                method.getAnnotatedParameterTypes());
        Show.value("constructor", Parent.class.getDeclaredConstructor(int.class).getAnnotations(),
                Parent.class.getDeclaredConstructor(int.class).getParameterAnnotations());
        Show.value("record", Pair.class.getRecordComponents()[0].getAnnotations(),
                Pair.class.getRecordComponents()[0].getAnnotatedType());
        Show.value("library", Runnable.class.getAnnotations(),
                Thread.class.getMethod("stop").getAnnotation(Deprecated.class).since());
    }
}
