// flags: -Djava.security.manager=allow
package jdk17;

import static support.Assembler.OBJECT;

import java.security.Permission;
import java.util.function.Consumer;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import support.Assembler;
import support.Show;

/** A security manager is asked wherever the VM finds a class by name, even if the class's loader never asks it. */
@SuppressWarnings("removal")
public class PackageAccess implements Opcodes {
    static final String SECRET = "closed/Secret";
    static boolean isClosed;

    static class Guard extends SecurityManager {
        @Override
        public void checkPermission(Permission permission) {}

        @Override
        public void checkPackageAccess(String name) {
            if (name.equals("closed") && isClosed) {
                throw new SecurityException(name);
            }
        }
    }

    /** The closed package has a loader, and so a domain, of its own. The application's loader would ask by itself. */
    static Assembler world() {
        Assembler owner = new Assembler(null);
        owner.publicClass(SECRET, "java/lang/Exception").answer(ACC_PUBLIC | ACC_STATIC, "tell", "told");
        owner.publicInterface("closed/Face");
        owner.publicClass("closed/Insider", SECRET);
        return new Assembler(owner);
    }

    /** A refusal is no linkage error, so it is not remembered. */
    static void attempt(String label, Show.Expression use) {
        isClosed = true;
        Show.kind(label, use);
        isClosed = false;
        Show.kind("  once open", use);
    }

    static void run(String label, Consumer<MethodVisitor> body) throws Exception {
        Assembler world = world();
        world.publicClass("User", OBJECT)
                .function("run", "()Ljava/lang/Object;", body.andThen(code -> code.visitInsn(ARETURN)));
        attempt(label, () -> world.call("User", "run"));
    }

    static void instructions() throws Exception {
        run("call", code -> code.visitMethodInsn(INVOKESTATIC, SECRET, "tell", "()Ljava/lang/String;", false));
        run("class constant", code -> code.visitLdcInsn(Type.getObjectType(SECRET)));
        run("array constant", code -> code.visitLdcInsn(Type.getType("[[L" + SECRET + ";")));
        run("primitive array", code -> code.visitLdcInsn(Type.getType("[I")));
        run("method type", code -> code.visitLdcInsn(Type.getMethodType("(L" + SECRET + ";)V")));
        run("forName", code -> {
            code.visitLdcInsn("closed.Secret");
            code.visitMethodInsn(INVOKESTATIC, "java/lang/Class", "forName", "(Ljava/lang/String;)Ljava/lang/Class;",
                    false);
        });
    }

    static void declarations() {
        Assembler extending = world();
        extending.publicClass("User", SECRET);
        attempt("superclass", () -> extending.loadClass("User"));
        Assembler implementing = world();
        implementing.publicClass("User", OBJECT, "closed/Face");
        attempt("interface", () -> implementing.loadClass("User"));
        Assembler holding = world();
        holding.publicClass("User", OBJECT).field(0, "kept", "L" + SECRET + ";");
        attempt("field type", () -> holding.loadClass("User").getDeclaredFields());
        Assembler taking = world();
        taking.publicClass("User", OBJECT).method(ACC_NATIVE, "take", "(L" + SECRET + ";)V", null);
        attempt("parameter type", () -> taking.loadClass("User").getDeclaredMethods());
        Assembler throwing = world();
        throwing.publicClass("User", OBJECT).writer.visitMethod(ACC_NATIVE, "fail", "()V", null, new String[] {SECRET});
        attempt("exception type", () -> throwing.loadClass("User").getDeclaredMethods());
        Assembler verified = world();
        verified.publicClass("User", OBJECT).function("widen", "(L" + SECRET + ";)Ljava/lang/Throwable;", code -> {
            code.visitVarInsn(ALOAD, 0);
            code.visitInsn(ARETURN);
        });
        attempt("verifier", () -> Class.forName("User", true, verified));
    }

    static void hadBefore() {
        Assembler world = world();
        for (String user : new String[] {"Early", "Late"}) {
            world.publicClass(user, OBJECT).function("run", "()Ljava/lang/Object;", code -> {
                code.visitLdcInsn(Type.getObjectType(SECRET));
                code.visitInsn(ARETURN);
            });
        }
        Show.kind("while open", () -> world.call("Early", "run"));
        attempt("had before by the same domain", () -> world.call("Late", "run"));
    }

    public static void main(String[] args) throws Exception {
        Guard guard = new Guard();
        guard.checkPackageAccess("open"); // HotSpot would recurse if this had names to resolve later
        System.setSecurityManager(guard);
        instructions();
        declarations();
        hadBefore();
        attempt("within one domain", () -> world().loadClass("closed.Insider"));
    }
}
