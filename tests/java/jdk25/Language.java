package jdk25;

import java.lang.reflect.AccessFlag;
import java.util.Arrays;
import java.util.List;
import support.Show;

/** What class files and the library have gained since Java 17. The launcher must make an instance to run this. */
public class Language {
    sealed interface Tree permits Leaf, Node {}

    record Leaf(int value) implements Tree {}

    record Node(Tree left, Tree right) implements Tree {}

    static int sum(Tree tree) {
        return switch (tree) {
            case Leaf(int value) when value < 0 -> 0;
            case Leaf(int value) -> value;
            case Node(Tree left, Tree right) -> sum(left) + sum(right);
        };
    }

    static class Base {
        Base() {
            Show.value("seen by the superclass", this);
        }
    }

    static class Early extends Base {
        final int value;

        Early(int value) {
            if (value < 0) {
                throw new IllegalArgumentException("before super");
            }
            this.value = value;
            super();
        }

        @Override
        public String toString() {
            return "value " + value;
        }
    }

    /** These go through the routines whose names or results have changed. */
    static int strings(int round) {
        char[] chars = "0123456789abcdefghijklmnopqrstuvwxyz".toCharArray();
        chars[round % chars.length] = round % 3 == 0 ? '\u20ac' : round % 3 == 1 ? '\u00e9' : '.';
        String text = new String(chars);
        byte[] bytes = text.getBytes(java.nio.charset.StandardCharsets.UTF_8);
        return text.indexOf('z') + text.hashCode() + Arrays.hashCode(bytes)
                + new String(bytes, java.nio.charset.StandardCharsets.UTF_8).hashCode();
    }

    void main() {
        Show.value("patterns", sum(new Node(new Leaf(-1), new Node(new Leaf(2), new Leaf(3)))));
        Show.result("early", () -> new Early(7));
        Show.result("too early", () -> new Early(-1));
        for (Class<?> type : List.of(int.class, Leaf[].class, Tree.class, Early.class)) {
            Show.value(type.getSimpleName(), type.getModifiers(), type.isPrimitive(), type.isInterface(),
                    type.accessFlags().contains(AccessFlag.FINAL), type.getProtectionDomain().getCodeSource() == null);
        }
        int hash = 0;
        for (int round = 0; round < 20_000; round++) {
            hash = hash * 31 + strings(round);
        }
        Show.value("strings", hash, System.getProperty("java.vm.specification.version"));
    }
}
