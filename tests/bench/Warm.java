import java.io.OutputStream;
import java.io.PrintStream;
import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.zip.CRC32;
import java.util.zip.CheckedOutputStream;

/** Runs a real program again and again in one VM. Its main class and its one argument come first. */
final class Warm extends Benchmark {
    private final CRC32 printed = new CRC32();
    // One stream for all runs, since a program may keep the first that it sees.
    private final PrintStream output =
            new PrintStream(new CheckedOutputStream(OutputStream.nullOutputStream(), printed));
    private final Method main;
    private final String argument;

    Warm(String[] arguments) throws ReflectiveOperationException {
        super(Arrays.copyOfRange(arguments, 2, arguments.length));
        main = Class.forName(arguments[0]).getMethod("main", String[].class);
        argument = arguments[1];
    }

    @Override
    long iterate() throws Exception {
        PrintStream console = System.out;
        printed.reset();
        System.setOut(output);
        try {
            main.invoke(null, (Object) new String[] {argument});
        } finally {
            System.setOut(console);
        }
        output.flush();
        return printed.getValue();
    }

    public static void main(String[] arguments) throws Exception {
        new Warm(arguments).run(20_000, 10_000);
    }
}
