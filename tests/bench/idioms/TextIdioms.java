import java.net.URI;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.time.Instant;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.Locale;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Formatting and parsing, with the library's classes for each. */
public final class TextIdioms extends Theme {
    private static final Pattern ADDRESS = Pattern.compile("(\\w+)@(\\w+)\\.(com|org)");

    private final String[] words = dice.words(INPUTS);
    private final int[] numbers = dice.ints(INPUTS, 100_000_000);
    private final String[] digits = Arrays.stream(numbers).mapToObj(Integer::toString).toArray(String[]::new);
    private final String[] decimals = Arrays.stream(digits).map(text -> text + ".25").toArray(String[]::new);
    private final String[] mail = Arrays.stream(words).map(word -> "to " + word + "@example.org")
            .toArray(String[]::new);
    private final DecimalFormat money = new DecimalFormat("#,##0.00", DecimalFormatSymbols.getInstance(Locale.ROOT));

    private TextIdioms(String[] arguments) throws Exception {
        super(arguments);
        idiom("parse-int", i -> {
            long sum = i;
            for (String text : digits) {
                sum += Integer.parseInt(text);
            }
            return sum;
        });
        idiom("parse-double", i -> {
            long sum = i;
            for (int k = 0; k < 8; k++) {
                sum += (long) Double.parseDouble(decimals[(i + k) % INPUTS]);
            }
            return sum;
        });
        idiom("long-to-string", i -> {
            long sum = i;
            for (int k = 0; k < 16; k++) {
                sum += keep(Long.toString((long) numbers[k] * i)).length();
            }
            return sum;
        });
        idiom("double-to-string", i -> keep(Double.toString(numbers[i] / 64.0)).length());
        idiom("string-format", i -> keep(String.format(Locale.ROOT, "%s: %5d", words[i], i)).length());
        idiom("decimal-format", i -> keep(money.format(numbers[i] / 8.0)).length());
        idiom("regex-groups", i -> {
            Matcher matcher = ADDRESS.matcher(mail[i]);
            return matcher.find() ? keep(matcher.group(1)).length() : -1;
        });
        idiom("date-format", i -> keep(Instant.ofEpochSecond(numbers[i]).toString()).length());
        idiom("date-arithmetic", i -> {
            long sum = i;
            for (int k = 0; k < 8; k++) {
                sum += LocalDate.ofEpochDay(i * 400L).plusMonths(k).getDayOfWeek().ordinal();
            }
            return sum;
        });
        idiom("uuid-round-trip", i -> UUID.fromString(new UUID(numbers[i], -i).toString()).hashCode());
        idiom("uri-parse", i -> URI.create("https://example.org/a/" + words[i] + "?q=1").getPath().length());
        idiom("url-encode", i -> keep(URLEncoder.encode(mail[i], StandardCharsets.UTF_8)).length());
        idiom("path-resolve", i -> Path.of("usr/share/../lib").resolve(words[i]).normalize().getNameCount());
    }

    public static void main(String[] arguments) throws Exception {
        new TextIdioms(arguments).run();
    }
}
