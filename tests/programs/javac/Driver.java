package javac;

import java.util.ArrayList;
import java.util.List;
import java.util.spi.ToolProvider;
import support.Run;
import support.Scratch;
import support.Sources;

/** The image's own javac compiles a project. The class files must be the same, byte for byte. */
public class Driver {
    public static void main(String[] arguments) throws Exception {
        try (Scratch scratch = new Scratch()) {
            List<String> command =
                    new ArrayList<>(List.of("-g", "-Xlint:all", "-proc:none", "-cp", scratch.folder.toString()));
            command.addAll(Sources.write(scratch.folder, Run.size(arguments, 25, 250)));
            int status = ToolProvider.findFirst("javac").orElseThrow().run(
                    System.out, System.out, command.toArray(String[] ::new));
            Run.expectSuccess(status);
            System.out.println(Run.checksumOfClasses(scratch.folder));
        }
    }
}
