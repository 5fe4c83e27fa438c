import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Library code with deep virtual calls: regular expressions. */
public final class Regex extends Kernel {
    private static final Pattern PAIR = Pattern.compile("\\b([a-m]\\w*) (\\w*\\d{2}\\w*|[n-z]+)\\b");

    private final String text = String.join(" ", dice.words(parameter("words", 20_000, 500)));

    private Regex(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Regex(arguments).measure();
    }

    @Override
    long iterate() {
        long checksum = 0;
        for (Matcher matcher = PAIR.matcher(text); matcher.find();) {
            checksum = mix(checksum, matcher.start() + matcher.group(2).length());
        }
        return checksum;
    }
}
