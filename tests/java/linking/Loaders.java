package linking;

import static support.Assembler.OBJECT;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import support.Assembler;
import support.CopyLoader;
import support.Show;

/** Class loaders: namespaces, delegation, what the VM asks of them, and the constraints between them. */
public class Loaders implements Opcodes {
    public static class Sample {
        public static int counter;
    }

    /** Defines its own classes before it asks its parent, and records the requests. */
    static class ChildFirst extends Assembler {
        final List<String> requests = new ArrayList<>();

        ChildFirst(ClassLoader parent) {
            super(parent);
        }

        @Override
        public Class<?> loadClass(String name) throws ClassNotFoundException {
            requests.add(name);
            try {
                Class<?> known = findLoadedClass(name);
                return known != null ? known : findClass(name);
            } catch (ClassNotFoundException notOurs) {
                return super.loadClass(name);
            }
        }
    }

    static class Parallel extends CopyLoader {
        static {
            registerAsParallelCapable();
        }
    }

    static void namespaces() throws Exception {
        CopyLoader loader = new CopyLoader();
        Class<?> copy = loader.copy(Sample.class);
        copy.getField("counter").setInt(null, 5);
        Show.value("copy", copy == Sample.class, Sample.counter, copy.getClassLoader() == loader,
                copy.arrayType().getClassLoader() == loader, Class.forName(copy.getName(), false, loader) == copy,
                Class.forName("[[L" + copy.getName() + ";", false, loader) == copy.arrayType().arrayType(),
                copy.getModule() == loader.getUnnamedModule(),
                Sample.class.isInstance(copy.getConstructor().newInstance()));
        byte[] bytes = CopyLoader.bytesOf(Sample.class.getName());
        Show.kind("twice", () -> loader.copy(Sample.class));
        Show.kind("wrong name", () -> loader.define("Other", bytes));
        Show.result("no name", () -> new CopyLoader().define(null, bytes));
        Show.kind("truncated", () -> new CopyLoader().define(null, Arrays.copyOf(bytes, 40)));
        Show.kind("prohibited", () -> loader.define("java.lang.Own", bytes));
        Show.value("built in", String.class.getClassLoader(), int[].class.getClassLoader(),
                java.sql.Date.class.getClassLoader().getName(), Loaders.class.getClassLoader().getName());
        for (String name : new String[] {"", "int", "[I", "[V", "[", "[Ljava.lang.String;", "[Ljava.lang.String",
                "Ljava.lang.String;", "java/lang/String", "[LAbsent;", "no.Such", "[".repeat(256) + "I"}) {
            Show.kind("forName " + name.length(), () -> Class.forName(name));
        }
        Show.result("boot loader", () -> Class.forName("linking.Loaders", false, null));
    }

    static void constraints(boolean sharesValue) {
        Assembler parent = new Assembler();
        parent.publicClass("Value", OBJECT);
        parent.publicClass("Service", OBJECT).field(ACC_PUBLIC | ACC_STATIC, "value", "LValue;")
                .function("take", "(LValue;)V", code -> code.visitInsn(RETURN))
                .method(ACC_PUBLIC, "visit", "(LValue;)V", code -> code.visitInsn(RETURN));
        ChildFirst child = new ChildFirst(parent);
        if (!sharesValue) {
            child.publicClass("Value", OBJECT);
        }
        child.publicClass("Client", OBJECT).function("method", "()V", code -> {
            code.visitInsn(ACONST_NULL);
            code.visitMethodInsn(INVOKESTATIC, "Service", "take", "(LValue;)V", false);
            code.visitInsn(RETURN);
        }).function("field", "()V", code -> {
            code.visitFieldInsn(GETSTATIC, "Service", "value", "LValue;");
            code.visitInsn(RETURN);
        });
        child.publicClass("Overrider", "Service")
                .method(ACC_PUBLIC, "visit", "(LValue;)V", code -> code.visitInsn(RETURN));
        Show.result("same class", () -> Class.forName("Value", true, parent) == Class.forName("Value", true, child));
        Show.kind("  method", () -> child.call("Client", "method"));
        Show.kind("  field", () -> child.call("Client", "field"));
        Show.kind("  override", () -> Class.forName("Overrider", true, child));
    }

    static void constraintBeforeLoading() {
        Assembler parent = new Assembler();
        ChildFirst child = new ChildFirst(parent);
        parent.publicClass("Value", OBJECT);
        child.publicClass("Value", OBJECT);
        parent.publicClass("Service", OBJECT).field(ACC_PUBLIC | ACC_STATIC, "value", "LValue;");
        child.publicClass("Client", OBJECT).function("run", "()V", code -> {
            code.visitFieldInsn(GETSTATIC, "Service", "value", "LValue;");
            code.visitInsn(RETURN);
        });
        Show.kind("constraint recorded", () -> child.call("Client", "run"));
        Show.kind("  first loader", () -> Class.forName("Value", true, parent));
        Show.kind("  second loader", () -> Class.forName("Value", true, child));
    }

    static void requests() {
        ChildFirst loader = new ChildFirst(null);
        loader.publicClass("Asker", OBJECT).function("run", "()Ljava/lang/Object;", code -> {
            code.visitLdcInsn(Type.getObjectType("Late"));
            code.visitInsn(ARETURN);
        });
        Show.result("absent", () -> loader.call("Asker", "run"));
        loader.publicClass("Late", OBJECT);
        Show.kind("failure is remembered", () -> loader.call("Asker", "run"));
        Show.result("by name", () -> Class.forName("Late", true, loader) == Class.forName("Late", true, loader));
        Show.value("requests for it", loader.requests.stream().filter("Late"::equals).count());
        for (Class<?> answer : new Class<?>[] {null, String.class}) {
            Show.kind("loader answers " + answer, () -> Class.forName("Wanted", false, new ClassLoader() {
                @Override
                public Class<?> loadClass(String name) {
                    return answer;
                }
            }));
        }
    }

    static void racingDefinitions() {
        int winners = 0;
        for (int round = 0; round < 50; round++) {
            Parallel loader = new Parallel();
            Set<Class<?>> defined = ConcurrentHashMap.newKeySet();
            IntStream.range(0, 4).parallel().forEach(unused -> {
                try {
                    defined.add(loader.copy(Sample.class));
                } catch (LinkageError duplicate) {
                    defined.add(LinkageError.class);
                }
            });
            winners += defined.size() - 1;
        }
        Show.value("one winner a round", winners);
    }

    public static void main(String[] arguments) throws Exception {
        namespaces();
        constraints(true);
        constraints(false);
        constraintBeforeLoading();
        requests();
        racingDefinitions();
    }
}
