package boot;

/** An agent puts this on the boot class path. */
public class Probe {
    public static void hit() {
        System.out.println("probe of loader " + Probe.class.getClassLoader());
    }
}
