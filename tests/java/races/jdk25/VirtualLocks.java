package races;

import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicLong;

/** Virtual and platform threads that block on, wait on and yield inside monitors that are moving. */
final class VirtualLocks extends Race {
    private static final int CONTENDED = 2;

    private final Item[] items = items();
    private final AtomicLong expected = new AtomicLong();

    private Void add() throws InterruptedException {
        int index = random(CONTENDED);
        Item item = items[index];
        synchronized (item) {
            if (random(8) == 0) {
                item.wait(1);
            }
            long before = item.count;
            if (Thread.currentThread().isVirtual()) {
                Thread.yield();
            }
            item.expect(index).count = before + 1;
            item.notify();
        }
        expected.incrementAndGet();
        return null;
    }

    @Override
    void step(int thread) throws Exception {
        FutureTask<Void> first = new FutureTask<>(this::add), second = new FutureTask<>(this::add);
        Thread.startVirtualThread(first);
        Thread.startVirtualThread(second);
        add();
        first.get();
        second.get();
    }

    @Override
    void finish() {
        check(items[0].count + items[1].count == expected.get(), "two threads were inside one monitor");
    }
}
