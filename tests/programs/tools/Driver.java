package tools;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import support.Command;
import support.Run;
import support.Scratch;
import support.Sources;

/** The image's bin/javac, bin/jar, bin/java and bin/javap, each in a process of its own. */
public class Driver {
    static String tool(Path folder, String name, String... arguments) throws Exception {
        List<String> command =
                new ArrayList<>(List.of(Path.of(System.getProperty("java.home"), "bin", name).toString()));
        command.addAll(List.of(arguments));
        return Command.output(folder, command);
    }

    public static void main(String[] arguments) throws Exception {
        try (Scratch scratch = new Scratch()) {
            Path folder = scratch.folder;
            int copies = Run.size(arguments, 10, 100);
            Sources.write(folder, copies);
            String main = "unit" + (copies - 1) + ".Calculator";
            tool(folder, "javac", "-d", "classes", "-sourcepath", ".", main.replace('.', '/') + ".java");
            tool(folder, "jar", "--create", "--file", "app.jar", "--main-class", main, "-C", "classes", ".");
            System.out.println(Run.checksumOfClasses(folder));
            System.out.println(
                    Run.checksum(tool(folder, "jar", "--list", "--file", "app.jar").lines().sorted().toList()));
            System.out.print(tool(folder, "java", "-jar", "app.jar"));
            System.out.println(
                    Run.checksum(tool(folder, "javap", "-c", "-p", "-cp", "app.jar", main, "java.lang.String")));
        }
    }
}
