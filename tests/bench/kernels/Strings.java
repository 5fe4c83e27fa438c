import java.nio.charset.StandardCharsets;
import java.util.Locale;

/** Building, concatenating, searching, comparing and encoding strings. */
public final class Strings extends Kernel {
    private final String[] words = dice.words(parameter("words", 30_000, 1_000));

    private Strings(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Strings(arguments).measure();
    }

    @Override
    long iterate() {
        StringBuilder builder = new StringBuilder();
        for (int i = 0; i < words.length; i++) {
            builder.append(words[i]).append('=').append(i).append(';');
        }
        String text = new String(builder.toString().getBytes(StandardCharsets.UTF_8), StandardCharsets.UTF_8);
        long checksum = text.hashCode() + text.indexOf("absent=");
        String previous = "";
        for (int start = 0, end; (end = text.indexOf(';', start)) >= 0; start = end + 1) {
            int equals = text.indexOf('=', start);
            String name = text.substring(start, equals).toUpperCase(Locale.ROOT);
            String label = name + "#" + (Integer.parseInt(text, equals + 1, end, 10) & 15);
            checksum = mix(checksum, label.compareTo(previous) + (label.endsWith("7") ? 1 : 0));
            previous = label;
        }
        return checksum;
    }
}
