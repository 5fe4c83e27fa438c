package support;

import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;

/** Runs a tool on this VM's image, with this VM's -X flags. */
public final class Command {
    private Command() {}

    public static String output(Path folder, List<String> command) throws Exception {
        ProcessBuilder builder = new ProcessBuilder(command).directory(folder.toFile()).redirectErrorStream(true);
        builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
        builder.environment().put("JAVA_TOOL_OPTIONS", ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
                .filter(flag -> flag.startsWith("-X")).collect(Collectors.joining(" ")));
        Process process = builder.start();
        String output = new String(process.getInputStream().readAllBytes()).replaceAll("(?m)^Picked up .*\n", "");
        if (process.waitFor() != 0) {
            throw new IllegalStateException(command + " ended with exit code " + process.exitValue() + ":\n" + output);
        }
        return output;
    }
}
