import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;

/** Synchronisation without contention: monitors, nested too, a ReentrantLock and an atomic. */
public final class Locks extends Kernel {
    private final int transfers = parameter("transfers", 100_000, 2_000);

    private static final class Account {
        private long balance;

        synchronized long add(long amount) {
            balance += amount;
            return balance;
        }

        synchronized long pay(Account payee, long amount) {
            return add(-amount) ^ payee.add(amount);
        }
    }

    private Locks(String[] arguments) {
        super(arguments);
    }

    public static void main(String[] arguments) throws Exception {
        new Locks(arguments).measure();
    }

    @Override
    long iterate() {
        Account[] accounts = new Account[16];
        for (int i = 0; i < accounts.length; i++) {
            accounts[i] = new Account();
        }
        ReentrantLock ledger = new ReentrantLock();
        AtomicLong turnover = new AtomicLong();
        long checksum = 0;
        for (int i = 0; i < transfers; i++) {
            long balances = accounts[i & 15].pay(accounts[i % 13], i);
            ledger.lock();
            try {
                checksum = mix(checksum, balances + turnover.addAndGet(i));
            } finally {
                ledger.unlock();
            }
        }
        return checksum;
    }
}
