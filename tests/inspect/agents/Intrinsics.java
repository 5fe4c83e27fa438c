package agents;

import java.lang.instrument.ClassDefinition;
import java.util.concurrent.CountDownLatch;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.MethodNode;

/** A method that compiled code has as one instruction is redefined. */
public class Intrinsics {
    static volatile long input = 1;

    static long hot() {
        long sum = 0;
        for (int turn = 0; turn < 1_000_000; turn++) {
            sum += Long.reverseBytes(input);
        }
        return sum;
    }

    public static void main(String[] arguments) throws Exception {
        CountDownLatch isHot = new CountDownLatch(1);
        Thread loop = new Thread(() -> {
            for (long turn = 0; Long.reverseBytes(input) != 1; turn++) {
                if (turn == 3_000_000) {
                    isHot.countDown();
                }
            }
        });
        loop.setDaemon(true);
        loop.start();
        isHot.await();
        byte[] bytes = Edit.bytesOf(Long.class);
        bytes[7] = Opcodes.V17; // Debian's ASM refuses a newer version
        Agent.instrumentation.redefineClasses(new ClassDefinition(Long.class, Edit.apply(bytes, 0, node -> {
            MethodNode method = node.methods.stream().filter(each -> each.name.equals("reverseBytes")).findAny().get();
            method.instructions = new InsnList();
            method.instructions.add(new InsnNode(Opcodes.LCONST_1));
            method.instructions.add(new InsnNode(Opcodes.LRETURN));
            method.localVariables = null;
        })));
        loop.join();
        System.out.println(hot() + " " + hot());
    }
}
