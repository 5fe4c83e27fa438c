import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandle;

/** A hot call of a C function that does next to nothing. */
final class Downcall extends Kernel {
    @SuppressWarnings("restricted")
    private static final MethodHandle LABS = Linker.nativeLinker().downcallHandle(
            Linker.nativeLinker().defaultLookup().findOrThrow("labs"),
            FunctionDescriptor.of(ValueLayout.JAVA_LONG, ValueLayout.JAVA_LONG));

    private final int calls = parameter("calls", 500_000, 1000);

    Downcall(String[] arguments) {
        super(arguments);
    }

    @Override
    long iterate() {
        long checksum = 0;
        try {
            for (int i = 0; i < calls; i++) {
                checksum = mix(checksum, (long) LABS.invokeExact((long) -i));
            }
        } catch (Throwable thrown) {
            throw new AssertionError(thrown);
        }
        return checksum;
    }

    public static void main(String[] arguments) throws Exception {
        new Downcall(arguments).measure();
    }
}
