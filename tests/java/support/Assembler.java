package support;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** A class loader for classes that javac would never emit. Each is assembled when it is first asked for. */
public class Assembler extends ClassLoader implements Opcodes {
    public static final String OBJECT = "java/lang/Object";

    private final Map<String, Type> types = new HashMap<>();

    /** A class under construction. */
    public static final class Type {
        public final ClassWriter writer;
        private final String parent;

        private Type(int version, int access, String name, String parent, String[] interfaces) {
            this.parent = parent;
            writer = new ClassWriter((version & 0xFFFF) > V1_6 ? ClassWriter.COMPUTE_FRAMES : ClassWriter.COMPUTE_MAXS);
            writer.visit(version, access, name, null, parent, interfaces);
        }

        public Type field(int access, String name, String descriptor) {
            writer.visitField(access, name, descriptor, null, null);
            return this;
        }

        /** Adds a method, which has no code if {@code body} is null. */
        public Type method(int access, String name, String descriptor, Consumer<MethodVisitor> body) {
            MethodVisitor code = writer.visitMethod(access, name, descriptor, null, null);
            if (body != null) {
                code.visitCode();
                body.accept(code);
                code.visitMaxs(0, 0);
            }
            return this;
        }

        public Type function(String name, String descriptor, Consumer<MethodVisitor> body) {
            return method(ACC_PUBLIC | ACC_STATIC, name, descriptor, body);
        }

        /** Adds a method without parameters that returns a constant string. */
        public Type answer(int access, String name, String answer) {
            return method(access, name, "()Ljava/lang/String;", code -> {
                code.visitLdcInsn(answer);
                code.visitInsn(ARETURN);
            });
        }

        public Type constructor() {
            return method(ACC_PUBLIC, "<init>", "()V", code -> {
                code.visitVarInsn(ALOAD, 0);
                code.visitMethodInsn(INVOKESPECIAL, parent, "<init>", "()V", false);
                code.visitInsn(RETURN);
            });
        }
    }

    public Assembler() {
        this(Assembler.class.getClassLoader());
    }

    public Assembler(ClassLoader parent) {
        super(parent);
    }

    public Type type(int version, int access, String name, String parent, String... interfaces) {
        Type type = new Type(version, access, name, parent, interfaces);
        types.put(name.replace('/', '.'), type);
        return type;
    }

    /** A public class with a public constructor. */
    public Type publicClass(String name, String parent, String... interfaces) {
        return type(V17, ACC_PUBLIC | ACC_SUPER, name, parent, interfaces).constructor();
    }

    public Type publicInterface(String name, String... interfaces) {
        return type(V17, ACC_PUBLIC | ACC_INTERFACE | ACC_ABSTRACT, name, OBJECT, interfaces);
    }

    @Override
    protected Class<?> findClass(String name) throws ClassNotFoundException {
        if (!types.containsKey(name)) {
            throw new ClassNotFoundException(name);
        }
        byte[] bytes = types.get(name).writer.toByteArray();
        return defineClass(name, bytes, 0, bytes.length);
    }

    /** Calls the static method of this name, and throws what it throws. */
    public Object call(String type, String name, Object... arguments) throws Throwable {
        for (Method method : loadClass(type).getDeclaredMethods()) {
            if (method.getName().equals(name)) {
                try {
                    return method.invoke(null, arguments);
                } catch (InvocationTargetException wrapper) {
                    throw wrapper.getCause();
                }
            }
        }
        throw new NoSuchMethodException(name);
    }

    public static void instructions(MethodVisitor code, int... opcodes) {
        for (int opcode : opcodes) {
            code.visitInsn(opcode);
        }
    }

    public static void construct(MethodVisitor code, String type) {
        code.visitTypeInsn(NEW, type);
        code.visitInsn(DUP);
        code.visitMethodInsn(INVOKESPECIAL, type, "<init>", "()V", false);
    }
}
