// flags: --add-opens=java.base/java.util=ALL-UNNAMED
package linking;

import java.lang.module.Configuration;
import java.lang.module.ModuleFinder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.spi.FileSystemProvider;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.spi.ToolProvider;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.ModuleVisitor;
import org.objectweb.asm.Opcodes;
import support.Assembler;
import support.Scratch;
import support.Show;

/** Named modules: the boot layer, services, and the access checks in a layer that is made at run time. */
public class Modules implements Opcodes {
    /** Writes a module that exports nothing. Its class NAME.Main has a method that calls library.Main. */
    static void write(Path root, String name) throws Exception {
        Path folder = Files.createDirectories(root.resolve(name).resolve(name));
        ClassWriter descriptor = new ClassWriter(0);
        descriptor.visit(V17, ACC_MODULE, "module-info", null, null, null);
        ModuleVisitor module = descriptor.visitModule(name, 0, "1.5");
        module.visitRequire("java.base", ACC_MANDATED, null);
        Files.write(folder.resolveSibling("module-info.class"), descriptor.toByteArray());
        Files.write(folder.resolve("Main.class"), new Assembler().publicClass(name + "/Main", Assembler.OBJECT)
                .answer(ACC_PUBLIC | ACC_STATIC, "answer", "reached").function("run", "()Ljava/lang/String;", code -> {
                    code.visitMethodInsn(INVOKESTATIC, "library/Main", "answer", "()Ljava/lang/String;", false);
                    code.visitInsn(ARETURN);
                }).writer.toByteArray());
    }

    static void layer(Path root, boolean reads, boolean exports) throws Exception {
        Configuration configuration = ModuleLayer.boot().configuration()
                .resolve(ModuleFinder.of(root), ModuleFinder.of(), Set.of("client", "library"));
        ModuleLayer.Controller controller =
                ModuleLayer.defineModulesWithOneLoader(configuration, List.of(ModuleLayer.boot()), null);
        Module client = controller.layer().findModule("client").orElseThrow();
        Module library = controller.layer().findModule("library").orElseThrow();
        controller.addExports(client, "client", Modules.class.getModule());
        if (reads) {
            controller.addReads(client, library);
        }
        if (exports) {
            controller.addExports(library, "library", client);
        }
        Class<?> main = Class.forName(client, "client.Main");
        Show.kind(
                main.getModule() + " reads " + reads + " exports " + exports, () -> main.getMethod("run").invoke(null));
    }

    public static void main(String[] arguments) throws Exception {
        Show.value("modules", int.class.getModule(), String[][].class.getModule(), java.sql.Date.class.getModule(),
                Modules.class.getModule().isNamed(), String.class.getPackage(),
                ModuleLayer.boot().modules().size() > 50);
        Show.value("resources", Object.class.getResource("Object.class"),
                Object.class.getResourceAsStream("Object.class").read());
        Show.value("services",
                FileSystemProvider.installedProviders().stream().map(FileSystemProvider::getScheme).sorted().toList(),
                ToolProvider.findFirst("javap").isPresent());
        Show.value("opened", ArrayList.class.getDeclaredField("size").trySetAccessible(),
                String.class.getDeclaredField("value").trySetAccessible());
        try (Scratch scratch = new Scratch()) {
            write(scratch.folder, "client");
            write(scratch.folder, "library");
            for (int permissions = 0; permissions < 4; permissions++) {
                layer(scratch.folder, permissions >= 2, permissions % 2 == 1);
            }
        }
    }
}
