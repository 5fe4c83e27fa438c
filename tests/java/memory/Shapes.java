// flags: -Xmx128m
package memory;

import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Random;
import support.Digest;
import support.Show;

/** Object graphs that are hard to trace or to move: very deep, very wide, and of every size around a region's. */
public class Shapes {
    static class Node {
        Node next;
        int value;
    }

    static void longList() {
        Node list = null;
        for (int i = 0; i < 1_000_000; i++) {
            Node node = new Node();
            node.next = list;
            node.value = i;
            list = node;
        }
        System.gc();
        long sum = 0;
        for (; list != null; list = list.next) {
            sum += list.value;
        }
        Show.value("long list", sum);
    }

    static void wideArray() {
        Integer[] boxes = new Integer[700_001];
        Arrays.setAll(boxes, i -> i * 3);
        System.gc();
        Integer[] copy = boxes.clone();
        Arrays.fill(boxes, null);
        System.gc();
        Show.value("wide array", Arrays.hashCode(copy));
    }

    /** Reused memory must read as zero, and neighbours must not overlap. */
    static void everySize() {
        Random random = new Random(2);
        byte[][] live = new byte[16][0];
        Digest digest = new Digest();
        for (int i = 0; i < 2000; i++) {
            int slot = random.nextInt(live.length);
            byte[] fresh = new byte[Math.max(0, (1 << random.nextInt(22)) - random.nextInt(48))];
            for (byte[] array : new byte[][] {live[slot], fresh}) {
                for (int at = array.length - 1; at >= 0; at -= 1 + at / 8) {
                    digest.add(array[at]);
                    array[at] = (byte) (i | 1);
                }
            }
            live[slot] = fresh;
        }
        Show.value("every size", digest);
    }

    static void identities() {
        Map<Object, Integer> map = new IdentityHashMap<>();
        Object[] keys = new Object[50_000];
        for (int i = 0; i < keys.length; i++) {
            map.put(keys[i] = i % 2 == 0 ? new Object() : new int[i % 5], i);
        }
        System.gc();
        int[] original = {1};
        Show.value("identities", Arrays.stream(keys).mapToLong(map::get).sum(), System.identityHashCode(null),
                Arrays.stream(keys).mapToInt(Object::hashCode).filter(hash -> hash >= 0).distinct().count() > 45_000,
                original.hashCode() == original.clone().hashCode()
                        && original.hashCode() == original.clone().hashCode());
    }

    public static void main(String[] arguments) {
        longList();
        wideArray();
        everySize();
        identities();
    }
}
