package linking;

import java.lang.invoke.CallSite;
import java.lang.invoke.ConstantCallSite;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodHandles.Lookup;
import java.lang.invoke.MethodType;
import java.lang.invoke.MutableCallSite;
import java.util.Arrays;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import org.objectweb.asm.ConstantDynamic;
import org.objectweb.asm.Handle;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import support.Assembler;
import support.Show;

/** invokedynamic and dynamic constants with bootstrap methods of our own, and handles in the constant pool. */
public class DynamicLinking implements Opcodes {
    static final String SELF = "linking/DynamicLinking";
    static final Handle CONSTANT = bootstrap("constant", Object.class, Class.class);
    static final Handle SITE = bootstrap("site", CallSite.class, MethodType.class);
    static final MutableCallSite MUTABLE = new MutableCallSite(MethodHandles.constant(String.class, "first"));

    static int bootstraps;

    static Handle bootstrap(String name, Class<?> result, Class<?> type) {
        return new Handle(H_INVOKESTATIC, SELF, name,
                MethodType.methodType(result, Lookup.class, String.class, type, Object[].class)
                .toMethodDescriptorString(), false);
    }

    public static Object constant(Lookup lookup, String name, Class<?> type, Object... arguments) {
        bootstraps++;
        return switch (name) {
            case "nothing" -> null;
            case "fail" -> throw new IllegalStateException("bootstrap " + bootstraps);
            case "error" -> throw new NoSuchFieldError("not wrapped");
            case "truth" -> true;
            case "letter" -> 'x';
            case "small" -> (byte) -3;
            case "first" -> arguments[0];
            default -> lookup.lookupClass().getName() + " " + type + " " + Arrays.toString(arguments);
        };
    }

    public static CallSite site(Lookup lookup, String name, MethodType type, Object... arguments) {
        Object value = constant(lookup, name, type.returnType(), arguments);
        return value == null ? null : name.equals("mutable") ? MUTABLE
                : new ConstantCallSite(MethodHandles.constant(String.class, value + " #" + bootstraps));
    }

    static Assembler assemble(String result, Consumer<MethodVisitor> body) {
        Assembler assembler = new Assembler();
        assembler.publicClass("Subject", Assembler.OBJECT).field(ACC_PRIVATE, "field", "J")
                .function("run", "()" + result, code -> {
            body.accept(code);
            code.visitInsn(Type.getType(result).getOpcode(IRETURN));
        });
        return assembler;
    }

    static void twice(String label, String result, Consumer<MethodVisitor> body) {
        bootstraps = 0;
        Assembler assembler = assemble(result, body);
        Show.kind(label, () -> assembler.call("Subject", "run"));
        Show.kind("  again", () -> {
            try {
                return assembler.call("Subject", "run");
            } catch (LinkageError thrown) {
                return thrown.getClass();
            }
        });
        Show.value("  bootstraps", bootstraps);
    }

    static void load(String name, String type, Object... arguments) {
        twice("constant " + name + " " + type, type,
                code -> code.visitLdcInsn(new ConstantDynamic(name, type, CONSTANT, arguments)));
    }

    static void link(String name, String type, Object... arguments) {
        twice("site " + name, type, code -> code.visitInvokeDynamicInsn(name, "()" + type, SITE, arguments));
    }

    public static void main(String[] arguments) throws Throwable {
        String string = "Ljava/lang/String;";
        Object[] everyKind = {1, 2L, 3f, 4d, "five", Type.getType("[I"), Type.getMethodType("(J)V"), CONSTANT,
            new ConstantDynamic("nested", string, CONSTANT)};
        load("text", string, everyKind);
        load("nothing", string);
        load("nothing", "I");
        load("truth", "Z");
        load("letter", "C");
        load("small", "B");
        load("small", "J");
        load("first", "F", 1.5f);
        load("first", "D", 2.5);
        load("first", string, 1);
        load("fail", string);
        load("error", string);
        link("text", string, everyKind);
        link("text", "Ljava/lang/Object;");
        link("nothing", string);
        link("fail", string);
        link("error", string);
        twice("each instruction is its own site", string, code -> {
            code.visitInvokeDynamicInsn("text", "()" + string, SITE);
            code.visitInvokeDynamicInsn("text", "()" + string, SITE);
            code.visitMethodInsn(INVOKEVIRTUAL, "java/lang/String", "concat", "(" + string + ")" + string, false);
        });
        for (Handle handle : new Handle[] {new Handle(H_GETFIELD, "Subject", "field", "J", false),
                new Handle(H_PUTFIELD, "Subject", "field", "J", false),
                new Handle(H_GETSTATIC, "Subject", "field", "J", false),
                new Handle(H_NEWINVOKESPECIAL, "Subject", "<init>", "()V", false),
                new Handle(H_INVOKEINTERFACE, "java/util/List", "size", "()I", true),
                new Handle(H_INVOKEVIRTUAL, "Subject", "absent", "()V", false),
                new Handle(H_GETSTATIC, SELF, "bootstraps", "I", false)}) {
            bootstraps = 0;
            Assembler assembler = assemble("Ljava/lang/Object;", code -> code.visitLdcInsn(handle));
            try {
                Show.value(handle.toString(), assembler.call("Subject", "run"));
            } catch (LinkageError thrown) {
                Show.value(handle.toString(), thrown.getClass());
            }
        }

        Assembler mutable = assemble(string, code -> code.visitInvokeDynamicInsn("mutable", "()" + string, SITE));
        for (String next : new String[] {"second", "third", "unused"}) {
            Set<Object> seen = new TreeSet<>();
            for (int i = 0; i < 20_000; i++) {
                seen.add(mutable.call("Subject", "run"));
            }
            Show.value("mutable site", seen);
            MUTABLE.setTarget(MethodHandles.constant(String.class, next));
        }
    }
}
