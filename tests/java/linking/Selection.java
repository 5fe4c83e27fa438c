package linking;

import static java.lang.invoke.MethodType.methodType;
import static support.Assembler.OBJECT;
import static support.Assembler.construct;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.InvocationTargetException;
import java.util.List;
import org.objectweb.asm.Opcodes;
import support.Assembler;
import support.Show;

/** Every way to call a method that two interfaces, an abstract class and its subclass declare in every way. */
public class Selection implements Opcodes {
    static final String TEXT = "()Ljava/lang/String;";

    enum Declared {
        NOT(0), PUBLIC(ACC_PUBLIC), ABSTRACT(ACC_PUBLIC | ACC_ABSTRACT), PROTECTED(ACC_PROTECTED), PACKAGE(0),
        PRIVATE(ACC_PRIVATE), STATIC(ACC_PUBLIC | ACC_STATIC);

        final int access;

        Declared(int access) {
            this.access = access;
        }

        Assembler.Type in(Assembler.Type type, String answer) {
            return this == NOT ? type
                    : this == ABSTRACT ? type.method(access, "m", TEXT, null) : type.answer(access, "m", answer);
        }
    }

    static void addCall(Assembler.Type caller, String name, int opcode, String owner) {
        caller.function(name, TEXT, code -> {
            construct(code, "B");
            code.visitMethodInsn(opcode, owner, "m", TEXT, owner.equals("I"));
            code.visitInsn(ARETURN);
        });
    }

    static String outcome(Show.Expression call) {
        try {
            return String.valueOf(call.evaluate());
        } catch (Throwable thrown) {
            Throwable cause = thrown instanceof InvocationTargetException ? thrown.getCause() : thrown;
            return cause.getClass().getSimpleName().replaceAll("[a-z]", "")
                    + (cause instanceof ReflectiveOperationException ? "x" : "");
        }
    }

    static String viaHandle(Show.Expression finder, Object receiver) {
        return outcome(() -> {
            MethodHandle handle = (MethodHandle) finder.evaluate();
            return "found/" + outcome(() -> handle.invoke(receiver));
        });
    }

    static void run(Declared inI, Declared inJ, Declared inA, Declared inB) throws Throwable {
        Assembler world = new Assembler();
        inI.in(world.publicInterface("I"), "I");
        inJ.in(world.publicInterface("J"), "J");
        inA.in(world.type(V17, ACC_PUBLIC | ACC_SUPER | ACC_ABSTRACT, "A", OBJECT, "I", "J").constructor(), "A");
        Assembler.Type b = inB.in(world.publicClass("B", "A", "I"), "B");
        addCall(b, "throughA", INVOKEVIRTUAL, "A");
        addCall(b, "throughB", INVOKEVIRTUAL, "B");
        addCall(b, "throughI", INVOKEINTERFACE, "I");
        addCall(b, "superA", INVOKESPECIAL, "A");
        addCall(b, "superI", INVOKESPECIAL, "I");
        StringBuilder line = new StringBuilder();
        for (String name : List.of("throughA", "throughB", "throughI", "superA", "superI")) {
            String first = outcome(() -> world.call("B", name));
            line.append(first).append(first.equals(outcome(() -> world.call("B", name))) ? " " : "(changes) ");
        }
        Class<?> own = world.loadClass("B");
        Object receiver = own.getConstructor().newInstance();
        MethodHandles.Lookup lookup = MethodHandles.privateLookupIn(own, MethodHandles.lookup());
        for (Class<?> named : List.of(world.loadClass("I"), world.loadClass("A"))) {
            line.append("| ")
                    .append(viaHandle(() -> lookup.findVirtual(named, "m", methodType(String.class)), receiver))
                    .append(' ')
                    .append(viaHandle(() -> lookup.findSpecial(named, "m", methodType(String.class), own), receiver))
                    .append(' ').append(outcome(() -> named.getMethod("m").invoke(receiver))).append(' ');
        }
        Show.value(List.of(inI, inJ, inA, inB).toString(), line);
    }

    public static void main(String[] args) throws Throwable {
        for (Declared inI : List.of(Declared.PUBLIC, Declared.ABSTRACT)) {
            for (Declared inJ : List.of(Declared.NOT, Declared.PUBLIC, Declared.ABSTRACT)) {
                for (Declared inA : Declared.values()) {
                    for (Declared inB : Declared.values()) {
                        run(inI, inJ, inA, inB);
                    }
                }
            }
        }
    }
}
