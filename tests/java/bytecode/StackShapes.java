package bytecode;

import static support.Assembler.instructions;

import java.util.Arrays;
import java.util.function.Consumer;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import support.Assembler;
import support.Show;

/** Legal code that javac does not emit: every form of dup, wide instructions, odd loops and unboxed narrow values. */
public class StackShapes implements Opcodes {
    static final String OBJECT = "Ljava/lang/Object;";

    public static void print(int value) { System.out.print(value + " "); }
    public static void print(long value) { System.out.print(value + "L "); }
    public static void print(float value) { System.out.print(value + "f "); }
    public static void print(double value) { System.out.print(value + "d "); }
    public static void print(Object value) { System.out.print(value + " "); }

    static void print(MethodVisitor code, char kind) {
        code.visitMethodInsn(
                INVOKESTATIC, "bytecode/StackShapes", "print", "(" + (kind == 'A' ? OBJECT : kind) + ")V", false);
    }

    static void run(String label, String descriptor, Consumer<MethodVisitor> body, Object... arguments) {
        Assembler assembler = new Assembler();
        assembler.publicClass("Subject", Assembler.OBJECT).function("run", descriptor, body);
        Show.result(label, () -> assembler.call("Subject", "run", arguments));
    }

    /** Pushes values of the kinds in {@code before}, and prints the kinds in {@code after}, both from bottom to top. */
    static void shuffle(int opcode, String before, String after) {
        run("opcode " + opcode + " on " + before, "()V", code -> {
            for (int i = 1; i <= before.length(); i++) {
                code.visitLdcInsn(new Object[] {i, (long) i << 33, (float) i, (double) i, "s" + i}
                        ["IJFDA".indexOf(before.charAt(i - 1))]);
            }
            code.visitInsn(opcode);
            if (after.contains("A")) {
                code.visitMethodInsn(INVOKESTATIC, "java/lang/System", "gc", "()V", false);
            }
            new StringBuilder(after).reverse().chars().forEach(kind -> print(code, (char) kind));
            code.visitInsn(RETURN);
        });
    }

    static void shuffles() {
        shuffle(NOP, "I", "I");
        shuffle(POP, "AI", "A");
        shuffle(POP2, "IAF", "I");
        shuffle(POP2, "ID", "I");
        shuffle(SWAP, "AI", "IA");
        shuffle(DUP, "F", "FF");
        shuffle(DUP_X1, "IA", "AIA");
        shuffle(DUP_X2, "IFA", "AIFA");
        shuffle(DUP_X2, "JI", "IJI");
        shuffle(DUP2, "AI", "AIAI");
        shuffle(DUP2, "D", "DD");
        shuffle(DUP2_X1, "FAI", "AIFAI");
        shuffle(DUP2_X1, "AJ", "JAJ");
        shuffle(DUP2_X2, "IFAI", "AIIFAI");
        shuffle(DUP2_X2, "AFD", "DAFD");
        shuffle(DUP2_X2, "JIA", "IAJIA");
        shuffle(DUP2_X2, "DJ", "JDJ");
    }

    static void wideLocals(MethodVisitor code) {
        Object[] values = {7, 8L << 40, 9f, 10d, "far"};
        Type[] types = {Type.INT_TYPE, Type.LONG_TYPE, Type.FLOAT_TYPE, Type.DOUBLE_TYPE, Type.getType(OBJECT)};
        for (int i = 0; i < values.length; i++) {
            code.visitLdcInsn(values[i]);
            code.visitVarInsn(types[i].getOpcode(ISTORE), 256 + 500 * i);
        }
        code.visitIincInsn(256, -30000);
        for (int i = 0; i < values.length; i++) {
            code.visitVarInsn(types[i].getOpcode(ILOAD), 256 + 500 * i);
            print(code, "IJFDA".charAt(i));
        }
        code.visitInsn(RETURN);
    }

    /** A loop with two entries, which keeps its sum on the operand stack. */
    static void irreducibleLoop(MethodVisitor code) {
        Label first = new Label();
        Label second = new Label();
        code.visitInsn(LCONST_1);
        code.visitVarInsn(ILOAD, 0);
        instructions(code, ICONST_1, IAND);
        code.visitJumpInsn(IFEQ, second);
        code.visitLabel(first);
        code.visitLdcInsn(31L);
        code.visitInsn(LMUL);
        code.visitLabel(second);
        code.visitVarInsn(ILOAD, 0);
        instructions(code, I2L, LADD);
        code.visitIincInsn(0, -1);
        code.visitVarInsn(ILOAD, 0);
        code.visitJumpInsn(IFGT, first);
        code.visitInsn(LRETURN);
    }

    /** A loop whose only way back is a handler that is also entered by falling into it. */
    static void handlerLoop(MethodVisitor code) {
        Label handler = new Label();
        Label end = new Label();
        code.visitTryCatchBlock(handler, end, handler, null);
        Assembler.construct(code, "java/lang/Throwable");
        code.visitLabel(handler);
        code.visitIincInsn(0, -1);
        code.visitVarInsn(ILOAD, 0);
        code.visitJumpInsn(IFEQ, end);
        code.visitInsn(ATHROW);
        code.visitLabel(end);
        code.visitInsn(ARETURN);
    }

    /** The body is too long for a 16-bit offset, so both jumps become goto_w. */
    static void farJumps(MethodVisitor code) {
        Label top = new Label();
        Label done = new Label();
        code.visitInsn(ICONST_0);
        code.visitVarInsn(ISTORE, 1);
        code.visitLabel(top);
        code.visitVarInsn(ILOAD, 0);
        code.visitJumpInsn(IFEQ, done);
        for (int i = 0; i < 20_000; i++) {
            code.visitIincInsn(1, i % 100);
        }
        code.visitIincInsn(0, -1);
        code.visitJumpInsn(GOTO, top);
        code.visitLabel(done);
        code.visitVarInsn(ILOAD, 1);
        code.visitInsn(IRETURN);
    }

    static void narrowing() {
        for (String kind : Arrays.asList("Z", "B", "C", "S")) {
            Assembler assembler = new Assembler();
            assembler.publicClass("Subject", Assembler.OBJECT).field(ACC_STATIC, "field", kind)
                    .function("narrow", "()" + kind, code -> {
                        code.visitLdcInsn(0x1234FFFE);
                        code.visitInsn(IRETURN);
                    }).function("run", "()I", code -> {
                        code.visitMethodInsn(INVOKESTATIC, "Subject", "narrow", "()" + kind, false);
                        print(code, 'I');
                        code.visitLdcInsn(0x1234FFFE);
                        code.visitFieldInsn(PUTSTATIC, "Subject", "field", kind);
                        code.visitFieldInsn(GETSTATIC, "Subject", "field", kind);
                        code.visitInsn(IRETURN);
                    });
            Show.result("narrowed to " + kind, () -> assembler.call("Subject", "run"));
        }
        for (int type : new int[] {T_BOOLEAN, T_BYTE}) {
            run("bastore", "()I", code -> {
                code.visitInsn(ICONST_1);
                code.visitIntInsn(NEWARRAY, type);
                instructions(code, DUP, ICONST_0);
                code.visitIntInsn(SIPUSH, 0x182);
                instructions(code, BASTORE, ICONST_0, BALOAD, IRETURN);
            });
        }
    }

    static void monitors() {
        Object[] locks = {new Object(), new Object()};
        run("exit without enter", "(" + OBJECT + ")V", code -> {
            code.visitVarInsn(ALOAD, 0);
            instructions(code, MONITOREXIT, RETURN);
        }, locks[0]);
        run("hand over hand", "(" + OBJECT + OBJECT + ")V", code -> {
            for (int step = 0; step < 4; step++) {
                code.visitVarInsn(ALOAD, step % 2);
                code.visitInsn(step < 2 ? MONITORENTER : MONITOREXIT);
            }
            code.visitInsn(RETURN);
        }, locks);
        Show.value("held", Thread.holdsLock(locks[0]), Thread.holdsLock(locks[1]));
    }

    public static void main(String[] arguments) {
        shuffles();
        run("wide", "()V", StackShapes::wideLocals);
        run("irreducible, even", "(I)J", StackShapes::irreducibleLoop, 300_000);
        run("irreducible, odd", "(I)J", StackShapes::irreducibleLoop, 7);
        run("handler loop", "(I)" + OBJECT, StackShapes::handlerLoop, 20_000);
        run("far jumps", "(I)I", StackShapes::farJumps, 3);
        run("values left on the stack", "()I",
                code -> instructions(code, DCONST_1, ACONST_NULL, FCONST_2, ICONST_5, IRETURN));
        narrowing();
        monitors();
    }
}
