// flags: -ea:library... -da:library.Assertions$Off -ea:java.util... -da:java.util.concurrent... -ea:java.lang.String -da:...
package library;

import java.util.List;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import support.Show;

/** The closest -ea or -da decides, both where the VM applies them and where a class loader has taken them over. */
public class Assertions {
    static class Off {}

    static void showAll() {
        for (Class<?> type : List.of(Assertions.class, Off.class, Show.class, List.class, Supplier.class, String.class,
                                     ConcurrentHashMap.class, Object.class, int.class, Assertions[].class)) {
            Show.value(type.getName(), type.desiredAssertionStatus());
        }
    }

    public static void main(String[] args) {
        showAll();
        Assertions.class.getClassLoader().setClassAssertionStatus("support.Show", true);
        showAll();
    }
}
