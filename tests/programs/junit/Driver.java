package junit;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import org.junit.platform.console.ConsoleLauncher;
import support.Run;

/** The JUnit 5 console finds and runs tests, one of which fails on purpose. */
public class Driver {
    public static void main(String[] arguments) {
        System.setProperty("cases", "" + Run.size(arguments, 1200, 12_000));
        ByteArrayOutputStream output = new ByteArrayOutputStream();
        PrintStream stream = new PrintStream(output, true);
        int status = ConsoleLauncher
                             .execute(stream, stream, "--disable-ansi-colors", "--details=summary", "--select-class",
                                     SampleTests.class.getName())
                             .getExitCode();
        System.out.println(output.toString().replaceAll("after \\d+ ms", "") + "exit code " + status);
    }
}
