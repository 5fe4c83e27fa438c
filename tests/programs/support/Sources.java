package support;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A project for the Java compilers: numbered copies of one source file, each of which uses the one before. */
public final class Sources {
    private Sources() {}

    public static List<String> write(Path folder, int copies) throws IOException {
        String template = Run.input("support/Calculator.java.txt");
        List<String> files = new ArrayList<>();
        for (int i = 0; i < copies; i++) {
            Path file = Files.createDirectories(folder.resolve("unit" + i)).resolve("Calculator.java");
            Files.writeString(file, template.replace("THIS", "" + i).replace("PREVIOUS", "" + Math.max(i - 1, 0)));
            files.add(file.toString());
        }
        return files;
    }
}
