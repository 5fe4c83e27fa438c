// flags: -XX:-RestrictContended --add-exports=java.base/jdk.internal.misc=ALL-UNNAMED
package memory;

import java.util.List;
import org.objectweb.asm.Opcodes;
import support.Assembler;
import support.Show;

/** Which fields {@code @Contended} keeps on different cache lines. */
public class Padding implements Opcodes {
    static final String CONTENDED = "Ljdk/internal/vm/annotation/Contended;";

    static long offset(Class<?> type, String name) throws Exception {
        Class<?> unsafe = Class.forName("jdk.internal.misc.Unsafe");
        return (long) unsafe.getMethod("objectFieldOffset", Class.class, String.class)
                .invoke(unsafe.getMethod("getUnsafe").invoke(null), type, name);
    }

    static void contended(Assembler.Type type, String name, String descriptor, String group) {
        var annotation = type.writer.visitField(0, name, descriptor, null, null).visitAnnotation(CONTENDED, true);
        if (group != null) {
            annotation.visit("value", group);
        }
        annotation.visitEnd();
    }

    public static void main(String[] args) throws Exception {
        Show.value("cell", offset(Class.forName("java.util.concurrent.atomic.Striped64$Cell"), "value") >= 128);
        Show.value("queue", offset(Class.forName("java.util.concurrent.ForkJoinPool$WorkQueue"), "top") >= 128);

        Assembler world = new Assembler();
        Assembler.Type grouped = world.publicClass("Grouped", Assembler.OBJECT).field(0, "plain", "I");
        contended(grouped, "left", "J", "pair");
        contended(grouped, "alone", "B", null);
        contended(grouped, "right", "Ljava/lang/Object;", "pair");
        contended(grouped, "blank", "I", "");
        contended(grouped, "alsoBlank", "I", "");
        world.publicClass("Below", "Grouped").field(0, "added", "I");
        List<String> names = List.of("plain", "left", "alone", "right", "blank", "alsoBlank");
        Class<?> type = world.loadClass("Grouped");
        for (String name : names) {
            StringBuilder near = new StringBuilder();
            for (String other : names) {
                near.append(Math.abs(offset(type, name) - offset(type, other)) < 128 ? other + " " : "");
            }
            Show.value(name, near, offset(world.loadClass("Below"), "added") - offset(type, name) >= 128);
        }
    }
}
