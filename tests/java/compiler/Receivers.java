package compiler;

import java.util.function.ToIntFunction;
import support.Show;

/** Calls that meet many classes, of which the compiler inlines the frequent ones. Each must get its own method. */
public class Receivers {
    static final int HOT = 1500;

    interface Valued {
        default int value() { return -1; }
    }

    static class Plain implements Valued {}

    static class Base implements Valued {
        int number = 3;

        @Override public int value() { return number; }
    }

    static class Heir extends Base {}

    static class OtherHeir extends Base {}

    static class Doubler extends Base {
        final int factor = Integer.parseInt("2");

        @Override public synchronized int value() { return factor * number++; }
    }

    static class DoublerHeir extends Doubler {}

    static class Thrower extends Base {
        @Override public int value() { return 100 / (number++ % 50); }
    }

    static class LateHeir extends Heir {
        @Override public int value() { return 1000; }
    }

    static long throughClass(Base[] all) {
        long sum = 0;
        for (Base each : all) {
            try {
                sum = sum * 31 + each.value();
            } catch (ArithmeticException | NullPointerException thrown) {
                sum += thrown.getStackTrace()[0].getLineNumber();
            }
        }
        return sum;
    }

    static long throughInterface(Valued[] all) {
        long sum = 0;
        for (Valued each : all) {
            sum = sum * 31 + each.value();
        }
        return sum;
    }

    /** Every caller has a class of its own here. */
    static long shared(Base[] all, ToIntFunction<Base> function) {
        long sum = 0;
        for (Base each : all) {
            sum += function.applyAsInt(each);
        }
        return sum;
    }

    static long callers(Base[] all, boolean swaps) {
        ToIntFunction<Base> first = each -> each.number;
        ToIntFunction<Base> second = each -> each instanceof Heir ? 1 : 2;
        ToIntFunction<?>[] both = {first, second};
        @SuppressWarnings("unchecked")
        ToIntFunction<Base> chosen = (ToIntFunction<Base>) both[swaps ? 1 : 0];
        return shared(all, chosen) + 3 * shared(all, second) + 5 * shared(all, Base::value) + shared(all, each -> 7);
    }

    static void phase(String name, Base... kinds) {
        Base[] all = new Base[24];
        Valued[] valued = new Valued[all.length];
        Base[] safe = new Base[all.length];
        for (int i = 0; i < all.length; i++) {
            all[i] = kinds[i * i / 3 % kinds.length];
            safe[i] = all[i] == null || all[i] instanceof Thrower ? kinds[0] : all[i];
            valued[i] = i % 3 == 0 ? new Plain() : safe[i];
        }
        long sum = 0;
        for (int turn = 0; turn < HOT; turn++) {
            sum = sum * 7 + throughClass(all) + throughInterface(valued) + callers(safe, turn == HOT - 1);
        }
        Show.value(name, sum);
    }

    public static void main(String[] arguments) {
        phase("heirs", new Base(), new Heir(), new OtherHeir(), new Doubler(), new DoublerHeir());
        phase("one", new DoublerHeir());
        phase("failures", new Heir(), new Thrower(), null, new Thrower());
        phase("late", new LateHeir(), new Heir(), new OtherHeir());
    }
}
