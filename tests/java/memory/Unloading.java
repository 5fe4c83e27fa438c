// flags: -Xms64m -Xmx64m -XX:+AlwaysPreTouch
package memory;

import java.lang.invoke.MethodHandles;
import java.lang.management.ManagementFactory;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleFinder;
import java.lang.module.ModuleReader;
import java.lang.module.ModuleReference;
import java.lang.ref.WeakReference;
import java.lang.reflect.Array;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntSupplier;
import org.objectweb.asm.Opcodes;
import support.Assembler;
import support.CopyLoader;
import support.Heap;
import support.Show;

/** A class is unloaded once its loader is unreachable, and not before, and its memory comes back. */
public class Unloading {
    public static volatile Object root;

    public static class Plugin implements IntSupplier {
        static final int[] STATE = {7};

        @Override
        public int getAsInt() {
            return STATE[0];
        }
    }

    /** Collects while its own frame is the only thing that keeps it. */
    public static class Running {
        static final String[] STATE = {"still here"};

        public static String run() {
            root = null;
            System.gc();
            System.gc();
            return STATE[0];
        }
    }

    interface Holder {
        Object hold(Class<?> plugin) throws Exception;
    }

    /** One call site meets every copy, so that profiles and compiled code come to name classes that die. */
    static int use(Class<?> plugin, int calls) throws ReflectiveOperationException {
        IntSupplier supplier = (IntSupplier) plugin.getConstructor().newInstance();
        int sum = 0;
        for (int i = 0; i < calls; i++) {
            sum += supplier.getAsInt();
        }
        return sum;
    }

    static WeakReference<Object> load(Holder holder) throws Exception {
        Class<?> plugin = new CopyLoader().copy(Plugin.class);
        use(plugin, 50_000);
        root = holder.hold(plugin);
        return new WeakReference<>(plugin);
    }

    static void keptBy(String label, Holder holder) throws Exception {
        WeakReference<Object> plugin = load(holder);
        System.gc();
        System.gc();
        boolean kept = !plugin.refersTo(null);
        root = null;
        Show.value("kept by " + label, kept, Heap.collectUntil(() -> plugin.refersTo(null)));
    }

    static WeakReference<Object> loadHidden() throws Exception {
        Class<?> hidden = MethodHandles.lookup()
                                  .defineHiddenClass(CopyLoader.bytesOf(Plugin.class.getName()), true)
                                  .lookupClass();
        use(hidden, 50_000);
        return new WeakReference<>(hidden);
    }

    /** The flags keep the whole heap resident, so that only native memory makes a difference. */
    static long residentKilobytes() throws Exception {
        return Files.readAllLines(Path.of("/proc/self/status")).stream().filter(line -> line.startsWith("VmRSS"))
                .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", ""))).sum();
    }

    static void manyLoaders() throws Exception {
        byte[] bytes = CopyLoader.bytesOf(Plugin.class.getName());
        long sum = 0;
        long settled = 0;
        for (int i = 1; i <= 100_000; i++) {
            sum += use(new CopyLoader().define(null, bytes), 1);
            if (i % 5000 == 0) {
                System.gc();
            }
            if (i == 30_000) {
                settled = residentKilobytes();
            }
        }
        // A leak of half a kilobyte for each of the later loaders would break this bound.
        Show.value("many loaders", sum, residentKilobytes() - settled < 35_000,
                ManagementFactory.getClassLoadingMXBean().getUnloadedClassCount() > 90_000);
    }

    static void defineModule(String name, ClassLoader loader) {
        ModuleDescriptor descriptor = ModuleDescriptor.newModule(name).version("1." + name).exports(name + ".api").build();
        ModuleReference module = new ModuleReference(descriptor, null) {
            @Override
            public ModuleReader open() {
                throw new UnsupportedOperationException();
            }
        };
        ModuleFinder finder = new ModuleFinder() {
            @Override
            public Optional<ModuleReference> find(String wanted) {
                return Optional.of(module).filter(unused -> wanted.equals(name));
            }

            @Override
            public Set<ModuleReference> findAll() {
                return Set.of(module);
            }
        };
        ModuleLayer boot = ModuleLayer.boot();
        boot.defineModules(boot.configuration().resolve(finder, ModuleFinder.of(), Set.of(name)), unused -> loader);
    }

    /** Each class has names of its own, as a script engine's do, and they reach the VM in every way. */
    static void manyNames() throws Throwable {
        long[] growth = new long[10];
        long before = residentKilobytes();
        for (int i = 1; i <= 100 * growth.length; i++) {
            String unique = i + "x".repeat(10_000);
            String name = "p" + unique + "/Script";
            Assembler world = new Assembler(null);
            defineModule("m" + unique, world);
            world.publicClass(name, Assembler.OBJECT).field(Opcodes.ACC_PUBLIC, "field" + unique, "[L" + name + ";")
                    .function("run", "()Ljava/lang/Object;", code -> {
                        code.visitInsn(Opcodes.ICONST_0);
                        code.visitTypeInsn(Opcodes.ANEWARRAY, name);
                        code.visitInsn(Opcodes.ARETURN);
                    });
            Class<?> array = world.call(name.replace('/', '.'), "run").getClass();
            MethodHandles.publicLookup().findGetter(array.componentType(), "field" + unique, array);
            Class.forName(array.getName(), false, world).componentType().getFields();
            if (i % 50 == 0) {
                System.gc();
            }
            if (i % 100 == 0) {
                growth[i / 100 - 1] = residentKilobytes() - before;
                before += growth[i / 100 - 1];
            }
        }
        // Keeping even one of each class's names would take 1 MB in every step. A compiler takes memory only in some.
        Arrays.sort(growth);
        Show.value("many names", growth[2] < 500);
    }

    public static void main(String[] arguments) throws Throwable {
        keptBy("its loader", Class::getClassLoader);
        keptBy("its mirror", plugin -> plugin);
        keptBy("an instance", plugin -> plugin.getConstructor().newInstance());
        keptBy("an array", plugin -> Array.newInstance(plugin, 0, 0));
        keptBy("a method", plugin -> plugin.getMethod("getAsInt"));
        Show.value("kept by a frame", new CopyLoader().copy(Running.class).getMethod("run").invoke(null));
        WeakReference<Object> hidden = loadHidden();
        Show.value("hidden class", Heap.collectUntil(() -> hidden.refersTo(null)));
        manyLoaders();
        manyNames();
    }
}
