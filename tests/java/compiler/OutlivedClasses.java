package compiler;

import java.util.function.Supplier;
import support.CopyLoader;
import support.Show;

/** What a method of an unloadable class has returned to compiled code must outlast the last other use of that class. */
public class OutlivedClasses {
    public static class Constant implements Supplier<Object> {
        static final int[] VALUE = {42};

        @Override public Object get() { return VALUE; }
    }

    public static class Maker implements Supplier<Object> {
        int value;

        @Override public int hashCode() { return value; }

        @Override public Object get() {
            Maker made = new Maker();
            made.value = 7;
            return made;
        }
    }

    static Supplier<?> source;
    static Runnable interlude;
    static Object filler;

    static int useConstant() {
        Object constant = source.get();
        interlude.run();
        return ((int[]) constant)[0];
    }

    /** The object need never be made, unless the frame deoptimises. */
    static int useNewObject() {
        Object made = source.get();
        interlude.run();
        return made.hashCode();
    }

    static void unload() {
        source = null;
        for (int cycle = 0; cycle < 4; cycle++) {
            System.gc();
            for (int i = 0; i < 1000; i++) {
                filler = new int[] {i};
            }
        }
    }

    static void install(Class<?> original) throws ReflectiveOperationException {
        source = (Supplier<?>) new CopyLoader().copy(original).getConstructor().newInstance();
    }

    static void run(Class<?> original, Supplier<Integer> user) throws ReflectiveOperationException {
        /* So many that none is inlined, and the frame stays compiled while the last one runs. */
        Runnable[] idlers = {() -> {}, () -> {}, () -> {}, () -> {}, () -> {}, () -> {}, () -> {}, () -> {}, () -> {},
                             () -> {}, () -> {}, () -> {}};
        install(original);
        long sum = 0;
        for (int turn = 0; turn < 200_000; turn++) {
            interlude = idlers[turn % idlers.length];
            sum += user.get();
        }
        interlude = OutlivedClasses::unload;
        Show.value(original.getSimpleName(), sum, user.get());
    }

    public static void main(String[] arguments) throws Exception {
        run(Constant.class, OutlivedClasses::useConstant);
        run(Maker.class, OutlivedClasses::useNewObject);
    }
}
