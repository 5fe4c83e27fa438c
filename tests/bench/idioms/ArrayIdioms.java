import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/** Copying, cloning, filling and comparing arrays, mostly short ones. */
public final class ArrayIdioms extends Theme {
    private enum Day { MON, TUE, WED, THU, FRI, SAT, SUN }

    private final String[] words = dice.words(INPUTS);
    private final String[] few = dice.words(5);
    private final String[] wordTarget = new String[INPUTS];
    private final Object[] objects = Arrays.copyOf(words, INPUTS, Object[].class);
    private final int[] numbers = dice.ints(INPUTS, 1000);
    private final int[] sameNumbers = numbers.clone();
    private final int[] vector = dice.ints(4, 1000);
    private final byte[] bytes = String.join("", dice.words(1000)).getBytes(StandardCharsets.UTF_8);
    private final byte[] byteTarget = new byte[4096];

    private ArrayIdioms(String[] arguments) throws Exception {
        super(arguments);
        idiom("copy-few-bytes", i -> {
            long sum = i;
            for (int k = 0; k < 32; k++) {
                System.arraycopy(bytes, i + k, byteTarget, k, k % 16 + 1);
                sum += byteTarget[k];
            }
            return sum;
        });
        idiom("copy-eight-bytes", i -> {
            long sum = i;
            for (int k = 0; k < 32; k++) {
                System.arraycopy(bytes, i + k, byteTarget, 8 * k, 8);
                sum += byteTarget[8 * k];
            }
            return sum;
        });
        idiom("copy-page", i -> {
            System.arraycopy(bytes, i, byteTarget, 0, 4096);
            return byteTarget[i];
        });
        idiom("copy-few-references", i -> {
            long sum = i;
            for (int k = 0; k < 32; k++) {
                System.arraycopy(words, k, wordTarget, i / 2, k % 8 + 1);
                sum += wordTarget[i / 2].length();
            }
            return sum;
        });
        idiom("copy-checked", i -> {
            System.arraycopy(objects, 0, wordTarget, 0, INPUTS);
            return wordTarget[i].length();
        });
        idiom("copy-of-references", i -> {
            long sum = i;
            for (int k = 0; k < 16; k++) {
                sum += keep(Arrays.copyOf(few, k + 1)).length;
            }
            return sum;
        });
        idiom("copy-of-range", i -> {
            long sum = i;
            for (int k = 0; k < 16; k++) {
                sum += keep(Arrays.copyOfRange(bytes, i, i + 3 * k + 1))[k];
            }
            return sum;
        });
        idiom("clone-ints", i -> {
            long sum = i;
            for (int k = 0; k < 16; k++) {
                sum += keep(vector.clone())[k % 4];
            }
            return sum;
        });
        idiom("clone-references", i -> {
            long sum = i;
            for (int k = 0; k < 16; k++) {
                sum += keep(few.clone())[k % 4].length();
            }
            return sum;
        });
        idiom("enum-values", i -> {
            long sum = i;
            for (int k = 0; k < 32; k++) {
                sum += Day.values()[(i + k) % 7].ordinal();
            }
            return sum;
        });
        idiom("array-fill", i -> {
            Arrays.fill(byteTarget, 0, 200 + i, (byte) i);
            Arrays.fill(wordTarget, words[i]);
            return byteTarget[100];
        });
        idiom("array-equals", i -> {
            long sum = i;
            for (int k = 0; k < 8; k++) {
                sum += Arrays.equals(numbers, 0, 8 * k, sameNumbers, 0, 8 * k) ? 1 : 0;
            }
            return sum;
        });
        idiom("array-hash", i -> Arrays.hashCode(numbers) + Arrays.hashCode(few));
        idiom("array-sort", i -> {
            int[] copy = numbers.clone();
            Arrays.sort(copy);
            return Arrays.binarySearch(copy, numbers[i]);
        });
        idiom("array-grid", i -> keep(new int[8][i % 8 + 4])[7].length);
        idiom("array-buffer", i -> keep(new byte[1024 + i]).length);
    }

    public static void main(String[] arguments) throws Exception {
        new ArrayIdioms(arguments).run();
    }
}
