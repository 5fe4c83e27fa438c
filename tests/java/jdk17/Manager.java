// flags: -Djava.security.manager=allow
package jdk17;

import java.time.ZoneId;
import support.Show;

/** The default security manager refuses the program, and not the library. */
@SuppressWarnings("removal")
public class Manager {
    public static void main(String[] arguments) {
        System.setSecurityManager(new SecurityManager());
        Show.result("under a manager", () -> System.getProperty("user.home"));
        Show.result("the library is still privileged", () -> ZoneId.of("Europe/Paris").getRules().isFixedOffset());
    }
}
