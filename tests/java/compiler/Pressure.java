package compiler;

import java.lang.reflect.Method;
import java.util.Random;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import support.Assembler;
import support.Digest;
import support.Show;

/** More values than registers, more arguments than registers, and switches with thousands of cases. */
public class Pressure implements Opcodes {
    static final Type[] KINDS = {
            Type.INT_TYPE, Type.LONG_TYPE, Type.FLOAT_TYPE, Type.DOUBLE_TYPE, Type.getType(Object.class)};

    static Digest digest;
    static int calls;

    public static void add(int value) { digest.add(value); }
    public static void add(long value) { digest.add(value); }
    public static void add(float value) { digest.add(value); }
    public static void add(double value) { digest.add(value); }
    public static void add(Object value) { digest.add(value); }

    public static void sometimesCollect() {
        if (++calls % 4000 == 0) {
            System.gc();
        }
    }

    /** Arguments of random kinds, and the slot of each. */
    record Signature(Type[] types, int[] slots) {
        static Signature random(Random random, int count) {
            Signature signature = new Signature(new Type[count], new int[count]);
            for (int i = 0, slot = 1; i < count; slot += signature.types[i++].getSize()) {
                signature.types[i] = KINDS[random.nextInt(KINDS.length)];
                signature.slots[i] = slot;
            }
            return signature;
        }

        String descriptor() {
            return "(I" + Type.getMethodDescriptor(Type.VOID_TYPE, types).substring(1);
        }

        /** Pushes, for each argument, the next one of the same kind, which makes cycles of moves. */
        void pushRotated(MethodVisitor code) {
            for (int i = 0; i < types.length; i++) {
                int next = i;
                do {
                    next = (next + 1) % types.length;
                } while (types[next] != types[i]);
                code.visitVarInsn(types[i].getOpcode(ILOAD), slots[next]);
            }
        }

        void addAll(MethodVisitor code) {
            code.visitMethodInsn(INVOKESTATIC, "compiler/Pressure", "sometimesCollect", "()V", false);
            for (int i = 0; i < types.length; i++) {
                code.visitVarInsn(types[i].getOpcode(ILOAD), slots[i]);
                code.visitMethodInsn(INVOKESTATIC, "compiler/Pressure", "add", "(" + types[i] + ")V", false);
            }
        }
    }

    static void rotatingLoop(MethodVisitor code, Signature signature) {
        Label top = new Label();
        code.visitLabel(top);
        code.visitVarInsn(ILOAD, 0);
        signature.pushRotated(code);
        code.visitMethodInsn(INVOKESTATIC, "Subject", "callee", signature.descriptor(), false);
        signature.pushRotated(code);
        for (int i = signature.types.length - 1; i >= 0; i--) {
            code.visitVarInsn(signature.types[i].getOpcode(ISTORE), signature.slots[i]);
        }
        code.visitIincInsn(0, -1);
        code.visitVarInsn(ILOAD, 0);
        code.visitJumpInsn(IFGT, top);
        code.visitInsn(RETURN);
    }

    static void arguments(Random random, int count) throws Throwable {
        Signature signature = Signature.random(random, count);
        Assembler assembler = new Assembler();
        assembler.publicClass("Subject", Assembler.OBJECT)
                .function("run", signature.descriptor(), code -> rotatingLoop(code, signature))
                .function("callee", signature.descriptor(), code -> {
                    signature.addAll(code);
                    code.visitInsn(RETURN);
                });
        Object[] values = new Object[count + 1];
        values[0] = 15_000;
        for (int i = 0; i < count; i++) {
            values[i + 1] = switch (signature.types[i].getSort()) {
                case Type.INT -> (Object) random.nextInt();
                case Type.LONG -> (Object) random.nextLong();
                case Type.FLOAT -> (Object) random.nextFloat();
                case Type.DOUBLE -> (Object) random.nextDouble();
                default -> "object " + i;
            };
        }
        digest = new Digest();
        assembler.call("Subject", "run", values);
        Show.value(count + " arguments", digest);
    }

    static void bigSwitch(int cases, int spacing) throws Throwable {
        Assembler assembler = new Assembler();
        assembler.publicClass("Subject", Assembler.OBJECT).function("run", "(I)I", code -> {
            int[] keys = new int[cases];
            Label[] targets = new Label[cases];
            Label other = new Label();
            for (int i = 0; i < cases; i++) {
                keys[i] = (i - cases / 2) * spacing;
                targets[i] = i % 5 == 4 ? targets[i - 2] : new Label();
            }
            code.visitVarInsn(ILOAD, 0);
            if (spacing == 1) {
                code.visitTableSwitchInsn(keys[0], keys[cases - 1], other, targets);
            } else {
                code.visitLookupSwitchInsn(other, keys, targets);
            }
            for (int i = 0; i <= cases; i++) {
                if (i == cases || i % 5 != 4) {
                    code.visitLabel(i == cases ? other : targets[i]);
                    code.visitIntInsn(SIPUSH, i * 7);
                    code.visitInsn(IRETURN);
                }
            }
        });
        Method run = assembler.loadClass("Subject").getMethod("run", int.class);
        digest = new Digest();
        for (int turn = 0; turn < 30_000; turn++) {
            digest.add((int) run.invoke(null, (turn % (cases + 9) - cases / 2 - 4) * spacing + turn / 20_000));
        }
        Show.value(cases + " cases", digest);
    }

    public static void main(String[] arguments) throws Throwable {
        Random random = new Random(3);
        for (int count : new int[] {4, 9, 17, 40, 126}) {
            arguments(random, count);
        }
        bigSwitch(40, 1);
        bigSwitch(3000, 1);
        bigSwitch(41, 100_000_000);
        bigSwitch(2000, 1009);
    }
}
