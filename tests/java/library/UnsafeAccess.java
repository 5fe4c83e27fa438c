package library;

import java.lang.reflect.Field;
import jdk.internal.misc.Unsafe;
import support.Show;

/** Unsafe, on fields, statics, arrays and native memory. */
public class UnsafeAccess {
    static final Unsafe UNSAFE = Unsafe.getUnsafe();

    static Object shared = "static";

    byte small = 1;
    byte neighbour = 2;
    short medium = 3;
    int number = 4;
    long big = 5;
    double precise = 6;
    Object reference = "seven";

    static class Lazy {
        static {
            System.out.println("initialised");
        }
    }

    static long offset(String name) {
        return UNSAFE.objectFieldOffset(UnsafeAccess.class, name);
    }

    static void fields() throws Exception {
        UnsafeAccess self = new UnsafeAccess();
        Show.value("exchanges", UNSAFE.compareAndSetByte(self, offset("small"), (byte) 1, (byte) -1),
                UNSAFE.getAndAddShort(self, offset("medium"), (short) -9),
                UNSAFE.compareAndExchangeInt(self, offset("number"), 0, 1),
                UNSAFE.getAndSetInt(self, offset("number"), -4), UNSAFE.getAndAddLong(self, offset("big"), 1L << 40),
                UNSAFE.compareAndSetDouble(self, offset("precise"), 6, 0.5),
                UNSAFE.compareAndSetReference(self, offset("reference"), null, ""),
                UNSAFE.getAndSetReference(self, offset("reference"), null));
        Show.value(
                "after", self.small, self.neighbour, self.medium, self.number, self.big, self.precise, self.reference);
        Field field = UnsafeAccess.class.getDeclaredField("shared");
        Show.value("static",
                UNSAFE.compareAndExchangeReference(
                        UNSAFE.staticFieldBase(field), UNSAFE.staticFieldOffset(field), "static", "new"),
                shared);
        Show.value("no constructor", ((UnsafeAccess) UNSAFE.allocateInstance(UnsafeAccess.class)).number);
        for (Class<?> type : new Class<?>[] {Number.class, Runnable.class, int[].class, int.class, Class.class}) {
            Show.kind("allocate " + type, () -> UNSAFE.allocateInstance(type));
        }
        Show.kind("absent field", () -> offset("absent"));
        Show.value("before", UNSAFE.shouldBeInitialized(Lazy.class));
        UNSAFE.ensureClassInitialized(Lazy.class);
        Show.value("after", UNSAFE.shouldBeInitialized(Lazy.class));
        Show.outcome("sneaky", () -> UNSAFE.throwException(new Exception("checked")));
    }

    static void memory() {
        byte[] bytes = new byte[24];
        UNSAFE.putLongUnaligned(bytes, Unsafe.ARRAY_BYTE_BASE_OFFSET + 1, 0x8182838485868788L, true);
        long address = UNSAFE.allocateMemory(16);
        UNSAFE.setMemory(address, 16, (byte) 7);
        address = UNSAFE.reallocateMemory(address, 4096);
        UNSAFE.copyMemory(bytes, Unsafe.ARRAY_BYTE_BASE_OFFSET, null, address + 2, 9);
        Show.value("native", UNSAFE.getByte(address + 3), (int) UNSAFE.getChar(address + 4),
                UNSAFE.getShort(address + 4), UNSAFE.getInt(address), UNSAFE.getLong(address + 8),
                UNSAFE.getFloat(address + 4), UNSAFE.compareAndSetInt(null, address + 12, 0x07070707, 1));
        int[] ints = new int[4];
        UNSAFE.copySwapMemory(null, address, ints, Unsafe.ARRAY_INT_BASE_OFFSET, 16, 4);
        UNSAFE.freeMemory(address);
        UNSAFE.setMemory(bytes, Unsafe.ARRAY_BYTE_BASE_OFFSET + 20, 3, (byte) 9);
        String[] strings = {"a", "b", "c"};
        UNSAFE.putReferenceRelease(
                strings, Unsafe.ARRAY_OBJECT_BASE_OFFSET + 2L * Unsafe.ARRAY_OBJECT_INDEX_SCALE, "z");
        Show.value("arrays", bytes, ints, strings, UNSAFE.allocateUninitializedArray(long.class, 0),
                UNSAFE.addressSize(), UNSAFE.pageSize());
        Show.kind("too much", () -> UNSAFE.allocateMemory(Long.MAX_VALUE / 2));
    }

    public static void main(String[] arguments) throws Exception {
        fields();
        memory();
    }
}
