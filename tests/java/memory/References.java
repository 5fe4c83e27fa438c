package memory;

import java.lang.ref.Cleaner;
import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.SoftReference;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import support.Heap;
import support.Show;

/** Soft, weak, final and phantom references, and the order in which they give way. */
public class References {
    static final AtomicInteger FINALIZED = new AtomicInteger();

    /** The only strong reference, so that no local variable keeps the object. */
    static volatile Object root;

    static class Phoenix {
        final int[] payload = {1, 2, 3};

        @Override
        @SuppressWarnings("deprecation")
        protected void finalize() {
            root = this;
            FINALIZED.incrementAndGet();
            throw new IllegalStateException("ignored");
        }
    }

    static class Counted implements Cloneable {
        Object copy() throws CloneNotSupportedException {
            return clone();
        }

        @Override
        @SuppressWarnings("deprecation")
        protected void finalize() {
            FINALIZED.incrementAndGet();
        }
    }

    static void weak() throws InterruptedException {
        ReferenceQueue<Object> queue = new ReferenceQueue<>();
        root = new Object();
        WeakReference<Object> weak = new WeakReference<>(root, queue);
        WeakReference<Object> cleared = new WeakReference<>(root, queue);
        cleared.clear();
        System.gc();
        Show.value("while reachable", weak.get() == root, weak.refersTo(root), cleared.get(), queue.poll());
        root = null;
        Show.value("unreachable", Heap.collectUntil(() -> weak.refersTo(null)), queue.remove() == weak, queue.poll());
        Reference.reachabilityFence(cleared);

        SoftReference<Object> soft = new SoftReference<>(new Object());
        WeakReference<Object> behindSoft = new WeakReference<>(soft.get());
        System.gc();
        Show.value("weak lasts as long as soft", soft.refersTo(null) == behindSoft.refersTo(null));
    }

    static void resurrection() throws InterruptedException {
        ReferenceQueue<Object> queue = new ReferenceQueue<>();
        root = new Phoenix();
        WeakReference<Object> weak = new WeakReference<>(root);
        WeakReference<Object> weakToPayload = new WeakReference<>(((Phoenix) root).payload);
        PhantomReference<Object> phantom = new PhantomReference<>(root, queue);
        root = null;
        Show.value("finalized", Heap.collectUntil(() -> FINALIZED.get() == 1), weak.get(), weakToPayload.get());
        System.gc();
        Show.value("alive again", Arrays.toString(((Phoenix) root).payload), phantom.get(), phantom.refersTo(root),
                queue.poll());
        root = null;
        Show.value("gone", Heap.collectUntil(() -> phantom.refersTo(null)), queue.remove() == phantom, FINALIZED);
    }

    static void inBulk() throws Exception {
        for (int i = 0; i < 5000; i++) {
            new Counted().copy();
        }
        Show.value("clones are finalized too", Heap.collectUntil(() -> FINALIZED.get() == 10_001));
        Map<Object, Integer> map = new WeakHashMap<>();
        List<Object> kept = new ArrayList<>();
        AtomicInteger cleaned = new AtomicInteger();
        Cleaner cleaner = Cleaner.create();
        for (int i = 0; i < 10_000; i++) {
            root = new Object();
            map.put(root, i);
            cleaner.register(root, cleaned::incrementAndGet);
            if (i % 10 == 0) {
                kept.add(root);
            }
        }
        root = null;
        Show.value("weak map", Heap.collectUntil(() -> map.size() == 1000 && cleaned.get() == 9000),
                kept.stream().mapToInt(map::get).sum());
    }

    static void weakTables() throws InterruptedException {
        root = ("interned " + FINALIZED).intern();
        WeakReference<Object> interned = new WeakReference<>(root);
        root = new Object();
        WeakReference<Object> waitedOn = new WeakReference<>(root);
        waitOnRoot();
        root = null;
        Show.value("interned string", Heap.collectUntil(() -> interned.refersTo(null)));
        Show.value("object with a monitor", Heap.collectUntil(() -> waitedOn.refersTo(null)));
    }

    static void waitOnRoot() throws InterruptedException {
        synchronized (root) {
            root.wait(1);
        }
    }

    public static void main(String[] arguments) throws Exception {
        weak();
        resurrection();
        inBulk();
        weakTables();
    }
}
