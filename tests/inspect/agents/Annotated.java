package agents;

import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.lang.instrument.ClassDefinition;
import java.lang.reflect.Method;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import org.objectweb.asm.tree.ParameterNode;

/** Reflection shows the annotations of a redefinition, and an older Method its own. The output is OpenJDK's. */
public class Annotated {
    @Retention(RetentionPolicy.RUNTIME)
    @interface Inner {
        long[] value();
    }

    @Inherited
    @Retention(RetentionPolicy.RUNTIME)
    @Target({ElementType.TYPE, ElementType.FIELD, ElementType.METHOD, ElementType.PARAMETER, ElementType.TYPE_USE})
    @interface Note {
        String value();

        Inner inner() default @Inner(0);

        ElementType kind() default ElementType.TYPE;
    }

    @Note("on class, v0")
    static class Subject {
        @Note("on field, v0")
        int field;

        @Note(value = "on method, v0", inner = @Inner({1, 0x0102030405060700L}), kind = ElementType.FIELD)
        void method(@Note("on parameter, v0") List<@Note("on type, v0") String> first) {}
    }

    static class Child extends Subject {}

    static String latin1(byte[] bytes) {
        return new String(bytes, StandardCharsets.ISO_8859_1);
    }

    static String longAt(int version) {
        return latin1(ByteBuffer.allocate(8).putLong(0x0102030405060700L + version).array());
    }

    static void redefine(int version) throws Exception {
        String bytes = latin1(Edit.bytesOf(Subject.class)).replace(", v0", ", v" + version)
                .replace(longAt(0), longAt(version));
        byte[] changed = Edit.apply(bytes.getBytes(StandardCharsets.ISO_8859_1), 5 * version + 1, node -> {
            node.methods.get(1).parameters = List.of(new ParameterNode("name" + version, 0));
            node.fields.get(0).visibleAnnotations = version == 2 ? null : node.fields.get(0).visibleAnnotations;
        });
        Agent.instrumentation.redefineClasses(new ClassDefinition(Subject.class, changed));
    }

    static String text(Note note) {
        return note == null ? "none" : note.value() + Arrays.toString(note.inner().value()) + note.kind();
    }

    public static void main(String[] arguments) throws Exception {
        Method old = Subject.class.getDeclaredMethod("method", List.class);
        System.out.println(text(Child.class.getAnnotation(Note.class)));
        for (int version : new int[] {1, 2, 0, 1}) {
            redefine(version);
            Method method = Subject.class.getDeclaredMethod("method", List.class);
            System.out.println(text(Child.class.getAnnotation(Note.class)));
            System.out.println(text(Subject.class.getDeclaredField("field").getAnnotation(Note.class)));
            System.out.println(text(method.getAnnotation(Note.class)));
            System.out.println(text((Note) method.getParameterAnnotations()[0][0]));
            System.out.println(method.getAnnotatedParameterTypes()[0].toString().replaceAll(".*on type", "").charAt(3));
            System.out.println(method.getParameters()[0].getName());
        }
        System.out.println(text(old.getAnnotation(Note.class)));
    }
}
