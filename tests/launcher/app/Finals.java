package app;

/** Each method reads one field, so that its listing shows which barriers that takes. */
public class Finals {
    static final Finals CONSTANT = new Finals();
    static Object leaked;

    int count;

    static class Discreet {
        final int value;

        Discreet(int value) {
            this.value = value < 0 ? -value : value;
            leaked = this;
        }
    }

    static class Leaky {
        final int value;

        Leaky(int value) {
            leaked = this;
            this.value = value;
        }
    }

    static class Heir extends Discreet {
        final int own;

        Heir(int own) {
            super(own);
            this.own = own;
        }
    }

    static int constant() {
        return CONSTANT.count++;
    }

    static int discreet(Discreet object) {
        return object.value;
    }

    static int leaky(Leaky object) {
        return object.value;
    }

    static int heir(Heir object) {
        return object.own;
    }

    public static void main(String[] arguments) throws Exception {
        long sum = 0;
        for (int i = 0; i < 20_000; i++) {
            sum += constant() + discreet(new Discreet(i)) + leaky(new Leaky(i)) + heir(new Heir(i));
        }
        java.lang.reflect.Field field = Discreet.class.getDeclaredField("value");
        field.setAccessible(true);
        field.setInt(new Discreet(0), 1);
        System.out.println(sum);
    }
}
