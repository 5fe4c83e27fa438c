package agents;

/** Two threads are the first to use a class. */
public class Race {
    public static void main(String[] arguments) {
        for (int count = 0; count < 2; count++) {
            new Thread(() -> Covered.main(arguments)).start();
        }
    }
}
