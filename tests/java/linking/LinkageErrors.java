package linking;

import static support.Assembler.OBJECT;
import static support.Assembler.construct;

import java.util.function.Consumer;
import org.objectweb.asm.ConstantDynamic;
import org.objectweb.asm.Handle;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import support.Assembler;
import support.Show;

/** Resolution and selection among classes that do not fit each other. An error must repeat on a second try. */
public class LinkageErrors implements Opcodes {
    static final String STRING = "Ljava/lang/String;";
    static final String[] TYPES = {"La/Target;", "La/Hidden;", "[[La/Hidden;", "LAbsent;", "[I"};

    @SuppressWarnings("deprecation")
    static Assembler world() {
        Assembler world = new Assembler();
        world.publicClass("a/Target", OBJECT)
                .field(ACC_PUBLIC, "instance", STRING).field(ACC_PUBLIC | ACC_STATIC, "shared", STRING)
                .field(ACC_PRIVATE | ACC_STATIC, "secret", STRING).field(ACC_STATIC, "local", STRING)
                .field(ACC_PUBLIC | ACC_STATIC | ACC_FINAL, "fixed", STRING)
                .answer(ACC_PUBLIC, "virtual", "virtual").answer(ACC_PUBLIC | ACC_STATIC, "function", "function")
                .answer(ACC_PRIVATE, "secret", "secret").answer(0, "local", "a.Target.local")
                .answer(ACC_PROTECTED | ACC_STATIC, "guarded", "guarded").answer(ACC_PUBLIC | ACC_FINAL, "last", "last")
                .method(ACC_PUBLIC | ACC_NATIVE, "unbound", "()" + STRING, null)
                .method(ACC_PUBLIC, "callLocal", "()" + STRING, code -> {
                    code.visitVarInsn(ALOAD, 0);
                    code.visitMethodInsn(INVOKEVIRTUAL, "a/Target", "local", "()" + STRING, false);
                    code.visitInsn(ARETURN);
                });
        Assembler.Type typed = world.publicClass("a/Typed", OBJECT);
        for (String type : TYPES) {
            typed.field(ACC_PUBLIC | ACC_STATIC, "typed", type)
                    .method(ACC_PUBLIC | ACC_STATIC | ACC_NATIVE, "typed", "()" + type, null);
        }
        world.publicClass("b/Foreign", "a/Target").answer(ACC_PUBLIC, "local", "b.Foreign.local");
        world.publicClass("a/Back", "b/Foreign").answer(0, "local", "a.Back.local");
        world.publicClass("a/Opens", "a/Target").answer(ACC_PUBLIC, "local", "a.Opens.local");
        world.publicClass("b/Transitive", "a/Opens").answer(ACC_PUBLIC, "local", "b.Transitive.local");
        world.publicClass("a/Hides", "a/Target").answer(ACC_PRIVATE, "virtual", "private");
        world.type(V17, ACC_SUPER, "a/Hidden", OBJECT).constructor();
        world.type(V17, ACC_PUBLIC | ACC_ABSTRACT, "Abstract", OBJECT).constructor()
                .method(ACC_PUBLIC | ACC_ABSTRACT, "get", "()" + STRING, null);
        world.publicClass("Incomplete", "Abstract");
        world.publicInterface("Face").method(ACC_PUBLIC | ACC_ABSTRACT, "get", "()" + STRING, null)
                .answer(ACC_PUBLIC | ACC_STATIC, "function", "Face.function");
        world.publicInterface("One").answer(ACC_PUBLIC, "get", "One");
        world.publicInterface("Two").answer(ACC_PUBLIC, "get", "Two");
        world.publicInterface("Refined", "One").answer(ACC_PUBLIC, "get", "Refined");
        world.publicInterface("Withdrawn", "One").method(ACC_PUBLIC | ACC_ABSTRACT, "get", "()" + STRING, null);
        world.publicClass("Missing", OBJECT, "Face");
        world.publicClass("NotPublic", OBJECT, "Face").answer(0, "get", "not public");
        world.publicClass("Conflict", OBJECT, "One", "Two");
        world.publicClass("Specific", OBJECT, "One", "Refined");
        world.publicClass("DefaultWins", OBJECT, "Face", "One");
        world.publicClass("Reabstracted", OBJECT, "One", "Withdrawn");
        world.publicClass("ExtendsInterface", "Face");
        world.publicClass("ImplementsClass", OBJECT, "a/Target");
        world.publicClass("ExtendsFinal", "java/lang/String");
        world.publicClass("OverridesFinal", "a/Target").answer(ACC_PUBLIC, "last", "overridden");
        world.publicClass("ExtendsHidden", "a/Hidden");
        world.publicClass("ExtendsAbsent", "Absent");
        world.publicClass("ExtendsMagic", "jdk/internal/reflect/MagicAccessorImpl");
        world.publicClass("ExtendsAccessor", "jdk/internal/reflect/MethodAccessorImpl");
        world.publicClass("Egg", "Hen");
        world.publicClass("Hen", "Egg");
        world.publicClass("Sealed", OBJECT).writer.visitPermittedSubclass("Permitted");
        world.publicClass("Permitted", "Sealed");
        world.publicClass("NotPermitted", "Sealed");
        return world;
    }

    static void attempt(String label, Consumer<MethodVisitor> body) {
        Assembler world = world();
        world.publicClass("Caller", OBJECT)
                .function("run", "()Ljava/lang/Object;", body.andThen(code -> code.visitInsn(ARETURN)));
        Show.kind(label, () -> world.call("Caller", "run"));
        Show.kind("  again", () -> {
            try {
                return world.call("Caller", "run");
            } catch (LinkageError thrown) {
                return thrown.getClass();
            }
        });
    }

    static void call(int opcode, String receiver, String owner, String name, boolean isInterface) {
        attempt("opcode " + opcode + " " + owner + "." + name + " on " + receiver, code -> {
            if (receiver != null) {
                construct(code, receiver);
            }
            code.visitMethodInsn(opcode, owner, name, "()" + STRING, isInterface);
        });
    }

    static void fields() {
        for (String name : new String[] {"instance", "shared", "secret", "local", "fixed", "absent"}) {
            attempt("getstatic " + name, code -> code.visitFieldInsn(GETSTATIC, "b/Foreign", name, STRING));
            attempt("getfield " + name, code -> {
                construct(code, "a/Target");
                code.visitFieldInsn(GETFIELD, "a/Target", name, STRING);
            });
            attempt("putstatic " + name, code -> {
                code.visitLdcInsn("stored");
                code.visitInsn(DUP);
                code.visitFieldInsn(PUTSTATIC, "a/Target", name, STRING);
            });
        }
        attempt("field of another type", code -> code.visitFieldInsn(GETSTATIC, "a/Target", "shared", "[I"));
        attempt("resolution before the null check", code -> {
            code.visitInsn(ACONST_NULL);
            code.visitFieldInsn(GETFIELD, "a/Target", "absent", STRING);
        });
    }

    static void methods() {
        for (String name : new String[] {"virtual", "function", "secret", "local", "guarded", "unbound", "absent"}) {
            call(INVOKEVIRTUAL, "a/Target", "a/Target", name, false);
            call(INVOKESTATIC, null, "a/Target", name, false);
        }
        for (String receiver : new String[] {"b/Foreign", "a/Back", "b/Transitive"}) {
            call(INVOKEVIRTUAL, receiver, "a/Target", "callLocal", false);
        }
        call(INVOKEVIRTUAL, "a/Hides", "a/Target", "virtual", false);
        call(INVOKEVIRTUAL, "Incomplete", "Abstract", "get", false);
        for (String receiver : new String[] {"Missing", "NotPublic", "DefaultWins", "a/Target"}) {
            call(INVOKEINTERFACE, receiver, "Face", "get", true);
        }
        for (String receiver : new String[] {"Specific", "Reabstracted", "Conflict"}) {
            call(INVOKEINTERFACE, receiver, "One", "get", true);
            call(INVOKEVIRTUAL, receiver, receiver, "get", false);
        }
        call(INVOKEVIRTUAL, "Missing", "Missing", "get", false);
        call(INVOKEVIRTUAL, "Specific", "One", "get", false);
        call(INVOKEINTERFACE, "a/Target", "a/Target", "virtual", true);
        call(INVOKEINTERFACE, "Missing", "Face", "function", true);
        call(INVOKESTATIC, null, "Face", "function", true);
        call(INVOKESTATIC, null, "Face", "function", false);
        call(INVOKESTATIC, null, "Missing", "function", false);
    }

    static void classes() {
        for (String name : new String[] {"Absent", "Abstract", "Face", "a/Hidden", "ExtendsInterface",
                     "ImplementsClass", "ExtendsFinal", "OverridesFinal", "ExtendsHidden", "ExtendsAbsent", "Egg",
                     "Permitted", "NotPermitted", "jdk/internal/misc/VM", "ExtendsMagic", "ExtendsAccessor"}) {
            attempt("new " + name, code -> {
                construct(code, name);
                code.visitLdcInsn("made");
            });
        }
        for (int opcode : new int[] {CHECKCAST, INSTANCEOF}) {
            attempt("null needs no class, opcode " + opcode, code -> {
                code.visitInsn(ACONST_NULL);
                code.visitTypeInsn(opcode, "Absent");
                code.visitLdcInsn("passed");
            });
        }
        attempt("array of a hidden class", code -> {
            code.visitInsn(ICONST_0);
            code.visitTypeInsn(ANEWARRAY, "[La/Hidden;");
        });
    }

    static void constants() {
        Handle nothing = new Handle(H_INVOKESTATIC, "java/lang/invoke/ConstantBootstraps", "nullConstant",
                "(Ljava/lang/invoke/MethodHandles$Lookup;" + STRING + "Ljava/lang/Class;)Ljava/lang/Object;", false);
        for (String type : TYPES) {
            attempt("dynamic constant " + type, code -> code.visitLdcInsn(new ConstantDynamic("c", type, nothing)));
            attempt("method type " + type, code -> code.visitLdcInsn(Type.getMethodType("()" + type)));
            for (String owner : new String[] {"a/Typed", "a/Target"}) {
                attempt("field handle " + owner + type,
                        code -> code.visitLdcInsn(new Handle(H_GETSTATIC, owner, "typed", type, false)));
                attempt("method handle " + owner + type,
                        code -> code.visitLdcInsn(new Handle(H_INVOKESTATIC, owner, "typed", "()" + type, false)));
            }
        }
    }

    /** The verifier passes a call of any width. */
    static void wideCalls() {
        Handle concatenation = new Handle(H_INVOKESTATIC, "java/lang/invoke/StringConcatFactory", "makeConcat",
                "(Ljava/lang/invoke/MethodHandles$Lookup;" + STRING
                        + "Ljava/lang/invoke/MethodType;)Ljava/lang/invoke/CallSite;", false);
        for (int slots : new int[] {255, 256, 700}) {
            String descriptor = "(" + "I".repeat(slots) + ")" + STRING;
            Consumer<MethodVisitor> push = code -> {
                code.visitInsn(ACONST_NULL);
                for (int i = 0; i < slots; i++) {
                    code.visitInsn(ICONST_0);
                }
            };
            attempt("static call of " + slots,
                    push.andThen(code -> code.visitMethodInsn(INVOKESTATIC, "a/Target", "wide", descriptor, false)));
            attempt("handle call of " + slots, push.andThen(code -> code.visitMethodInsn(INVOKEVIRTUAL,
                    "java/lang/invoke/MethodHandle", "invokeExact", descriptor, false)));
            attempt("dynamic call of " + slots,
                    push.andThen(code -> code.visitInvokeDynamicInsn("wide", descriptor, concatenation)));
        }
    }

    static void nestmates() {
        for (boolean listed : new boolean[] {true, false}) {
            Assembler world = new Assembler();
            Assembler.Type host =
                    world.publicClass("Host", OBJECT).answer(ACC_PRIVATE | ACC_STATIC, "secret", "shared");
            host.writer.visitNestMember(listed ? "Member" : "Another");
            world.publicClass("Member", OBJECT).function("run", "()" + STRING, code -> {
                code.visitMethodInsn(INVOKESTATIC, "Host", "secret", "()" + STRING, false);
                code.visitInsn(ARETURN);
            }).writer.visitNestHost("Host");
            Show.kind("nestmate listed " + listed, () -> world.call("Member", "run"));
            Show.result("  host", () -> world.loadClass("Member").getNestHost());
        }
    }

    /** A super call starts from the direct superclass, even when it names one further up. */
    static void superCall() {
        Assembler world = world();
        world.publicClass("Middle", "a/Target").answer(ACC_PUBLIC, "virtual", "Middle.virtual");
        world.publicClass("Bottom", "Middle").function("run", "()" + STRING, code -> {
            construct(code, "Bottom");
            code.visitMethodInsn(INVOKESPECIAL, "a/Target", "virtual", "()" + STRING, false);
            code.visitInsn(ARETURN);
        });
        Show.result("super call", () -> world.call("Bottom", "run"));
    }

    public static void main(String[] arguments) {
        fields();
        methods();
        classes();
        constants();
        wideCalls();
        nestmates();
        superCall();
    }
}
