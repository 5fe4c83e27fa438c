package compiler;

import support.Show;

/** Locks that the compiler keeps from one block to the next must be right on every way out, and still exclude. */
public class KeptLocks {
    static final int HOT = 4000;

    static final class Counter {
        Object lock = new Object();
        long count;
        boolean isDone;

        synchronized void add(int amount) { count += amount; }

        synchronized void addElement(int[] amounts, int index) { count += amounts[index]; }

        synchronized void addNested(int[] amounts, int index) {
            addElement(amounts, index);
            addElement(amounts, index + 1);
        }

        synchronized int scaled(int amount) {
            if (amount % 3 == 0) {
                return (int) count++;
            }
            return amount / 3;
        }

        synchronized boolean isDone() { return isDone; }
    }

    interface Subject {
        void run(Counter counter, int[] amounts, int limit);
    }

    static void inLoop(Counter counter, int[] amounts, int limit) {
        for (int i = 0; i < limit; i++) {
            counter.add(amounts[i]);
            if (amounts[i + 1] == 77) {
                break;
            }
        }
    }

    static void twoReturns(Counter counter, int[] amounts, int limit) {
        int sum = 0;
        for (int i = 0; i < limit; i++) {
            sum += counter.scaled(amounts[i]);
        }
        counter.add(sum % 100);
    }

    static void inRow(Counter counter, int[] amounts, int limit) {
        counter.add(1);
        counter.add(amounts[limit]);
        if (limit % 5 != 0) {
            counter.addElement(amounts, limit + 1);
        }
    }

    static void nested(Counter counter, int[] amounts, int limit) {
        for (int i = 0; i < limit; i++) {
            counter.addNested(amounts, i);
        }
    }

    static void changingLock(Counter counter, int[] amounts, int limit) {
        for (int i = 0; i < limit; i++) {
            synchronized (counter.lock) {
                counter.count += amounts[i];
                counter.lock = amounts[i] % 7 == 0 ? amounts : amounts[i] % 7 == 1 ? counter : counter.lock;
            }
        }
    }

    /** The later turns run off the array, inside a lock or between two. */
    static void leave(String name, Subject subject) {
        Counter counter = new Counter();
        int[] amounts = new int[40];
        long outcomes = 0;
        for (int turn = 0; turn < HOT; turn++) {
            amounts[turn % amounts.length] = turn % (turn < HOT / 2 ? 70 : 80);
            try {
                subject.run(counter, amounts, turn % (turn < HOT * 3 / 4 ? 38 : 43));
            } catch (ArrayIndexOutOfBoundsException thrown) {
                outcomes += turn;
            }
            outcomes = outcomes * 3 + (Thread.holdsLock(counter) || Thread.holdsLock(amounts) ? 1 : 0);
        }
        Show.value(name, counter.count, outcomes);
    }

    static void spinUntilDone(Counter counter) {
        while (!counter.isDone()) {
            counter.add(0);
        }
    }

    static void contend() throws InterruptedException {
        Counter counter = new Counter();
        int[] ones = new int[41];
        java.util.Arrays.fill(ones, 1);
        Runnable work = () -> {
            for (int turn = 0; turn < HOT / 4; turn++) {
                inLoop(counter, ones, 39);
                nested(counter, ones, 39);
            }
        };
        Thread[] threads = {new Thread(work), new Thread(work), new Thread(() -> spinUntilDone(counter))};
        for (Thread thread : threads) {
            thread.start();
        }
        threads[0].join();
        threads[1].join();
        System.gc();
        synchronized (counter) {
            counter.isDone = true;
        }
        threads[2].join();
        Show.value("contended", counter.count);
    }

    public static void main(String[] arguments) throws InterruptedException {
        leave("in a loop", KeptLocks::inLoop);
        leave("in a row", KeptLocks::inRow);
        leave("two returns", KeptLocks::twoReturns);
        leave("nested", KeptLocks::nested);
        leave("changing", KeptLocks::changingLock);
        contend();
    }
}
