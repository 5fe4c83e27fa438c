package jna;

import com.sun.jna.Callback;
import com.sun.jna.Library;
import com.sun.jna.Memory;
import com.sun.jna.Native;
import com.sun.jna.Pointer;
import com.sun.jna.Structure;
import com.sun.jna.ptr.LongByReference;
import java.util.Arrays;
import java.util.Random;
import support.Run;

/** JNA calls the C library: with structures and varargs, with callbacks, and with a callback on a thread made by C. */
public class Driver {
    public interface Comparison extends Callback {
        int invoke(Pointer left, Pointer right);
    }

    public interface ThreadBody extends Callback {
        Pointer invoke(Pointer argument);
    }

    @Structure.FieldOrder({"quotient", "remainder"})
    public static class Division extends Structure implements Structure.ByValue {
        public int quotient;
        public int remainder;
    }

    public interface C extends Library {
        void qsort(Pointer base, long count, long size, Comparison comparison);
        int snprintf(byte[] buffer, long size, String format, Object... values);
        Division div(int dividend, int divisor);
        int pthread_create(LongByReference thread, Pointer attributes, ThreadBody body, Pointer argument);
        int pthread_join(long thread, LongByReference result);
    }

    /** Bound with RegisterNatives, where the interface above goes through a proxy. */
    static class Direct {
        static {
            Native.register("c");
        }

        static native double atof(String text);
    }

    static final Comparison ASCENDING = (left, right) -> Integer.compare(left.getInt(0), right.getInt(0));
    static final ThreadBody DOUBLING = argument -> new Pointer(Pointer.nativeValue(argument) * 2);

    public static void main(String[] arguments) {
        C c = Native.load("c", C.class);
        Random random = new Random(1);
        for (int round = 1; round <= Run.size(arguments, 45, 150); round++) {
            int[] numbers = random.ints(2000).toArray();
            Memory memory = new Memory(4L * numbers.length);
            memory.write(0, numbers, 0, numbers.length);
            c.qsort(memory, numbers.length, 4, ASCENDING);
            Division division = c.div(numbers[0], 1000);
            byte[] text = new byte[64];
            c.snprintf(text, text.length, "%.2f %s %d", division.quotient / 8d, "and", division.remainder);
            LongByReference thread = new LongByReference();
            LongByReference result = new LongByReference();
            Run.expectSuccess(c.pthread_create(thread, null, DOUBLING, new Pointer(round)));
            Run.expectSuccess(c.pthread_join(thread.getValue(), result));
            System.out.println(Arrays.hashCode(memory.getIntArray(0, numbers.length)) + " " + Native.toString(text)
                    + " " + Direct.atof(Native.toString(text)) + " " + result.getValue());
        }
    }
}
