import java.util.Arrays;
import java.util.Objects;
import java.util.stream.Stream;

/** What javac turns into library calls: records, switches, boxes and exceptions. */
public final class LanguageIdioms extends Theme {
    private enum Verb { GET, PUT, POST, DELETE }

    private record Key(String name, int number) {}

    private final String[] words = dice.words(INPUTS);
    private final String[] verbs = Arrays.stream(dice.ints(INPUTS, 4)).mapToObj(k -> Verb.values()[k].name())
            .toArray(String[]::new);
    private final Key[] keys = Arrays.stream(words).map(word -> new Key(word, word.length())).toArray(Key[]::new);

    private LanguageIdioms(String[] arguments) throws Exception {
        super(arguments);
        idiom("record-hash-equals", i -> {
            long sum = i;
            for (Key key : keys) {
                sum += key.hashCode() + (key.equals(keys[i]) ? 1 : 0);
            }
            return sum;
        });
        idiom("record-to-string", i -> keep(keys[i].toString()).length());
        idiom("objects-hash", i -> {
            long sum = i;
            for (int k = 0; k < 16; k++) {
                sum += Objects.hash(words[k], i, k * 1000L);
            }
            return sum;
        });
        idiom("string-switch", i -> {
            long sum = i;
            for (String verb : verbs) {
                sum += switch (verb) {
                    case "GET" -> 1;
                    case "PUT", "POST" -> i;
                    default -> 7;
                };
            }
            return sum;
        });
        idiom("enum-value-of", i -> {
            long sum = i;
            for (int k = 0; k < 16; k++) {
                sum += Verb.valueOf(verbs[k]).ordinal();
            }
            return sum;
        });
        idiom("boxed-doubles", i -> {
            Double total = 0.0;
            for (String word : words) {
                total += word.length();
            }
            return total.longValue();
        });
        idiom("new-identity-hash", i -> {
            long sum = i;
            for (int k = 0; k < 8; k++) {
                sum += keep(new Object()).hashCode() < 0 ? 1 : 0;
            }
            return sum;
        });
        idiom("parse-failure", i -> {
            try {
                return Integer.parseInt(words[i]);
            } catch (NumberFormatException e) {
                return keep(e).getMessage().length();
            }
        });
        idiom("stack-trace", i -> new Throwable().getStackTrace()[0].getLineNumber());
        idiom("caller-frame", i -> StackWalker.getInstance().walk(Stream::findFirst).orElseThrow().getLineNumber());
    }

    public static void main(String[] arguments) throws Exception {
        new LanguageIdioms(arguments).run();
    }
}
