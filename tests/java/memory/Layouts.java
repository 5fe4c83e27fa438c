// flags: -Xmx3g
package memory;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import jdk.internal.misc.Unsafe;
import support.Show;

/**
 * What a program can tell of the layout of objects, and must find the same with references of either width.
 * The heap is large enough for narrow ones to need decoding.
 */
public class Layouts {
    static final Unsafe UNSAFE = Unsafe.getUnsafe();
    static final VarHandle LONGS_IN_BYTES = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);
    static final VarHandle ELEMENTS = MethodHandles.arrayElementVarHandle(Object[].class);
    static final List<Class<?>> ELEMENT_TYPES = List.of(boolean.class, byte.class, char.class, short.class, int.class,
            float.class, long.class, double.class, Object.class);

    static class First implements Cloneable {
        long a = 1;
        byte b = 2;

        First copy() throws CloneNotSupportedException {
            return (First) clone();
        }
    }

    static class Second extends First {
        Object c = "three";
        short d = 4;
        double e = 5;
    }

    static class Third extends Second {
        boolean f = true;
        int g = 7;
        Object h = "eight";
        char i = '9';
    }

    static int sizeOf(Class<?> type) {
        return UNSAFE.arrayIndexScale(type.arrayType());
    }

    static void fields(Object object) throws Exception {
        BitSet taken = new BitSet();
        for (Class<?> type = object.getClass(); type != null; type = type.getSuperclass()) {
            for (Field field : type.getDeclaredFields()) {
                int offset = (int) UNSAFE.objectFieldOffset(field);
                int size = sizeOf(field.getType());
                Show.value(field.getName(), field.get(object), offset % size, taken.get(offset, offset + size));
                taken.set(offset, offset + size);
            }
        }
    }

    /** Each array's last element lies just before the next one's header. */
    static void neighbours(Class<?> type) {
        long base = UNSAFE.arrayBaseOffset(type.arrayType());
        Object[] arrays = new Object[20];
        Arrays.setAll(arrays, length -> Array.newInstance(type, length));
        for (Object array : arrays) {
            for (int i = 0; i < Array.getLength(array); i++) {
                long offset = base + (long) i * sizeOf(type);
                if (type.isPrimitive()) {
                    UNSAFE.setMemory(array, offset, sizeOf(type), (byte) 1);
                } else {
                    UNSAFE.putReference(array, offset, i);
                }
            }
        }
        System.gc();
        Show.value(type.getName(), base % sizeOf(type), Arrays.deepHashCode(arrays));
    }

    static int moves(int length, int from, int to) {
        Object[] array = new Object[length + 5];
        Arrays.setAll(array, i -> i % 4 == 3 ? null : i);
        System.arraycopy(array, from, array, to, length);
        char[] text = Arrays.toString(array.clone()).toCharArray();
        char[] other = text.clone();
        other[text.length - 1 - from]++;
        return Arrays.hashCode(text) + Arrays.mismatch(text, other) + new String(other).hashCode();
    }

    static int exchanges(Object[] array, int index, Object value) {
        Object old = ELEMENTS.getAndSet(array, index, value);
        Object witness = ELEMENTS.compareAndExchange(array, index, old, array);
        boolean restored = ELEMENTS.compareAndSet(array, index, witness, index % 2 == 0 ? null : value);
        return (old == null ? 1 : 0) + (witness == value ? 2 : 0) + (restored ? 4 : 0);
    }

    static Object swapsInItself(Object[] array) {
        return UNSAFE.getAndSetReference(array, Unsafe.ARRAY_OBJECT_BASE_OFFSET, array);
    }

    static final class Link {
        Link next, other;
        Thread owner;
        int value;
    }

    /** References that are loaded only to be followed, compared or stored again. */
    static int follows(Link a, Link b) {
        a.other = b.next;
        int same = (a.next == b ? 1 : 0) + (a.other == a.next ? 2 : 0) + (b != b.other ? 4 : 0);
        same += (a.owner == Thread.currentThread() ? 64 : 0) + (Thread.currentThread() == b.owner ? 128 : 0);
        try {
            return same + a.next.next.value;
        } catch (NullPointerException e) {
            return -same;
        }
    }

    static void chains() {
        Link[] links = new Link[7];
        Arrays.setAll(links, i -> new Link());
        for (int i = 0; i < links.length; i++) {
            links[i].value = 8 * i;
            links[i].owner = i % 2 == 0 ? Thread.currentThread() : null;
            links[i].next = links[(3 * i + 1) % links.length];
        }
        long sum = 0;
        for (int i = 0; i < 60_000; i++) {
            if (i == 50_000) {
                links[2].next = null;
            }
            sum = 31 * sum + follows(links[i % 7], links[i / 7 % 7]);
        }
        Show.value("chains", sum);
    }

    public static void main(String[] arguments) throws Exception {
        fields(new Third().copy());
        ELEMENT_TYPES.forEach(Layouts::neighbours);

        byte[] bytes = new byte[16];
        Show.result("aligned view", () -> LONGS_IN_BYTES.compareAndSet(bytes, 8, 0L, 5L));
        Show.kind("misaligned view", () -> LONGS_IN_BYTES.compareAndSet(bytes, 4, 0L, 5L));
        Show.result("buffer", () -> ByteBuffer.wrap(bytes).alignmentOffset(0, 8) + Arrays.toString(bytes));

        Object[] shared = new Object[5];
        long sum = 0;
        for (int i = 0; i < 12_000; i++) {
            sum = 31 * sum + moves(i % 13, i % 5, i / 5 % 5) + exchanges(shared, i % 5, i % 3 == 0 ? null : "x" + i);
            sum += swapsInItself(shared) == shared ? 1 : 0;
        }
        Show.value("copies and exchanges", sum);
        chains();
    }
}
