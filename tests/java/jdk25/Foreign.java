// flags: --enable-native-access=ALL-UNNAMED
package jdk25;

import static java.lang.foreign.ValueLayout.*;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import support.Show;

/** Downcalls into the C library, and upcalls from it. */
public class Foreign {
    static final Linker LINKER = Linker.nativeLinker();
    static final MethodHandle LABS = find("labs", FunctionDescriptor.of(JAVA_LONG, JAVA_LONG));
    static final MethodHandle MEMSET =
            find("memset", FunctionDescriptor.ofVoid(ADDRESS, JAVA_INT, JAVA_LONG), Linker.Option.critical(true));
    static final MethodHandle FMAF =
            find("fmaf", FunctionDescriptor.of(JAVA_FLOAT, JAVA_FLOAT, JAVA_FLOAT, JAVA_FLOAT), Linker.Option.critical(false));
    static final MethodHandle LDEXP = find("ldexp", FunctionDescriptor.of(JAVA_DOUBLE, JAVA_DOUBLE, JAVA_INT));
    static final MethodHandle SPRINTF = find("sprintf", FunctionDescriptor.of(JAVA_INT, ADDRESS, ADDRESS)
            .appendArgumentLayouts(Collections.nCopies(8, JAVA_INT).toArray(MemoryLayout[]::new))
            .appendArgumentLayouts(Collections.nCopies(10, JAVA_DOUBLE).toArray(MemoryLayout[]::new)),
            Linker.Option.firstVariadicArg(2));

    static MethodHandle find(String name, FunctionDescriptor type, Linker.Option... options) {
        return LINKER.downcallHandle(LINKER.defaultLookup().findOrThrow(name), type, options);
    }

    static MemorySegment upcall(String name, FunctionDescriptor type, Arena arena) throws ReflectiveOperationException {
        return LINKER.upcallStub(MethodHandles.lookup().findStatic(Foreign.class, name, type.toMethodType()), type, arena);
    }

    static void downcalls(Arena arena) throws Throwable {
        long sum = 0;
        byte[] bytes = new byte[9];
        for (int i = 0; i < 20_000; i++) {
            MEMSET.invokeExact(MemorySegment.ofArray(bytes).asSlice(i % 4), i, 3L);
            sum += (long) LABS.invokeExact((long) -i) + bytes[3];
        }
        Show.value("hot", sum, bytes);
        Show.value("floats", find("fmaf", FunctionDescriptor.of(JAVA_FLOAT, JAVA_FLOAT, JAVA_FLOAT, JAVA_FLOAT))
                .invoke(1.5f, 2f, 3f), find("ldexp", FunctionDescriptor.of(JAVA_DOUBLE, JAVA_DOUBLE, JAVA_INT)).invoke(3., -2));

        MemoryLayout longs = MemoryLayout.structLayout(JAVA_LONG, JAVA_LONG);
        MemoryLayout complex = MemoryLayout.structLayout(JAVA_DOUBLE, JAVA_DOUBLE);
        var quotient = (MemorySegment) find("ldiv", FunctionDescriptor.of(longs, JAVA_LONG, JAVA_LONG)).invoke(arena, 17L, 5L);
        var root = (MemorySegment) find("csqrt", FunctionDescriptor.of(complex, complex))
                .invoke(arena, arena.allocateFrom(JAVA_DOUBLE, 3, 4));
        Show.value("structs", quotient.toArray(JAVA_LONG), root.toArray(JAVA_DOUBLE));

        MemorySegment state = arena.allocate(Linker.Option.captureStateLayout());
        Show.value("errno", find("close", FunctionDescriptor.of(JAVA_INT, JAVA_INT), Linker.Option.captureCallState("errno"))
                .invoke(state, -1), state.get(JAVA_INT, 0));
    }

    /** Constant handles, which compiled code calls directly, with arguments in every register and on the stack. */
    static void hotShapes(Arena arena) throws Throwable {
        MemorySegment text = arena.allocate(1000), format = arena.allocateFrom("%d ".repeat(8) + "%a ".repeat(10));
        double sum = 0;
        for (int i = 0; i < 30_000; i++) {
            sum += (float) FMAF.invokeExact(1.5f, (float) i, 3f) + (double) LDEXP.invokeExact(i + .5, -2)
                    + (int) SPRINTF.invokeExact(text, format, i, -2, 3, 4, 5, 6, 7, -i, .5, 1., 2., 3., 4., 5., 6., 7., 8., sum);
        }
        Show.value("shapes", sum, text.getString(0));
    }

    static void variadic(Arena arena, int pairs) throws Throwable {
        MemorySegment text = arena.allocate(1000);
        FunctionDescriptor type = FunctionDescriptor.of(JAVA_INT, ADDRESS, ADDRESS);
        List<Object> arguments = new java.util.ArrayList<>(List.of(text, arena.allocateFrom("%d %.1f ".repeat(pairs))));
        for (int i = 0; i < pairs; i++) {
            type = type.appendArgumentLayouts(JAVA_INT, JAVA_DOUBLE);
            Collections.addAll(arguments, -i, i + .5);
        }
        Show.value("sprintf", find("sprintf", type, Linker.Option.firstVariadicArg(2)).invokeWithArguments(arguments),
                text.getString(0));
    }

    static int compare(MemorySegment a, MemorySegment b) {
        System.gc();
        LockSupport.parkNanos(1000);
        return Integer.compare(a.get(JAVA_INT, 0), b.get(JAVA_INT, 0));
    }

    static void sort() throws Throwable {
        try (Arena arena = Arena.ofConfined()) {
            MemoryLayout pointer = ADDRESS.withTargetLayout(JAVA_INT);
            MemorySegment numbers = arena.allocateFrom(JAVA_INT, 3, 1, 2);
            find("qsort", FunctionDescriptor.ofVoid(ADDRESS, JAVA_LONG, JAVA_LONG, ADDRESS))
                    .invoke(numbers, 3L, 4L, upcall("compare", FunctionDescriptor.of(JAVA_INT, pointer, pointer), arena));
            Show.value("sorted", numbers.toArray(JAVA_INT));
        }
    }

    static MemorySegment echo(byte small, MemorySegment a, MemorySegment b, MemorySegment c, MemorySegment d, float last) {
        Show.value("got", small, a.toArray(JAVA_LONG), b.toArray(JAVA_LONG), c.toArray(JAVA_LONG), last);
        return d;
    }

    /** The structs go in each pair of registers, and then on the stack. */
    static void roundTrips(Arena arena) throws Throwable {
        MemoryLayout[][] members = {{JAVA_LONG, JAVA_DOUBLE}, {JAVA_DOUBLE, JAVA_LONG}, {JAVA_DOUBLE, JAVA_DOUBLE},
            {JAVA_LONG, JAVA_LONG}, {JAVA_FLOAT, JAVA_FLOAT}, {MemoryLayout.sequenceLayout(5, JAVA_LONG)}};
        for (MemoryLayout[] each : members) {
            MemoryLayout struct = MemoryLayout.structLayout(each);
            FunctionDescriptor type = FunctionDescriptor.of(struct, JAVA_BYTE, struct, struct, struct, struct, JAVA_FLOAT);
            MemorySegment[] values = new MemorySegment[4];
            Arrays.setAll(values, i -> arena.allocateFrom(JAVA_LONG, i, i + 10, i + 20, i + 30, i + 40));
            var result = (MemorySegment) LINKER.downcallHandle(upcall("echo", type, arena), type)
                    .invoke(arena, (byte) -3, values[0], values[1], values[2], values[3], 2.5f);
            Show.value("gave", result.toArray(JAVA_LONG));
        }
    }

    static Thread made;

    static long threadMain(long argument) {
        made = Thread.currentThread();
        return argument + 1;
    }

    static void threadOfC(Arena arena) throws Throwable {
        MemorySegment word = arena.allocate(JAVA_LONG);
        find("pthread_create", FunctionDescriptor.of(JAVA_INT, ADDRESS, JAVA_LONG, ADDRESS, JAVA_LONG))
                .invoke(word, 0L, upcall("threadMain", FunctionDescriptor.of(JAVA_LONG, JAVA_LONG), arena), 41L);
        find("pthread_join", FunctionDescriptor.of(JAVA_INT, JAVA_LONG, ADDRESS)).invoke(word.get(JAVA_LONG, 0), word);
        Show.value("a thread of C's", word.get(JAVA_LONG, 0), made.isDaemon(), made.isAlive());
    }

    static volatile int laps;

    /** The memory is unmapped when it is freed, so a read that came too late would crash. */
    static void closeWhileReading() throws InterruptedException {
        Arena arena = Arena.ofShared();
        MemorySegment segment = arena.allocate(40 << 20);
        Thread reader = Thread.ofPlatform().start(() -> Show.outcome("reader", () -> {
            for (int sum = 0; sum == 0; laps++) {
                for (long offset = 0; offset < segment.byteSize(); offset += 4096) {
                    sum += segment.get(JAVA_INT, offset);
                }
            }
        }));
        while (laps < 5) {
            Thread.sleep(1);
        }
        arena.close();
        reader.join();
    }

    public static void main(String[] arguments) throws Throwable {
        try (Arena arena = Arena.ofShared()) {
            downcalls(arena);
            hotShapes(arena);
            for (int pairs : new int[] {1, 10, 20}) {
                variadic(arena, pairs);
            }
            sort();
            VirtualThreads.start(Foreign::sort).join();
            roundTrips(arena);
            threadOfC(arena);
        }
        closeWhileReading();
    }
}
