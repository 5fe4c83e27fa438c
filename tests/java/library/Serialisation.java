package library;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.IntSupplier;
import support.Show;

/** Serialisation, which builds objects without their constructors and finds classes through the caller's loader. */
@SuppressWarnings("serial")
public class Serialisation {
    static class Plain {
        int reset = 1;
    }

    static class Node extends Plain implements Serializable {
        static final long LOADED = System.nanoTime();
        final double[] numbers = {1.5, Double.NaN};
        transient String skipped = "skipped";
        Node next = this;

        private void readObject(ObjectInputStream input) throws IOException, ClassNotFoundException {
            input.defaultReadObject();
            skipped += " then read";
        }
    }

    record Point(int x, String label) implements Serializable {}

    static byte[] write(Object value) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (ObjectOutputStream output = new ObjectOutputStream(bytes)) {
            output.writeObject(value);
        }
        return bytes.toByteArray();
    }

    static Object copy(Object value) throws Exception {
        return new ObjectInputStream(new ByteArrayInputStream(write(value))).readObject();
    }

    public static void main(String[] arguments) throws Exception {
        Node original = new Node();
        original.reset = 2;
        Node node = (Node) copy(original);
        Show.value("node", node.reset, node.numbers, node.skipped, node.next == node, Arrays.hashCode(write(original)));
        for (Class<?> type : new Class<?>[] {Node.class, Point.class, int[].class, Node[][].class}) {
            Show.value("computed version", ObjectStreamClass.lookup(type).getSerialVersionUID());
        }
        Show.value("values", copy(List.of(new Point(1, "a"), TimeUnit.DAYS,
                new TreeMap<>(Map.of("k", new BigDecimal("1.50"))),
                LocalDate.of(2000, 2, 29), int.class)));
        int captured = arguments.length + 7;
        Show.value("lambda", ((IntSupplier) copy((IntSupplier & Serializable) () -> captured)).getAsInt());
        Show.value("exception", (Object) ((Throwable) copy(new Error("kept"))).getStackTrace());
        Show.result("refused", () -> copy(new Plain()));
    }
}
