import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** ASM: reads some of its own classes, and writes them again with new stack maps. */
public final class Bytecodes extends LibraryKernel {
    private final List<byte[]> classes = new ArrayList<>();

    /** Without a visitor in between, ASM would copy each method's bytes as they are. */
    private static final class Relay extends ClassVisitor {
        Relay(ClassVisitor next) {
            super(Opcodes.ASM9, next);
        }

        @Override
        public MethodVisitor visitMethod(int access, String name, String descriptor, String signature,
                String[] thrown) {
            return new MethodVisitor(Opcodes.ASM9, super.visitMethod(access, name, descriptor, signature, thrown)) {};
        }
    }

    private Bytecodes(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Bytecodes(arguments).measure();
    }

    @Override
    void setUp() throws IOException {
        for (String name : List.of("ClassReader", "ClassWriter", "Frame", "MethodWriter", "SymbolTable", "Type")) {
            try (InputStream stream = ClassReader.class.getResourceAsStream(name + ".class")) {
                classes.add(stream.readAllBytes());
            }
        }
    }

    @Override
    long iterate() {
        long checksum = 0;
        for (byte[] original : classes) {
            ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_FRAMES);
            new ClassReader(original).accept(new Relay(writer), ClassReader.SKIP_FRAMES);
            checksum = mix(checksum, Arrays.hashCode(writer.toByteArray()));
        }
        return checksum;
    }
}
