package bytecode;

import static support.Assembler.instructions;

import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import support.Assembler;
import support.Show;

/** Class files of every version, and the subroutines that only old ones may hold. */
public class OldClasses implements Opcodes {
    /** Nested subroutines in a hot loop. One keeps its return address in a wide local. */
    static void nestedSubroutines(MethodVisitor code) {
        Label loop = new Label();
        Label outer = new Label();
        Label inner = new Label();
        code.visitInsn(ICONST_0);
        code.visitVarInsn(ISTORE, 1);
        code.visitLabel(loop);
        code.visitJumpInsn(JSR, outer);
        code.visitJumpInsn(JSR, outer);
        code.visitIincInsn(0, -1);
        code.visitVarInsn(ILOAD, 0);
        code.visitJumpInsn(IFGT, loop);
        code.visitVarInsn(ILOAD, 1);
        code.visitInsn(IRETURN);
        code.visitLabel(outer);
        code.visitVarInsn(ASTORE, 2);
        code.visitIincInsn(1, 100);
        code.visitJumpInsn(JSR, inner);
        code.visitVarInsn(RET, 2);
        code.visitLabel(inner);
        code.visitVarInsn(ASTORE, 300);
        code.visitIincInsn(1, 1);
        code.visitVarInsn(RET, 300);
    }

    /** Local 1 holds an int at one call and an object at the other, while the subroutine collects. */
    static void localOfTwoTypes(MethodVisitor code) {
        Label subroutine = new Label();
        code.visitLdcInsn(0x12345678);
        code.visitVarInsn(ISTORE, 1);
        code.visitJumpInsn(JSR, subroutine);
        code.visitVarInsn(ILOAD, 1);
        code.visitMethodInsn(INVOKESTATIC, "java/lang/Integer", "toHexString", "(I)Ljava/lang/String;", false);
        code.visitVarInsn(ASTORE, 1);
        code.visitJumpInsn(JSR, subroutine);
        code.visitVarInsn(ALOAD, 1);
        code.visitInsn(ARETURN);
        code.visitLabel(subroutine);
        code.visitMethodInsn(INVOKESTATIC, "java/lang/System", "gc", "()V", false);
        code.visitVarInsn(ASTORE, 0);
        code.visitMethodInsn(INVOKESTATIC, "java/lang/System", "gc", "()V", false);
        code.visitVarInsn(RET, 0);
    }

    /** {@code try { return 10 / x; } finally { if (x < 0) return -1; }}, as old compilers wrote it. */
    static void oldFinally(MethodVisitor code) {
        Label start = new Label();
        Label handler = new Label();
        Label subroutine = new Label();
        Label back = new Label();
        code.visitTryCatchBlock(start, handler, handler, null);
        code.visitLabel(start);
        code.visitIntInsn(BIPUSH, 10);
        code.visitVarInsn(ILOAD, 0);
        code.visitInsn(IDIV);
        code.visitVarInsn(ISTORE, 1);
        code.visitJumpInsn(JSR, subroutine);
        code.visitVarInsn(ILOAD, 1);
        code.visitInsn(IRETURN);
        code.visitLabel(handler);
        code.visitVarInsn(ASTORE, 1);
        code.visitJumpInsn(JSR, subroutine);
        code.visitVarInsn(ALOAD, 1);
        code.visitInsn(ATHROW);
        code.visitLabel(subroutine);
        code.visitVarInsn(ASTORE, 2);
        code.visitVarInsn(ILOAD, 0);
        code.visitJumpInsn(IFGE, back);
        instructions(code, ICONST_M1, IRETURN);
        code.visitLabel(back);
        code.visitVarInsn(RET, 2);
    }

    /** The subroutine is too far away for a 16-bit offset, so the call becomes jsr_w. */
    static void farSubroutine(MethodVisitor code) {
        Label subroutine = new Label();
        code.visitJumpInsn(JSR, subroutine);
        instructions(code, new int[33_000]);
        instructions(code, ICONST_4, IRETURN);
        code.visitLabel(subroutine);
        code.visitVarInsn(ASTORE, 0);
        code.visitVarInsn(RET, 0);
    }

    static void subroutines(int version) {
        Assembler assembler = new Assembler();
        assembler.type(version, ACC_PUBLIC, "Old", Assembler.OBJECT)
                .function("nested", "(I)I", OldClasses::nestedSubroutines)
                .function("twoTypes", "()Ljava/lang/String;", OldClasses::localOfTwoTypes)
                .function("oldFinally", "(I)I", OldClasses::oldFinally)
                .function("far", "()I", OldClasses::farSubroutine);
        Show.result("nested", () -> assembler.call("Old", "nested", 200_000));
        Show.result("two types", () -> assembler.call("Old", "twoTypes"));
        Show.result("far", () -> assembler.call("Old", "far"));
        for (int x : new int[] {2, 0, -2}) {
            Show.result("finally", () -> assembler.call("Old", "oldFinally", x));
        }
    }

    public static void main(String[] arguments) {
        subroutines(V1_1);
        subroutines(V1_6);
        for (int major = 44; major <= 62; major++) {
            Assembler assembler = new Assembler();
            assembler.type(major, ACC_PUBLIC, "Versioned", Assembler.OBJECT)
                    .answer(ACC_PUBLIC | ACC_STATIC, "run", "ran");
            Show.kind("version " + major, () -> assembler.call("Versioned", "run"));
        }
        for (int version : new int[] {V1_8, V9}) {
            Assembler assembler = new Assembler();
            assembler.type(version, ACC_PUBLIC, "Final", Assembler.OBJECT).field(ACC_STATIC | ACC_FINAL, "field", "I")
                    .function("run", "()I", code -> {
                        code.visitInsn(ICONST_3);
                        code.visitFieldInsn(PUTSTATIC, "Final", "field", "I");
                        code.visitFieldInsn(GETSTATIC, "Final", "field", "I");
                        code.visitInsn(IRETURN);
                    });
            Show.kind("final field written late, version " + version, () -> assembler.call("Final", "run"));
        }
    }
}
