import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.lang.management.ThreadMXBean;
import java.security.MessageDigest;
import java.util.concurrent.locks.LockSupport;
import java.util.zip.CRC32;

/** A program with native code of its own, in native.c. The argument picks what it does. */
public final class Native {
    static volatile Native missing;
    static volatile long spins;
    int value = 1;

    /** Calls a method from a new pthread that blocks all signals, and has used so much of its stack in C. */
    static native void callOnThread(String method, long stackSize, int used);

    static native void installHandlers();

    static native void replaceHandler();

    static native void endWithoutDetaching();

    static native void touchGuardedPage();

    static native void watchExit();

    static native void beat();

    static native boolean leakLocals(Object object, int count);

    static int read(Native object) {
        return object.value;
    }

    static void catchNull() {
        Native object = new Native();
        for (int index = 0; index < 100_000; index++) {
            read(object);
        }
        try {
            read(missing);
        } catch (NullPointerException e) {
            System.out.println("caught");
        }
    }

    static int descend(int depth) {
        return depth == 0 ? 0 : descend(depth - 1) + 1;
    }

    static void overflow() {
        try {
            descend(-1);
        } catch (StackOverflowError e) {
            spins++;
        }
    }

    static void goDeep() {
        System.out.println(descend(300_000));
    }

    static long spins() {
        return spins;
    }

    static void startDaemon(Runnable step) {
        Thread thread = new Thread(() -> {
            for (;;) {
                step.run();
            }
        });
        thread.setDaemon(true);
        thread.start();
    }

    static void end(String how) {
        watchExit();
        startDaemon(Native::beat);
        startDaemon(() -> {
            LockSupport.parkNanos(1_000_000);
            beat();
        });
        startDaemon(() -> spins += new long[100].length);
        while (spins == 0) {
            Thread.yield();
        }
        switch (how) {
            case "exit" -> System.exit(3);
            case "halt" -> Runtime.getRuntime().halt(4);
            default -> { }
        }
    }

    static void hash() throws Exception {
        MessageDigest digest = MessageDigest.getInstance("SHA-256");
        CRC32 sum = new CRC32();
        byte[] bytes = new byte[256];
        for (int index = 0; index < 30_000; index++) {
            digest.update(bytes);
            sum.update(bytes);
        }
        System.out.println(digest.digest()[0] + " " + sum.getValue());
    }

    static void askAboutEndedThread() {
        endWithoutDetaching();
        System.gc();
        ThreadMXBean bean = ManagementFactory.getThreadMXBean();
        for (ThreadInfo info : bean.dumpAllThreads(false, false)) {
            bean.getThreadCpuTime(info.getThreadId());
            bean.getThreadUserTime(info.getThreadId());
            if (info.getThreadName().equals("gone")) {
                System.out.println(info.getStackTrace().length + " frames");
            }
        }
    }

    public static void main(String[] arguments) throws Exception {
        System.loadLibrary("native");
        switch (arguments[0]) {
            case "blocked" -> callOnThread("catchNull", 1 << 20, 0);
            case "stacks" -> {
                callOnThread("catchNull", 8 << 20, 6 << 20);
                callOnThread("goDeep", 256 << 20, 0);
                for (int size = 128 << 10; size <= 2 << 20; size *= 2) {
                    callOnThread("overflow", size, 0);
                }
                System.out.println(spins + " overflows");
            }
            case "chain" -> {
                installHandlers();
                catchNull();
                touchGuardedPage();
            }
            case "forward" -> {
                replaceHandler();
                catchNull();
                touchGuardedPage();
            }
            case "undetached" -> askAboutEndedThread();
            case "crash" -> touchGuardedPage();
            case "locals" -> System.out.println(leakLocals(arguments, 3_000_000));
            case "bundled" -> {
                hash();
                System.loadLibrary("bundler");
            }
            default -> end(arguments[0]);
        }
    }
}
