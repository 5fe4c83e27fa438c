package maven;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import support.Command;
import support.Run;
import support.Scratch;
import support.Sources;

/** Maven, offline and with JAVA_HOME at this VM's image, compiles a project with Debian's plug-ins. */
public class Driver {
    static final Path REPOSITORY = Path.of("/usr/share/maven-repo");

    static String goal(String plugin, String goal) throws Exception {
        try (Stream<Path> versions = Files.list(REPOSITORY.resolve("org/apache/maven/plugins/" + plugin))) {
            return "org.apache.maven.plugins:" + plugin + ":" + versions.sorted().findFirst().orElseThrow()
                    .getFileName() + ":" + goal;
        }
    }

    public static void main(String[] arguments) throws Exception {
        try (Scratch scratch = new Scratch()) {
            Sources.write(scratch.folder.resolve("src/main/java"), Run.size(arguments, 10, 100));
            Files.writeString(scratch.folder.resolve("pom.xml"), Run.input("maven/pom.xml"));
            Command.output(scratch.folder, List.of("mvn", "--offline", "--batch-mode",
                    "-Dmaven.repo.local=" + REPOSITORY,
                    goal("maven-compiler-plugin", "compile"), goal("maven-jar-plugin", "jar")));
            System.out.println(Run.checksumOfClasses(scratch.folder));
            System.out.println("packed: " + Files.exists(scratch.folder.resolve("target/calculator-1.jar")));
        }
    }
}
