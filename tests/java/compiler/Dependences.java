package compiler;

import java.util.function.IntToLongFunction;
import support.Show;

/** Invariant accesses that are safe only behind a test. Half of the calls fail it, so none may leave its loop. */
public class Dependences {
    static final int CALLS = 12_000, ROUNDS = 20;
    static final Link SPARE = new Link();
    static final int[] TABLE = {1, 2, 3, 4, 5, 6, 7, 8};

    static final class Link {
        int weight = 3;
        Object next = this;
    }

    /** Has no address where a Link has its reference. */
    static final class Decoy {
        long first = -8, second = -8, third = -8;
    }

    static long storeCheck(Object target, int rounds) {
        long misses = 0;
        for (int i = 0; i < rounds; i++) {
            if (target instanceof Object[] array) {
                array[i] = "x";
            } else if (target instanceof Link) {
                misses++;
            }
        }
        return misses;
    }

    static long unrolledPhi(Link head, int rounds) {
        long sum = 0;
        for (int i = 0; i < rounds; i++) {
            if (head != null) {
                Link link = head;
                for (int hop = 0; hop < 3; hop++) {
                    sum += link.weight;
                    link = (Link) link.next;
                }
            }
        }
        return sum;
    }

    /** What is left of the unrolled loop has a phi of one input. */
    static long phiOfOneInput(Link head, int rounds) {
        long sum = 0;
        for (int i = 0; i < rounds; i++) {
            if (head != null) {
                Link link = SPARE;
                for (int hop = 0; hop < 2; hop++) {
                    sum += link.weight;
                    link = head;
                }
                sum += link.next instanceof Link ? 2 : 3;
            }
        }
        return sum;
    }

    /** Its profile knows both sides, whatever one caller passes. */
    static Link choose(boolean isFirst, Link first, Link second) {
        return isFirst ? first : second;
    }

    /** The inner loop turns out never to change its phi. */
    static long constantPhi(Link head, int rounds) {
        long sum = 0;
        boolean[] renews = {false};
        for (int i = 0; i < rounds; i++) {
            if (head != null) {
                Link link = head;
                for (int hop = 0; hop < i; hop++) {
                    sum += link.weight;
                    link = choose(renews[0], new Link(), link);
                }
            }
        }
        return sum;
    }

    static long equalLoads(Object[] values, int rounds) {
        long sum = values[0] == null ? 1 : 0;
        for (int i = 0; i < rounds; i++) {
            if (values instanceof Link[] links) {
                Link link = links[0];
                sum += link != null && link.next instanceof Link ? 2 : 3;
            }
        }
        return sum;
    }

    /** Nothing in the graph names the class of `links`, so only the store check says what `value` is. */
    static long storedElement(Link[] first, Link[] second, Object value, boolean stores, int rounds) {
        Link[] links = first;
        long sum = 0;
        for (int i = 0; i < rounds; i++) {
            if (stores) {
                ((Object[]) links)[0] = value;
                sum += links[0].next instanceof Link ? 2 : 3;
            }
            links = i == ROUNDS / 2 ? second : links;
        }
        return sum;
    }

    static long eitherArray(Object value, int kind, int rounds) {
        long sum = 0;
        for (int i = 0; i < rounds; i++) {
            if (kind != 0) {
                Object[] array = (i & 1) == kind ? (String[]) value : (CharSequence[]) value;
                sum += array.length > 0 && array[0] instanceof String ? 2 : 3;
            }
        }
        return sum;
    }

    static long superclass(Class<?> type, int rounds) {
        long sum = 0;
        for (int i = 0; i < rounds; i++) {
            if (type.getSuperclass() != null) {
                sum += type.getSuperclass().isInterface() ? 2 : 3;
            }
        }
        return sum;
    }

    static long quotient(int divisor, int rounds) {
        long sum = 0;
        for (int i = 0; i < rounds; i++) {
            if (divisor != 0) {
                int current = divisor;
                for (int hop = 0; hop < 2; hop++) {
                    sum += 1000 / current;
                    current |= 4;
                }
            }
        }
        return sum;
    }

    /** A length is not negative, but the number that turns out to be that length may be. */
    static long lengthAsDivisor(int length, int rounds) {
        long sum = 0;
        for (int i = 0; i < rounds; i++) {
            if (length >= 0) {
                int[][] holder = {new int[length]};
                for (int hop = 0; hop < 2; hop++) {
                    sum += 1000 / ((holder[0].length >> 1) + 1);
                }
            }
        }
        return sum;
    }

    static long lengthAsIndex(int length, int rounds) {
        long sum = 0;
        for (int i = 0; i < rounds; i++) {
            if (length >= 0) {
                int[][] holder = {new int[length]};
                for (int hop = 0; hop < 2; hop++) {
                    sum += TABLE[holder[0].length >> 28];
                }
            }
        }
        return sum;
    }

    static void show(String label, IntToLongFunction body) {
        long sum = 0;
        for (int call = 0; call < CALLS; call++) {
            sum += body.applyAsLong(call & 1);
        }
        Show.value(label, sum);
    }

    public static void main(String[] arguments) {
        Link link = new Link();
        Link[] links = {link};
        Decoy decoy = new Decoy();
        Object[] decoys = {decoy};
        String[] strings = new String[ROUNDS];
        show("store check", odd -> storeCheck(odd == 0 ? strings : link, ROUNDS));
        show("unrolled phi", odd -> unrolledPhi(odd == 0 ? link : null, ROUNDS));
        show("phi of one input", odd -> phiOfOneInput(odd == 0 ? link : null, ROUNDS));
        show("constant phi", odd -> constantPhi(choose(odd == 0, link, null), ROUNDS));
        show("equal loads", odd -> equalLoads(odd == 0 ? links : decoys, ROUNDS));
        show("stored element", odd -> storedElement(links, links, odd == 0 ? link : decoy, odd == 0, ROUNDS));
        show("either array", odd -> eitherArray(odd == 0 ? strings : new long[] {-8}, 1 - odd, ROUNDS));
        show("superclass", odd -> superclass(odd == 0 ? String.class : Object.class, ROUNDS));
        show("quotient", odd -> quotient(odd, ROUNDS));
        show("length as divisor", odd -> lengthAsDivisor(odd == 0 ? 3 : -2, ROUNDS));
        show("length as index", odd -> lengthAsIndex(odd == 0 ? 3 : -2, ROUNDS));
    }
}
