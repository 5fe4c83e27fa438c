package agents;

import java.io.IOException;
import java.io.InputStream;
import java.lang.instrument.ClassDefinition;
import java.util.function.Consumer;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.tree.AbstractInsnNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.LdcInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** Changes class files. Each is written with a new constant pool, so that no index keeps its meaning by luck. */
final class Edit {
    private Edit() {}

    static byte[] bytesOf(Class<?> type) throws IOException {
        try (InputStream input = type.getResourceAsStream("/" + type.getName().replace('.', '/') + ".class")) {
            return input.readAllBytes();
        }
    }

    static byte[] apply(byte[] bytes, int shift, Consumer<ClassNode> change) {
        ClassNode node = new ClassNode();
        new ClassReader(bytes).accept(node, 0);
        change.accept(node);
        ClassWriter writer = new ClassWriter(0);
        for (int padding = 0; padding < shift; padding++) {
            writer.newUTF8("padding" + padding);
        }
        node.accept(writer);
        return writer.toByteArray();
    }

    static Consumer<ClassNode> constant(Object from, Object to) {
        return node -> {
            for (MethodNode method : node.methods) {
                for (AbstractInsnNode instruction : method.instructions) {
                    if (instruction instanceof LdcInsnNode load && load.cst.equals(from)) {
                        load.cst = to;
                    }
                }
            }
        };
    }

    static void redefine(Class<?> type, int shift, Consumer<ClassNode> change) throws Exception {
        Agent.instrumentation.redefineClasses(new ClassDefinition(type, apply(bytesOf(type), shift, change)));
    }
}
