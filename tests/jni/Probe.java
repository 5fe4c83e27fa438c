import java.io.InputStream;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.LinkedList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The Java side of the library in library/. With no argument it prints what every JNI function does. */
public final class Probe {
    static class Base {
        boolean z;
        static boolean staticBoolean;
        boolean echo(boolean value) { return value; }
        static boolean staticEcho(boolean value) { return value; }

        byte b;
        static byte staticByte;
        byte echo(byte value) { return value; }
        static byte staticEcho(byte value) { return value; }

        char c;
        static char staticChar;
        char echo(char value) { return value; }
        static char staticEcho(char value) { return value; }

        short s;
        static short staticShort;
        short echo(short value) { return value; }
        static short staticEcho(short value) { return value; }

        int i;
        static int staticInt;
        int echo(int value) { return value; }
        static int staticEcho(int value) { return value; }

        long j;
        static long staticLong;
        long echo(long value) { return value; }
        static long staticEcho(long value) { return value; }

        float f;
        static float staticFloat;
        float echo(float value) { return value; }
        static float staticEcho(float value) { return value; }

        double d;
        static double staticDouble;
        double echo(double value) { return value; }
        static double staticEcho(double value) { return value; }

        Object l;
        static Object staticObject;
        Object echo(Object value) { return value; }
        static Object staticEcho(Object value) { return value; }

        Base() {}

        Base(long j, float f, Object l) {
            if (j < 0) {
                throw new IllegalArgumentException("from the constructor");
            }
            this.j = j;
            this.f = f;
            this.l = l;
        }

        void print(long j, float f, Object l) { System.out.println("base " + j + " " + f + " " + l); }
        static void staticPrint(long j, float f, Object l) { System.out.println("static " + j + " " + f + " " + l); }
        @Override public String toString() { return Arrays.asList(z, b, (int) c, s, i, j, f, d, l).toString(); }
    }

    interface Named {
        Object CONSTANT = List.of("constant");
        Object name();
        default Object greeting() { return "hello " + name(); }
    }

    static final class Derived extends Base implements Named {
        @Override boolean echo(boolean value) { return !value; }
        @Override byte echo(byte value) { return (byte) (value + 1); }
        @Override char echo(char value) { return (char) (value + 1); }
        @Override short echo(short value) { return (short) (value + 1); }
        @Override int echo(int value) { return value + 1; }
        @Override long echo(long value) { return value + 1; }
        @Override float echo(float value) { return value + 1; }
        @Override double echo(double value) { return value + 1; }
        @Override Object echo(Object value) { return "derived " + value; }
        @Override void print(long j, float f, Object l) { System.out.println("derived " + j + " " + f + " " + l); }
        @Override public Object name() { return "derived"; }
    }

    static final class Broken {
        static final int VALUE = Integer.parseInt("no number");
    }

    static final class Late {
        static native int bound(int value);
        static native boolean caf\u00e9();
        static int plain(int value) { return value; }
    }

    static native void classes(ClassLoader loader, byte[] classFile);
    static native void exceptions(Throwable prepared);
    static native void binding();
    static native void calls(Object derived);
    static native void strings(String string);
    static native void arrays(ByteBuffer direct);
    static native void addTwo(int[] array);
    static native Object references(Object object);
    static native Object referent(Reference<?> reference);
    static synchronized native void monitors(Object first, Object second);
    static native void inNewThread(Runnable runnable, boolean isDaemon);
    static native int recurse(int depth);
    static native int under_score();
    static native int overloaded(int value);
    static native int overloaded(String[] values);
    static native boolean echoBoolean(boolean value);
    static native byte echoByte(byte value);
    static native char echoChar(char value);
    static native short echoShort(short value);
    static native int echoInt(int value);
    static native long echoLong(long value);
    static native float echoFloat(float value);
    static native double echoDouble(double value);
    static native boolean oddTruth();
    static native double fullRegisters(float a, byte b, double c, char d, float e, long f, double g, Object h, double i,
            double j, double k, float l);
    static native Object onStack(boolean a, byte b, char c, short d, int e, long f, Object g, Object h, float i, double j,
            double k, double l, double m, double n, double o, double p, float q, double r, byte s);
    static native Object hot(int round, Object first, byte small, long wide, Object second, double[] sums, float a,
            double b, double c, double d, double e, double f, double g, double h, float i, char letter, Object third);
    static native void giveUp();
    static native void fault(long address);
    static native int overflow(int depth);

    /** In ASCII, whatever the locale. */
    static String describe(Object object) {
        StringBuilder text = new StringBuilder();
        for (char unit : Arrays.deepToString(new Object[] {object}).toCharArray()) {
            text.append(unit >= ' ' && unit <= '~' ? String.valueOf(unit) : "<" + Integer.toHexString(unit) + ">");
        }
        return text.toString();
    }

    private static void probeFunctions() throws Exception {
        try (InputStream stream = Probe.class.getResourceAsStream("Probe$Broken.class")) {
            classes(new ClassLoader(null) {}, stream.readAllBytes());
        }
        Throwable prepared = new Error("prepared");
        prepared.setStackTrace(new StackTraceElement[0]);
        try {
            exceptions(prepared);
        } catch (IllegalStateException e) {
            System.out.println(e + " at " + e.getStackTrace()[0]);
        }
        binding();
        calls(new Derived());
        for (String string : List.of("", "plain", "caf\u00e9\u00ff", "a\0\u20ac\ud83d\ude00\ud800")) {
            strings(string);
        }
        arrays(ByteBuffer.allocateDirect(7).put(0, (byte) 42));
        System.out.println(references("argument"));
        monitors(new Object(), new Object());
    }

    private static void probeNativeCalls() {
        System.out.println(describe(List.of(echoBoolean(true),
                echoByte((byte) -100),
                echoChar('\uFEDC'),
                echoShort((short) -30000),
                echoInt(-2000000000),
                echoLong(Long.MIN_VALUE + 1),
                echoFloat(-1.1f),
                echoDouble(-2.2), oddTruth())));
        System.out.println(List.of(under_score(), overloaded(5), overloaded(new String[7]), Late.caf\u00e9()));
        System.out.println(fullRegisters(1.5f, (byte) -2, 3, '\uffff', 5, -6, 7, "eight", 9, 10, 11, 12.25f));
        System.out.println(onStack(true, (byte) -1, '\uffff', (short) -3, -4, -5, List.of(6), null, 7, 8, 9, 10, 11, 12,
                13, 14, 15.5f, 16, (byte) -17));
        try {
            recurse(0);
        } catch (StackOverflowError e) {
            System.out.println("overflow through native frames");
        }
        Runnable runnable = () -> {
            Thread self = Thread.currentThread();
            String withoutId = self.toString().replaceFirst("#\\d+,", "");
            System.out.println(withoutId + " " + self.isDaemon() + " " + self.isAlive());
        };
        inNewThread(runnable, false);
        inNewThread(runnable, true);
        System.out.println(IntStream.range(0, 400).parallel().map(Probe::addWhileCollecting).sum());
    }

    /** Compiled code has stubs of its own for these. */
    private static void probeHotCalls() {
        double[] sums = new double[1];
        long checksum = 0;
        for (int round = 0; round < 20_000; round++) {
            try {
                Object chosen = hot(round, "a" + round, (byte) round, -round, null, sums, 0.5f, 1, 2, 3, 4, 5, 6, round,
                        -1.5f, (char) -round, List.of(round));
                checksum = checksum * 31 + String.valueOf(chosen).hashCode() + (long) sums[0];
            } catch (IllegalStateException e) {
                checksum += e.getStackTrace()[0].toString().hashCode() + e.getStackTrace()[1].getLineNumber();
            }
            checksum += echoByte((byte) round) + echoChar((char) -round) + echoShort((short) (round * 9))
                    + (long) (echoFloat(round) * echoDouble(0.5)) + (oddTruth() ? 1 : 0) + echoLong((long) round << 33);
        }
        System.out.println("hot calls " + checksum);
    }

    private static int addWhileCollecting(int seed) {
        int[] array = IntStream.range(seed, seed + 1000).toArray();
        addTwo(array);
        return Arrays.hashCode(array);
    }

    /** Marking does not scan new objects, so it learns of a referent that only they hold from the read alone. */
    private static long countLostReferents() {
        record Held(Reference<?> reference, Object referent) {}
        List<Held> held = new LinkedList<>();
        List<Reference<?>> weak = Stream.<Reference<?>>generate(() -> new WeakReference<>(new long[4])).limit(5000).toList();
        Thread collector = new Thread(System::gc);
        collector.start();
        for (int i = 0; i < weak.size() && collector.isAlive(); i++) {
            held.add(new Held(weak.get(i), referent(weak.get(i))));
            LockSupport.parkNanos(100_000);
        }
        return held.stream().filter(each -> each.referent != null && each.reference.refersTo(null)).count();
    }

    private static void probeReferents() {
        List<Integer> slowToMark = new LinkedList<>(IntStream.range(0, 300_000).boxed().toList());
        System.out.println(IntStream.range(0, 5).mapToLong(round -> countLostReferents()).sum() + " lost");
        Reference.reachabilityFence(slowToMark);
    }

    public static void main(String[] arguments) throws Exception {
        System.loadLibrary("probe");
        switch (arguments.length == 0 ? "" : arguments[0]) {
            case "giveUp" -> giveUp();
            case "referents" -> probeReferents();
            case "fault" -> fault(16);
            case "overflow" -> overflow(0);
            default -> {
                probeFunctions();
                probeNativeCalls();
                probeHotCalls();
            }
        }
    }
}
