package compiler;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Random;

/** What compiled code reads in line of buffers, strings, references and classes, and fields that handles reach. */
public class Accesses {
    static final class Cell {
        int number;
        byte small;
        Cell next;
    }

    static final VarHandle NUMBER = handle("number", int.class);
    static final VarHandle SMALL = handle("small", byte.class);
    static final VarHandle NEXT = handle("next", Cell.class);

    static VarHandle handle(String name, Class<?> type) {
        try {
            return MethodHandles.lookup().findVarHandle(Cell.class, name, type);
        } catch (ReflectiveOperationException e) {
            throw new AssertionError(e);
        }
    }

    static int calls;
    static Cell kept;

    /** The two cells may be one, and the third escapes only after the code is compiled. */
    static long fields(Random dice) {
        Cell a = new Cell();
        Cell b = dice.nextBoolean() ? a : new Cell();
        Cell c = new Cell();
        NEXT.set(c, b);
        long sum = 0;
        for (int i = dice.nextInt(20); i > 0; i--) {
            sum = sum * 31 + (int) NUMBER.get(a) + (byte) SMALL.get(c);
            b.number += i;
            SMALL.set(c, (byte) (i * 37));
            NUMBER.set((Cell) NEXT.get(c), a.number * 3);
        }
        if (++calls % 2500 == 0) {
            kept = c;
        }
        return sum + (kept == null ? 0 : kept.small + kept.next.number);
    }

    static final ByteBuffer[] BUFFERS = {ByteBuffer.allocate(40), ByteBuffer.allocateDirect(40)};
    static final int[] EDGES = {-1, 0, 32, 33, 36, 37, 38, 39, 40, Integer.MAX_VALUE, Integer.MIN_VALUE};

    static long buffers(Random dice) {
        ByteBuffer buffer = BUFFERS[dice.nextInt(2)];
        boolean isHostile = ++calls > 2000 && dice.nextInt(8) == 0;
        buffer.limit(isHostile && dice.nextBoolean() ? dice.nextInt(9) : 40);
        int index = isHostile ? EDGES[dice.nextInt(EDGES.length)] : dice.nextInt(24);
        long sum = 0;
        try {
            sum += buffer.getShort(index);
            sum += buffer.getInt(index);
            buffer.putLong(index, dice.nextLong());
            for (int i = index; i < 37 + (isHostile ? 1 : 0); i += 3) {
                sum = sum * 31 + buffer.getInt(i);
            }
            byte[] piece = new byte[dice.nextInt(17)];
            buffer.get(index, piece).put(3, piece).put(index, BUFFERS[1], 5, 11);
            return sum + Arrays.hashCode(piece);
        } catch (IndexOutOfBoundsException e) {
            return sum + e.toString().hashCode();
        }
    }

    /** They differ in at most one character, anywhere, or in length; and zero is a character too. */
    static long strings(Random dice) {
        char[] chars = new char[dice.nextInt(dice.nextBoolean() ? 11 : 70)];
        String letters = dice.nextInt(8) == 0 ? "\0a\u20ac" : "\0a\u00ff";
        for (int i = 0; i < chars.length; i++) {
            chars[i] = letters.charAt(dice.nextInt(3));
        }
        String a = new String(chars);
        if (chars.length > 0) {
            chars[dice.nextInt(chars.length)] = letters.charAt(dice.nextInt(3));
        }
        String b = new String(chars, 0, dice.nextBoolean() ? chars.length : dice.nextInt(chars.length + 1));
        int start = dice.nextInt(b.length() + 1);
        return Arrays.hashCode(new int[] {a.equals(b) ? 1 : 0, a.compareTo(b), b.compareTo(a),
                                          a.indexOf(b.substring(start)), a.indexOf(b.substring(start / 2, start), 2),
                                          a.indexOf(letters.charAt(start % 3)), a.indexOf(1), a.indexOf(0x100),
                                          Arrays.mismatch(a.toCharArray(), b.toCharArray())});
    }

    /** One byte at most is not ASCII, inside the range that is decoded or beside it. */
    static long decoding(Random dice) {
        byte[] bytes = new byte[1 + dice.nextInt(dice.nextBoolean() ? 18 : 90)];
        Arrays.fill(bytes, (byte) 'a');
        bytes[dice.nextInt(bytes.length)] = (byte) dice.nextInt();
        int start = dice.nextInt(Math.min(bytes.length, 3));
        int count = bytes.length - start - dice.nextInt(2);
        return new String(bytes, start, count, StandardCharsets.UTF_8).hashCode();
    }

    static final Object[] THINGS = {null, "a", new Cell()};

    static long references(Random dice) {
        Object thing = THINGS[dice.nextInt(3)];
        Reference<Object> reference =
                dice.nextBoolean() ? new WeakReference<>(thing) : new PhantomReference<>(thing, null);
        if (dice.nextInt(4) == 0) {
            reference.clear();
        }
        return (reference.refersTo(THINGS[dice.nextInt(3)]) ? 1 : 0) + (reference.refersTo(null) ? 2 : 0);
    }

    private interface Secret {}

    static final Runnable LAMBDA = () -> {};
    static final Class<?>[] CLASSES = {
            int.class, int[].class, Cell.class, Secret.class, Secret[][].class, Thread.State.class, LAMBDA.getClass(),
            LAMBDA.getClass().arrayType()};

    static long classes(Random dice) {
        Class<?> type = CLASSES[dice.nextInt(CLASSES.length)];
        return 31L * type.getModifiers() + Secret.class.getModifiers() + THINGS[2].getClass().getModifiers()
                + (type.isHidden() ? 1 : 0) + (LAMBDA.getClass().isHidden() ? 2 : 0);
    }

    public static void main(String[] arguments) throws Exception {
        Intrinsics.check("buffers", 5000, Accesses::buffers);
        Intrinsics.check("fields", 6000, Accesses::fields);
        Intrinsics.check("strings", 8000, Accesses::strings);
        Intrinsics.check("decoding", 6000, Accesses::decoding);
        Intrinsics.check("references", 4000, Accesses::references);
        Intrinsics.check("classes", 4000, Accesses::classes);
    }
}
