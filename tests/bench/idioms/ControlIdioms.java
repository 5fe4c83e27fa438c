import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.Hashtable;
import java.util.List;
import java.util.Map;
import java.util.Vector;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntUnaryOperator;

/** Calls whose profiles mislead, locks that nobody else wants, short-lived objects, and small recursive parsers. */
public final class ControlIdioms extends Theme {
    private interface Shape {
        int area();
    }

    private record Square(int side) implements Shape {
        public int area() { return side * side; }
    }

    private record Oblong(int width, int height) implements Shape {
        public int area() { return width * height; }
    }

    private record Wedge(int width, int height) implements Shape {
        public int area() { return width * height / 2; }
    }

    private record Dot() implements Shape {
        public int area() { return 0; }
    }

    private abstract static class Tree {
        int position = 3;

        int position() { return position; }
    }

    private static final class Account {
        private final Object lock = new Object();
        private long balance;

        synchronized void add(int amount) { balance += amount; }

        synchronized void addTwice(int amount) {
            add(amount);
            add(amount);
        }

        void addInBlock(int amount) {
            synchronized (lock) {
                balance += amount;
            }
        }

        synchronized long take() {
            long taken = balance;
            balance = 0;
            return taken;
        }
    }

    private static final class Parser {
        private final String text;
        private int position;

        Parser(String text) { this.text = text; }

        private char peek() { return position < text.length() ? text.charAt(position) : 0; }

        private boolean accept(char wanted) {
            while (peek() == ' ') {
                position++;
            }
            if (peek() != wanted) {
                return false;
            }
            position++;
            return true;
        }

        long sum() {
            for (long value = product();;) {
                if (accept('+')) {
                    value += product();
                } else if (accept('-')) {
                    value -= product();
                } else {
                    return value;
                }
            }
        }

        private long product() {
            long value = factor();
            while (accept('*')) {
                value *= factor();
            }
            return value;
        }

        private long factor() {
            if (accept('-')) {
                return -factor();
            }
            long value = 0;
            if (accept('(')) {
                value = sum();
                check(accept(')'), "a bracket is not closed");
                return value;
            }
            for (; Character.isDigit(peek()); position++) {
                value = value * 10 + peek() - '0';
            }
            return value;
        }
    }

    private final Shape[] mixed = {new Dot(), new Oblong(2, 3), new Wedge(4, 5), new Square(6)};
    private final Shape[] squares = new Shape[256];
    private final Shape[] mostlySquares = new Shape[256];
    private final Tree[] trees = new Tree[256];
    private final int[] numbers = dice.ints(256, 1000);
    private final String[] words = dice.words(INPUTS);
    private final String[] formulas = new String[INPUTS];
    private final Map<Oblong, Integer> areas = new HashMap<>();
    private final Account account = new Account();
    private final Vector<Integer> vector = new Vector<>();
    private final List<Integer> guarded = Collections.synchronizedList(new ArrayList<>());
    private final Hashtable<String, Integer> table = new Hashtable<>();

    private ControlIdioms(String[] arguments) {
        super(arguments);
        fill();
        addCalls();
        addLocks();
        addTemporaries();
        idiom("recursive-descent", i -> new Parser(formulas[i]).sum());
        idiom("caught-null", i -> {
            long sum = i;
            for (int k = 0; k < 16; k++) {
                sum += lengthOrZero(k % 4 == 0 ? null : words[k]);
            }
            return sum;
        });
    }

    private void fill() {
        Tree[] kinds = {new Tree() {}, new Tree() {}, new Tree() {}, new Tree() {}, new Tree() {
            @Override int position() { return -1; }
        }};
        for (int k = 0; k < numbers.length; k++) {
            squares[k] = new Square(k);
            mostlySquares[k] = numbers[k] < 150 ? mixed[k % 3] : squares[k];
            trees[k] = kinds[numbers[k] < 20 ? 4 : numbers[k] % 4];
            vector.add(numbers[k]);
            guarded.add(numbers[k]);
        }
        for (int k = 0; k < INPUTS; k++) {
            formulas[k] = formula(3);
            table.put(words[k], k);
        }
    }

    private String formula(int depth) {
        int[] rolls = dice.ints(2, 500);
        return switch (depth == 0 ? 0 : rolls[0] % 5) {
            case 0 -> Integer.toString(rolls[1]);
            case 1 -> "(" + formula(depth - 1) + " - " + formula(depth - 1) + ")";
            case 2 -> formula(depth - 1) + "*" + formula(depth - 1);
            default -> formula(depth - 1) + " + " + formula(depth - 1);
        };
    }

    private void addCalls() {
        keep(totalArea(mixed));
        idiom("early-strangers", i -> i + totalArea(squares));
        idiom("dominant-receiver", i -> {
            long sum = i;
            for (Shape shape : mostlySquares) {
                sum += shape.area();
            }
            return sum;
        });
        idiom("inherited-method", i -> {
            long sum = i;
            for (Tree tree : trees) {
                sum += tree.position();
            }
            return sum;
        });
        idiom("shared-helper", i -> {
            return mapped(x -> x + i) + mapped(x -> x ^ 5) + mapped(x -> x >> 1) + mapped(Math::abs);
        });
    }

    private void addLocks() {
        idiom("synchronized-method", i -> {
            for (int k = 0; k < 64; k++) {
                account.add(numbers[i + k]);
            }
            return account.take();
        });
        idiom("synchronized-block", i -> {
            for (int k = 0; k < 64; k++) {
                account.addInBlock(i + k);
            }
            return account.take();
        });
        idiom("synchronized-nested", i -> {
            for (int k = 0; k < 64; k++) {
                account.addTwice(i + k);
            }
            return account.take();
        });
        idiom("vector-get", i -> sumOf(vector) + i);
        idiom("synchronized-list", i -> {
            long sum = i;
            for (int k = 0; k < 64; k++) {
                sum += guarded.get(i + k);
            }
            return sum;
        });
        idiom("hashtable-get", i -> {
            long sum = i;
            for (String word : words) {
                sum += table.get(word);
            }
            return sum;
        });
        idiom("string-buffer", i -> {
            return new StringBuffer().append(words[i]).append('=').append(i).append(", ").toString().length();
        });
    }

    private void addTemporaries() {
        idiom("record-key", i -> {
            long sum = i;
            for (int k = 0; k < 32; k++) {
                sum += areas.computeIfAbsent(new Oblong(i % 4, k), Oblong::area);
            }
            return sum;
        });
        idiom("seldom-kept", i -> {
            long sum = i;
            for (int number : numbers) {
                Wedge wedge = new Wedge(number, i);
                sum += number < 50 ? keep(wedge).width() : wedge.area();
            }
            return sum;
        });
        idiom("atomic-tally", i -> {
            AtomicInteger tally = new AtomicInteger(i);
            for (int k = 0; k < 32; k++) {
                tally.addAndGet(numbers[i + k]);
            }
            return tally.get();
        });
    }

    private static long totalArea(Shape[] shapes) {
        long sum = 0;
        for (Shape shape : shapes) {
            sum += shape.area();
        }
        return sum;
    }

    private long mapped(IntUnaryOperator operator) {
        long sum = 0;
        for (int number : numbers) {
            sum += operator.applyAsInt(number);
        }
        return sum;
    }

    private static long sumOf(Vector<Integer> numbers) {
        long sum = 0;
        for (int k = 0; k < numbers.size(); k++) {
            sum += numbers.get(k);
        }
        return sum;
    }

    private static int length(String text) { return text.length(); }

    private static int lengthOrZero(String text) {
        try {
            return length(text);
        } catch (NullPointerException absent) {
            return 0;
        }
    }

    public static void main(String[] arguments) throws Exception {
        new ControlIdioms(arguments).run();
    }
}
