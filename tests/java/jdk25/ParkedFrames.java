// flags: -Xmx64m
package jdk25;

import static jdk25.VirtualThreads.start;
import static org.objectweb.asm.Opcodes.*;

import java.lang.ref.WeakReference;
import java.lang.reflect.Method;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import support.Assembler;
import support.Show;
import support.Threads;

/** What happens to the heap and to classes while frames are parked. */
public class ParkedFrames {
    static class Shape {
        int sides() {
            return 0;
        }
    }

    static class Square extends Shape {
        @Override
        int sides() {
            return 4;
        }
    }

    static Shape shape = new Shape();

    static int sidesAfter(CountDownLatch latch) throws InterruptedException {
        latch.await();
        return shape.sides();
    }

    static void newSubclass() throws Exception {
        CountDownLatch open = new CountDownLatch(0), closed = new CountDownLatch(1);
        Thread thread = start(() -> {
            int sum = 0;
            for (int i = 30_000; i >= 0; i--) {
                sum += sidesAfter(i == 0 ? closed : open);
            }
            Show.value("sides", sum);
        });
        Threads.awaitState(thread, Thread.State.WAITING);
        shape = (Shape) Class.forName("jdk25.ParkedFrames$Square").getDeclaredConstructor().newInstance();
        closed.countDown();
        thread.join();
    }

    static WeakReference<Object> loader, local;

    static Method parker() throws Exception {
        Assembler world = new Assembler();
        world.publicClass("Parker", "java/lang/Object").method(ACC_PUBLIC | ACC_STATIC, "park", "()V", code -> {
            code.visitMethodInsn(INVOKESTATIC, "java/util/concurrent/locks/LockSupport", "park", "()V", false);
            code.visitInsn(RETURN);
        });
        loader = new WeakReference<>(world);
        return world.loadClass("Parker").getMethod("park");
    }

    static void keptAlive() throws InterruptedException {
        Thread thread = start(() -> {
            StringBuilder text = new StringBuilder("only the frame has this");
            local = new WeakReference<>(text);
            parker().invoke(null);
            Show.value("after collections", text);
        });
        Threads.awaitState(thread, Thread.State.WAITING);
        System.gc();
        System.gc();
        Show.value("while parked", loader.get() != null, local.get() != null);
        LockSupport.unpark(thread);
        thread.join();
        for (int i = 0; i < 10 && loader.get() != null; i++) {
            System.gc();
        }
        Show.value("afterwards", loader.get(), local.get(), thread.getState());
    }

    public static void main(String[] arguments) throws Exception {
        newSubclass();
        keptAlive();
    }
}
