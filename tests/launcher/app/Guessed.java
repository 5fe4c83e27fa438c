package app;

import java.io.InputStream;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;

/** Inlines, on a guess, the methods of a class that may be unloaded while the code runs. */
public class Guessed {
    interface Source {
        int size();

        MethodHandle handle();
    }

    static class Plugin implements Source {
        static final MethodHandle SEVEN = MethodHandles.insertArguments(
                MethodHandles.dropArguments(MethodHandles.identity(int.class), 1, float.class), 0, 7, 1f);
        static int[] table = new int[3];

        @Override public int size() { return table.length; }

        @Override public MethodHandle handle() { return SEVEN; }
    }

    static int readStatic(Source[] sources) {
        int sum = 0;
        for (Source source : sources) {
            sum += source.size();
        }
        return sum;
    }

    static int callHandle(Source source) throws Throwable {
        return (int) source.handle().invokeExact();
    }

    public static void main(String[] arguments) throws Throwable {
        try (InputStream bytes = Guessed.class.getResourceAsStream("Guessed$Plugin.class")) {
            Class<?> plugin = MethodHandles.lookup().defineHiddenClass(bytes.readAllBytes(), true).lookupClass();
            Source source = (Source) plugin.getDeclaredConstructor().newInstance();
            Source[] sources = {source, source, source, source};
            int sum = 0;
            for (int i = 0; i < 50_000; i++) {
                sum += readStatic(sources) + callHandle(source);
            }
            System.out.println(sum);
        }
    }
}
