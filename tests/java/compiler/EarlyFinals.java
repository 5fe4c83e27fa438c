package compiler;

import static org.objectweb.asm.Opcodes.*;

import java.lang.invoke.MethodHandles;
import java.util.function.IntUnaryOperator;
import org.objectweb.asm.Label;
import support.Assembler;
import support.Show;

/** Final fields that the compiler trusts, but that are read before they have their last value. */
public class EarlyFinals {
    static final int HOT = 30_000;

    static Leaked last;
    static Published pending;
    static int seen;

    record Leaked(int x) {
        Leaked {
            last = this;
            Thread.onSpinWait();
            seen += last.x();
        }
    }

    static int leaked(int x) {
        new Leaked(x);
        return last.x();
    }

    /** Becomes a constant, and is read by hot code, while its constructor runs. */
    record Published(int x) {
        Published {
            pending = this;
            for (int turn = 0; turn < 150; turn++) { // too few for HotSpot to compile, which would keep the zero
                seen += Constant.read();
            }
        }
    }

    static class Constant {
        static final Published VALUE = pending;

        static int read() {
            return VALUE.x();
        }
    }

    /**
     * A hidden class whose constructor first sets its field to -1, or else reads it, and then sets it to an odd
     * argument. Its operator makes an instance and reads the field.
     */
    static IntUnaryOperator hidden(boolean storesFirst) throws Exception {
        String name = "compiler/Hidden";
        Assembler.Type type = new Assembler().publicClass(name, Assembler.OBJECT, "java/util/function/IntUnaryOperator")
                .field(ACC_FINAL, "x", "I");
        type.method(0, "<init>", "(I)V", code -> {
            code.visitVarInsn(ALOAD, 0);
            code.visitMethodInsn(INVOKESPECIAL, Assembler.OBJECT, "<init>", "()V", false);
            code.visitMethodInsn(INVOKESTATIC, "java/lang/Thread", "onSpinWait", "()V", false);
            code.visitVarInsn(ALOAD, 0);
            if (storesFirst) {
                code.visitInsn(ICONST_M1);
                code.visitFieldInsn(PUTFIELD, name, "x", "I");
            } else {
                code.visitFieldInsn(GETFIELD, name, "x", "I");
                code.visitFieldInsn(PUTSTATIC, "compiler/EarlyFinals", "seen", "I");
            }
            Label done = new Label();
            code.visitVarInsn(ILOAD, 1);
            Assembler.instructions(code, ICONST_1, IAND);
            code.visitJumpInsn(IFEQ, done);
            code.visitVarInsn(ALOAD, 0);
            code.visitVarInsn(ILOAD, 1);
            code.visitFieldInsn(PUTFIELD, name, "x", "I");
            code.visitLabel(done);
            code.visitInsn(RETURN);
        });
        type.method(ACC_PUBLIC, "applyAsInt", "(I)I", code -> {
            code.visitTypeInsn(NEW, name);
            code.visitInsn(DUP);
            code.visitVarInsn(ILOAD, 1);
            code.visitMethodInsn(INVOKESPECIAL, name, "<init>", "(I)V", false);
            code.visitFieldInsn(GETFIELD, name, "x", "I");
            code.visitInsn(IRETURN);
        });
        Class<?> made = MethodHandles.lookup().defineHiddenClass(type.writer.toByteArray(), true).lookupClass();
        return (IntUnaryOperator) made.getConstructor().newInstance();
    }

    static long sum(IntUnaryOperator operator) {
        long sum = 0;
        for (int turn = 0; turn < HOT; turn++) {
            sum += operator.applyAsInt(turn);
        }
        return sum;
    }

    public static void main(String[] arguments) throws Exception {
        Show.value("read through a leaked reference", sum(EarlyFinals::leaked), seen);
        new Published(7);
        Show.value("a constant under construction", Constant.read(), seen);
        Show.value("read by its own constructor", sum(hidden(false)), seen);
        Show.value("set twice", sum(hidden(true)));
    }
}
