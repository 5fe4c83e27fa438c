package bytecode;

import java.util.concurrent.TimeUnit;
import support.Corners;
import support.Show;

/** Switches, loops, finally blocks and the order of evaluation. */
public class ControlFlow {
    static final StringBuilder TRACE = new StringBuilder();

    @SuppressWarnings("fallthrough")
    static int dense(int key) {
        int result = 0;
        switch (key) {
            case -2: result += 1;
            case -1: result += 2; break;
            case 0: return 40;
            case 2: result += 8;
            default: result += 16;
            case 3: result += 32;
        }
        return result;
    }

    static int sparse(int key) {
        return switch (key) {
            case Integer.MIN_VALUE -> 1;
            case -32768, 255 -> 2;
            case 0 -> 3;
            case 65536 -> 4;
            case Integer.MAX_VALUE -> 5;
            default -> 6;
        };
    }

    static int atTheEdges(int key) {
        int top = switch (key) {
            case Integer.MAX_VALUE - 2 -> 1;
            case Integer.MAX_VALUE - 1 -> 2;
            case Integer.MAX_VALUE -> 3;
            default -> 0;
        };
        switch (key) {
            default:
        }
        return top + switch (key) {
            case Integer.MIN_VALUE -> 10;
            case Integer.MIN_VALUE + 1 -> 20;
            case Integer.MIN_VALUE + 2 -> 30;
            default -> 0;
        };
    }

    static String named(String key, TimeUnit unit) {
        return switch (key) {
            case "Aa" -> "first";
            case "BB" -> "same hash";
            default -> switch (unit) {
                case DAYS, HOURS -> "long";
                default -> "short";
            };
        };
    }

    @SuppressWarnings("finally")
    static int nestedFinally(int path) {
        int value = 1;
        for (int turn = 0; turn < 3; turn++) {
            try {
                try {
                    if (path == 0) {
                        return value;
                    } else if (path == 1) {
                        continue;
                    } else if (path == 2) {
                        break;
                    }
                    value /= path - 3;
                } finally {
                    value += 10;
                    if (path == 4) {
                        throw new IllegalStateException();
                    }
                }
            } catch (ArithmeticException | IllegalStateException thrown) {
                value += 100;
            } finally {
                value += 1000;
                if (path == 5) {
                    return -value;
                }
            }
        }
        return value;
    }

    static long swappingLoop(int turns) {
        long a = 1;
        long b = 2;
        long c = 3;
        long previous = 0;
        outer:
        for (int i = 0; i < turns; i++) {
            previous = a;
            a = b;
            b = c;
            c = previous;
            for (int j = i; j > 0; j--) {
                if (j % 7 == 3) {
                    continue outer;
                } else if (i * j > 90) {
                    break outer;
                }
                c += j;
            }
        }
        return ((a * 1000 + b) * 1000 + c) * 1000 + previous;
    }

    static <T> T traced(String step, T value) {
        TRACE.append(step);
        return value;
    }

    record Resource(String name) implements AutoCloseable {
        @Override
        public void close() {
            throw new IllegalStateException(traced(name, name));
        }
    }

    public static void main(String[] arguments) {
        for (int key : Corners.INTS) {
            Show.value("switch " + key, dense(key), sparse(key), atTheEdges(key));
        }
        Show.value(
                "names", named("Aa", null), named("BB", null), named("C#", TimeUnit.DAYS), named("", TimeUnit.SECONDS));
        for (int path = 0; path < 7; path++) {
            Show.value("finally " + path, nestedFinally(path), swappingLoop(path * 3));
        }
        Show.kind("null array", () -> traced("a", (int[]) null)[traced("b", 0)] = traced("c", 1));
        Show.kind("null receiver", () -> traced("d", (String) null).charAt(traced("e", 1)));
        Show.kind("bounds first", () -> traced("f", new int[0])[0] += traced("g", 1));
        try (Resource first = new Resource("h"); Resource second = new Resource("i")) {
            throw new ArithmeticException(first.name() + second.name());
        } catch (ArithmeticException thrown) {
            Show.value("suppressed", thrown, thrown.getSuppressed());
        }
        Show.value("order", TRACE);
    }
}
