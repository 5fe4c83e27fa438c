package ecj;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import org.eclipse.jdt.core.compiler.batch.BatchCompiler;
import support.Run;
import support.Scratch;
import support.Sources;

/** Eclipse's compiler compiles a project. The class files must be the same, byte for byte. */
public class Driver {
    public static void main(String[] arguments) throws Exception {
        try (Scratch scratch = new Scratch()) {
            List<String> command =
                    new ArrayList<>(List.of("-11", "-g", "-proc:none", "-nowarn", "-cp", scratch.folder.toString()));
            command.addAll(Sources.write(scratch.folder, Run.size(arguments, 35, 500)));
            PrintWriter output = new PrintWriter(System.out, true);
            Run.expectSuccess(BatchCompiler.compile(command.toArray(String[]::new), output, output, null) ? 0 : 1);
            System.out.println(Run.checksumOfClasses(scratch.folder));
        }
    }
}
