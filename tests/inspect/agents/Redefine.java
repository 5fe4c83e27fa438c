package agents;

import java.lang.instrument.ClassDefinition;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.security.ProtectionDomain;
import java.util.Arrays;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.jar.JarFile;
import java.util.zip.Adler32;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.InsnList;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.MethodInsnNode;
import org.objectweb.asm.tree.MethodNode;

/** Redefines and retransforms classes whose code is running, compiled and inlined. The output is OpenJDK's. */
public class Redefine {
    static final Instrumentation TOOL = Agent.instrumentation;

    static class Hot {
        static int value() {
            return 100_001;
        }
    }

    static class Waiting {
        private final String secret = "private";

        /** All that follows the wait is first resolved after the redefinition. */
        String run(CountDownLatch entered, CountDownLatch released) throws InterruptedException {
            entered.countDown();
            released.await();
            Supplier<String> later = () -> secret;
            try {
                throw new IllegalStateException("old");
            } catch (IllegalStateException caught) {
                return caught.getMessage() + " " + later.get() + " " + new Waiting().text();
            }
        }

        private String text() {
            return "old";
        }
    }

    static class Greeter {
        static String text() {
            return "plain";
        }
    }

    /** The loop is compiled with the callee inlined, and must leave that code to see the change. */
    static void inlinedIntoALoop() throws Exception {
        CountDownLatch isHot = new CountDownLatch(1);
        Thread loop = new Thread(() -> {
            for (long turn = 0; Hot.value() == 100_001; turn++) {
                if (turn == 3_000_000) {
                    isHot.countDown();
                }
            }
        });
        loop.start();
        isHot.await();
        Edit.redefine(Hot.class, 3, Edit.constant(100_001, 100_002));
        loop.join();
        System.out.println("loop saw " + Hot.value());
    }

    static void oldFramesRunOn() throws Exception {
        CountDownLatch entered = new CountDownLatch(1), released = new CountDownLatch(1);
        Thread old = new Thread(() -> {
            try {
                System.out.println(new Waiting().run(entered, released));
            } catch (InterruptedException unexpected) {
                throw new AssertionError(unexpected);
            }
        });
        old.start();
        entered.await();
        for (int round = 1; round <= 3; round++) {
            Edit.redefine(Waiting.class, 7 * round, Edit.constant("old", "new" + round));
            System.gc();
        }
        System.out.println(Arrays.stream(old.getStackTrace()).anyMatch(at -> at.getClassName().endsWith("Waiting")));
        released.countDown();
        old.join();
        System.out.println(new Waiting().run(entered, released));
    }

    static ClassFileTransformer transformer(String name, Consumer<ClassNode> change) {
        return new ClassFileTransformer() {
            @Override
            public byte[] transform(ClassLoader loader, String seen, Class<?> old, ProtectionDomain domain,
                    byte[] bytes) {
                return name.equals(seen) ? Edit.apply(bytes, 1, change) : null;
            }
        };
    }

    static void retransformationStartsAfresh() throws Exception {
        String name = "agents/Redefine$Greeter";
        ClassFileTransformer second = transformer(name, Edit.constant("once", "twice"));
        TOOL.addTransformer(second, true);
        TOOL.addTransformer(transformer(name, Edit.constant("plain", "once")), false);
        System.out.println(Greeter.text());
        TOOL.removeTransformer(second);
        TOOL.retransformClasses(Greeter.class);
        System.out.println(Greeter.text());
        TOOL.addTransformer(second, true);
        TOOL.retransformClasses(Greeter.class);
        System.out.println(Greeter.text());
    }

    /** A class of java.base comes to call one that the agent has added to the boot class path. */
    static void theLibrary(String jar) throws Exception {
        TOOL.appendToBootstrapClassLoaderSearch(new JarFile(jar));
        Adler32 sum = new Adler32();
        TOOL.addTransformer(transformer("java/util/zip/Adler32", node -> {
            MethodNode reset = node.methods.stream().filter(method -> method.name.equals("reset")).findFirst().get();
            reset.instructions.insert(new MethodInsnNode(Opcodes.INVOKESTATIC, "boot/Probe", "hit", "()V"));
        }), true);
        TOOL.retransformClasses(Adler32.class);
        sum.reset();
    }

    static void refused(Consumer<ClassNode> change) throws Exception {
        try {
            Edit.redefine(Hot.class, 0, change);
        } catch (UnsupportedOperationException | LinkageError refusal) {
            System.out.println(refusal + ", still " + Hot.value());
        }
    }

    static void refusals() throws Exception {
        refused(node -> node.fields.add(new FieldNode(0, "more", "I", null, null)));
        refused(node -> node.methods.add(new MethodNode(Opcodes.ACC_NATIVE, "more", "()V", null, null)));
        refused(node -> node.methods.remove(1));
        refused(node -> node.methods.get(1).access |= Opcodes.ACC_PUBLIC);
        refused(node -> node.interfaces.add("java/io/Serializable"));
        refused(node -> node.access |= Opcodes.ACC_FINAL);
        refused(node -> node.nestHostClass = null);
        refused(node -> node.name = "agents/Other");
        refused(node -> node.version = 99);
        refused(node -> {
            node.methods.get(1).instructions = new InsnList();
            node.methods.get(1).instructions.add(new InsnNode(Opcodes.IRETURN));
        });
        try {
            TOOL.redefineClasses(new ClassDefinition(Hot.class, new byte[] {1, 2, 3}));
        } catch (ClassFormatError refusal) {
            System.out.println(refusal);
        }
    }

    public static void main(String[] arguments) throws Exception {
        inlinedIntoALoop();
        oldFramesRunOn();
        retransformationStartsAfresh();
        theLibrary(arguments[0]);
        refusals();
        Runnable lambda = () -> {};
        for (Class<?> type : new Class<?>[] {String.class, int.class, Hot[].class, lambda.getClass()}) {
            System.out.print(TOOL.isModifiableClass(type) + " ");
        }
        System.out.println(Arrays.asList(TOOL.getAllLoadedClasses()).contains(Hot.class) + " "
                + Arrays.asList(TOOL.getInitiatedClasses(null)).contains(Hot.class) + " "
                + (TOOL.getObjectSize(new long[1000]) - TOOL.getObjectSize(new long[0])));
    }
}
