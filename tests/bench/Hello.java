/** The least that a VM can be asked to do: measures start-up time and footprint. */
public final class Hello {
    public static void main(String[] arguments) {
        System.out.println("Hello");
    }
}
