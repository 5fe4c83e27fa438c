package agents;

/** A program for JaCoCo and AspectJ to work on. */
public class Covered {
    static int sign(int value) {
        if (value < 0) {
            return -1;
        }
        return 1;
    }

    static void unused() {
        System.out.println("never");
    }

    public static void main(String[] arguments) {
        System.out.println(sign(5));
    }
}
