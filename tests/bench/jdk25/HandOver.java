import java.util.concurrent.locks.LockSupport;

/** Two virtual threads that take turns, each waking the other and parking. */
final class HandOver extends Kernel {
    private final int turns = parameter("turns", 20_000, 500);
    private final Thread[] players = new Thread[2];
    private volatile int turn;
    private long checksum;

    HandOver(String[] arguments) {
        super(arguments);
    }

    private void play(int first) {
        for (int mine = first; mine < turns; mine += 2) {
            while (turn != mine) {
                LockSupport.park();
            }
            checksum = mix(checksum, mine);
            turn = mine + 1;
            LockSupport.unpark(players[1 - first]);
        }
    }

    @Override
    long iterate() throws InterruptedException {
        checksum = turn = 0;
        players[0] = Thread.ofVirtual().unstarted(() -> play(0));
        players[1] = Thread.ofVirtual().unstarted(() -> play(1));
        for (Thread player : players) {
            player.start();
        }
        for (Thread player : players) {
            player.join();
        }
        return checksum;
    }

    public static void main(String[] arguments) throws Exception {
        new HandOver(arguments).measure();
    }
}
