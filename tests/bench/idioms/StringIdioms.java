import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Locale;

/** Comparing, searching, cutting and building strings. */
public final class StringIdioms extends Theme {
    private final String[] words = dice.words(INPUTS);
    private final String[] twins = Arrays.stream(words).map(word -> new String(word.toCharArray()))
            .toArray(String[]::new);
    private final String[] lines = new String[INPUTS];
    private final String[] wideLines = new String[INPUTS];
    private final byte[][] encoded = new byte[INPUTS][];

    private StringIdioms(String[] arguments) throws Exception {
        super(arguments);
        Arrays.setAll(lines, i -> " " + String.join(",", dice.words(12)) + " ");
        Arrays.setAll(wideLines, i -> lines[i].replace('a', '\u03b1') + '\u20ac');
        Arrays.setAll(encoded, i -> (i % 4 == 0 ? wideLines : lines)[i].getBytes(StandardCharsets.UTF_8));
        idiom("string-equals", i -> {
            long sum = i;
            for (int k = 0; k < INPUTS; k++) {
                sum += words[k].equals(twins[k % 2 == 0 ? k : i]) ? 1 : 0;
            }
            return sum;
        });
        idiom("string-compare", i -> {
            long sum = i;
            for (String word : words) {
                sum += word.compareTo(twins[i]);
            }
            return sum;
        });
        idiom("string-ignore-case", i -> {
            long sum = i;
            for (String word : words) {
                sum += word.equalsIgnoreCase(twins[i]) ? 1 : 0;
            }
            return sum;
        });
        idiom("string-starts-with", i -> {
            long sum = i;
            for (String line : lines) {
                sum += line.startsWith(words[i], 1) || line.endsWith("a ") ? 1 : 0;
            }
            return sum;
        });
        idiom("string-index-of", i -> {
            long sum = i;
            for (String line : lines) {
                sum += line.indexOf(',') + line.indexOf(words[i]);
            }
            return sum;
        });
        idiom("string-char-at", i -> {
            long sum = i;
            for (int k = 0; k < lines[i].length(); k++) {
                sum += Character.isLetterOrDigit(lines[i].charAt(k)) ? k : 0;
            }
            return sum;
        });
        idiom("string-substring", i -> {
            long sum = i;
            for (int k = 0; k < 16; k++) {
                sum += keep(lines[i].substring(k, 2 * k + 1)).length();
            }
            return sum;
        });
        idiom("string-new-hash", i -> lines[i].substring(1).hashCode() + wideLines[i].substring(1).hashCode());
        idiom("string-split", i -> keep(lines[i].split(",")).length);
        idiom("string-trim-case", i -> keep(lines[i].trim().toUpperCase(Locale.ROOT)).length());
        idiom("string-replace", i -> keep(lines[i].replace(",", ", ").replace('a', 'b')).length());
        idiom("string-concat", i -> {
            long sum = i;
            for (int k = 0; k < 8; k++) {
                sum += keep(words[k] + '=' + i * k + "; " + words[i]).length();
            }
            return sum;
        });
        idiom("string-builder", i -> {
            StringBuilder text = new StringBuilder();
            for (int k = 0; k < 16; k++) {
                text.append(words[k]).append(':').append(i + k).append(", ");
            }
            return keep(text.toString()).length();
        });
        idiom("string-builder-chars", i -> {
            StringBuilder text = new StringBuilder();
            for (char c : lines[i].toCharArray()) {
                text.append(c == ',' ? ';' : c);
            }
            return keep(text.reverse().toString()).charAt(3);
        });
        idiom("string-join", i -> keep(String.join("/", words[i], "usr", twins[i], "lib", words[0])).length());
        idiom("string-to-utf8", i -> keep((i % 4 == 0 ? wideLines : lines)[i].getBytes(StandardCharsets.UTF_8)).length);
        idiom("string-from-utf8", i -> keep(new String(encoded[i], StandardCharsets.UTF_8)).length());
        idiom("string-intern", i -> {
            long sum = i;
            for (int k = 0; k < 8; k++) {
                sum += twins[(i + k) % INPUTS].intern().length();
            }
            return sum;
        });
    }

    public static void main(String[] arguments) throws Exception {
        new StringIdioms(arguments).run();
    }
}
