package compiler;

import static support.Assembler.instructions;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Random;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import support.Assembler;

/**
 * Random control flow that no Java source has: loops with several entries, handlers that are jumped into, a value on
 * the operand stack across every jump, and monitors that no local names.
 */
public class Tangles implements Opcodes {
    static final int VALUE = 0, FUEL = 1, ARRAY = 2, SUM = 3;

    static void work(MethodVisitor code, Random dice) {
        switch (dice.nextInt(5)) {
            case 0 -> { // the operand becomes operand * 31 + array[value & 7], which may be out of bounds
                code.visitIntInsn(BIPUSH, 31);
                code.visitInsn(IMUL);
                code.visitVarInsn(ALOAD, ARRAY);
                code.visitVarInsn(ILOAD, VALUE);
                code.visitIntInsn(BIPUSH, 7);
                instructions(code, IAND, IALOAD, IADD);
            }
            case 1 -> { // sum += operand
                instructions(code, DUP, I2L);
                code.visitVarInsn(LLOAD, SUM);
                code.visitInsn(LADD);
                code.visitVarInsn(LSTORE, SUM);
            }
            case 2 -> { // array[1] = operand, after locking the array
                code.visitVarInsn(ALOAD, ARRAY);
                instructions(code, DUP, DUP, MONITORENTER, MONITOREXIT, SWAP, DUP_X1, ICONST_1, SWAP, IASTORE);
            }
            case 3 -> code.visitIincInsn(VALUE, dice.nextInt(999));
            default -> { // value ^= operand >>> 3
                instructions(code, DUP, ICONST_3, IUSHR);
                code.visitVarInsn(ILOAD, VALUE);
                code.visitInsn(IXOR);
                code.visitVarInsn(ISTORE, VALUE);
            }
        }
    }

    static void tangle(MethodVisitor code, Random dice) {
        Label[] blocks = new Label[2 + dice.nextInt(4)];
        Arrays.setAll(blocks, i -> new Label());
        Label end = new Label();
        Label handler = new Label();
        code.visitTryCatchBlock(blocks[dice.nextInt(2)], end, handler, "java/lang/IndexOutOfBoundsException");
        code.visitInsn(LCONST_1);
        code.visitVarInsn(LSTORE, SUM);
        code.visitVarInsn(ILOAD, VALUE);
        for (Label block : blocks) {
            code.visitLabel(block);
            code.visitIincInsn(FUEL, -1);
            code.visitVarInsn(ILOAD, FUEL);
            code.visitJumpInsn(IFLT, end);
            work(code, dice);
            work(code, dice);
            code.visitVarInsn(ILOAD, VALUE);
            code.visitIntInsn(BIPUSH, 1 << dice.nextInt(6));
            code.visitInsn(IAND);
            code.visitJumpInsn(IFEQ, blocks[dice.nextInt(blocks.length)]);
        }
        code.visitJumpInsn(GOTO, blocks[dice.nextInt(blocks.length)]);
        code.visitLabel(end);
        code.visitInsn(I2L);
        code.visitVarInsn(LLOAD, SUM);
        instructions(code, LADD, LRETURN);
        code.visitLabel(handler);
        instructions(code, POP, ICONST_5);
        code.visitIincInsn(VALUE, 1);
        code.visitJumpInsn(GOTO, blocks[dice.nextInt(blocks.length)]);
    }

    public static void main(String[] arguments) throws Exception {
        for (int seed = 0; seed < 40; seed++) {
            Random dice = new Random(seed);
            Assembler assembler = new Assembler();
            assembler.publicClass("Subject", Assembler.OBJECT).function("run", "(II[I)J", code -> tangle(code, dice));
            Method run = assembler.loadClass("Subject").getMethod("run", int.class, int.class, int[].class);
            long checksum = 0;
            for (int round = 0; round < 2000; round++) {
                try {
                    int[] array = new int[round % 100 == 99 ? 7 : 8];
                    checksum = checksum * 31 + (Long) run.invoke(null, dice.nextInt(), 60, array) + array[1];
                } catch (InvocationTargetException e) {
                    checksum++;
                }
            }
            System.out.println(seed + " " + checksum);
        }
    }
}
