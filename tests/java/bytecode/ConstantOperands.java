package bytecode;

import java.lang.reflect.Array;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import support.Assembler;
import support.Corners;
import support.Digest;
import support.Show;

/** Arithmetic with constant operands, which a compiler folds or replaces with cheaper instructions. */
public class ConstantOperands implements Opcodes {
    enum Constant { LEFT, RIGHT, BOTH }

    /** Emits {@code results[i] = x op corners[i]} for every corner, with the constant on the given side. */
    static void emit(MethodVisitor code, int opcode, Type type, Type result, Object corners, Constant side) {
        int count = Array.getLength(corners);
        for (int i = 0; i < count; i++) {
            Object constant = Array.get(corners, i);
            boolean divides = opcode == IDIV || opcode == IREM || opcode == LDIV || opcode == LREM;
            if (divides && side != Constant.LEFT && ((Number) constant).longValue() == 0) {
                continue;
            }
            code.visitVarInsn(ALOAD, 0);
            code.visitLdcInsn(i);
            if (side == Constant.RIGHT) {
                code.visitVarInsn(type.getOpcode(ILOAD), 1);
            } else {
                code.visitLdcInsn(side == Constant.LEFT ? constant : Array.get(corners, count - 1 - i * 7 % count / 2));
            }
            if (side == Constant.LEFT) {
                code.visitVarInsn(type.getOpcode(ILOAD), 1);
            } else {
                code.visitLdcInsn(constant);
            }
            if (opcode == LSHL || opcode == LSHR || opcode == LUSHR) {
                code.visitInsn(L2I);
            }
            Assembler.instructions(code, opcode, result.getOpcode(IASTORE));
        }
        code.visitInsn(RETURN);
    }

    static void check(Object corners, Class<?> result, int... opcodes) throws Exception {
        Class<?> operand = corners.getClass().componentType();
        Assembler assembler = new Assembler();
        Assembler.Type subject = assembler.publicClass("Subject", Assembler.OBJECT);
        for (int opcode : opcodes) {
            for (Constant side : Constant.values()) {
                subject.function(side.name() + opcode,
                        "([" + result.descriptorString() + operand.descriptorString() + ")V",
                        code -> emit(code, opcode, Type.getType(operand), Type.getType(result), corners, side));
            }
        }
        for (int opcode : opcodes) {
            for (Constant side : Constant.values()) {
                Method method =
                        assembler.loadClass("Subject").getMethod(side.name() + opcode, result.arrayType(), operand);
                Show.value("opcode " + opcode + " " + side, run(method, corners, result));
            }
        }
    }

    static Digest run(Method method, Object corners, Class<?> result) throws IllegalAccessException {
        Digest digest = new Digest();
        int count = Array.getLength(corners);
        Object results = Array.newInstance(result, count);
        for (int x = 0; x < count; x++) {
            try {
                method.invoke(null, results, Array.get(corners, x));
            } catch (InvocationTargetException thrown) {
                digest.add(thrown.getCause());
            }
            for (int i = 0; i < count; i++) {
                digest.add(Array.get(results, i).hashCode());
            }
        }
        return digest;
    }

    public static void main(String[] arguments) throws Exception {
        check(Corners.INTS, int.class, IADD, ISUB, IMUL, IDIV, IREM, ISHL, ISHR, IUSHR, IAND, IOR, IXOR);
        check(Corners.LONGS, long.class, LADD, LSUB, LMUL, LDIV, LREM, LSHL, LSHR, LUSHR, LAND, LOR, LXOR);
        check(Corners.FLOATS, float.class, FADD, FSUB, FMUL, FDIV, FREM);
        check(Corners.DOUBLES, double.class, DADD, DSUB, DMUL, DDIV, DREM);
        check(Corners.LONGS, int.class, LCMP);
        check(Corners.FLOATS, int.class, FCMPL, FCMPG);
        check(Corners.DOUBLES, int.class, DCMPL, DCMPG);
    }
}
