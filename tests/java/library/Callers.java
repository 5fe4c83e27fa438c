package library;

import java.lang.StackWalker.Option;
import java.lang.StackWalker.StackFrame;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.security.AccessControlContext;
import java.security.AccessController;
import java.security.PrivilegedAction;
import java.security.PrivilegedExceptionAction;
import java.security.ProtectionDomain;
import java.util.List;
import java.util.PropertyPermission;
import java.util.function.Supplier;
import java.util.stream.Stream;
import support.Show;

/** Code that asks who called it: StackWalker and the access controller. */
@SuppressWarnings("removal")
public class Callers {
    static final StackWalker WALKER = StackWalker.getInstance(Option.RETAIN_CLASS_REFERENCE);

    static class Callee {
        static Class<?> caller() {
            return WALKER.getCallerClass();
        }
    }

    static class Context extends SecurityManager {
        Class<?>[] classes() {
            return getClassContext();
        }
    }

    static List<String> frames(StackWalker walker) {
        return walker.walk(frames -> frames.map(StackFrame::toString).toList());
    }

    static <T> T below(int depth, Supplier<T> action) {
        return depth == 0 ? action.get() : below(depth - 1, action);
    }

    static void walks() throws Throwable {
        Show.value("frames", below(1, () -> frames(WALKER)));
        Show.value("details",
                WALKER.<List<String>>walk(frames
                        -> frames.map(frame
                                         -> frame.getDeclaringClass() + frame.getDescriptor() + frame.getMethodType()
                                                 + frame.getByteCodeIndex() + frame.getFileName()
                                                 + frame.isNativeMethod())
                                   .toList()));
        Show.value("in batches", below(700, () -> WALKER.walk(Stream::count)), below(700, () -> WALKER.walk(
                frames -> frames.skip(690).peek(frame -> frames(WALKER)).map(StackFrame::getLineNumber).toList())));
        for (StackWalker walker : List.of(WALKER, StackWalker.getInstance(Option.SHOW_REFLECT_FRAMES))) {
            Show.value("through reflection",
                    Callers.class.getDeclaredMethod("frames", StackWalker.class).invoke(null, walker));
        }
        Show.value("hidden frames", below(0, () -> frames(StackWalker.getInstance(Option.SHOW_HIDDEN_FRAMES)))
                .stream().anyMatch(frame -> frame.contains("$$Lambda")));
        Show.value("caller", Callee.caller(), Callee.class.getDeclaredMethod("caller").invoke(null),
                MethodHandles.lookup().findStatic(Callee.class, "caller", MethodType.methodType(Class.class)).invoke());
        Show.value("own trace", (Object) Thread.currentThread().getStackTrace());
        Show.value("class context", (Object) new Context().classes());
    }

    static void permissions() {
        PropertyPermission granted = new PropertyPermission("java.version", "read");
        AccessControlContext nothing =
                new AccessControlContext(new ProtectionDomain[] {new ProtectionDomain(null, null)});
        Show.outcome("granted", () -> AccessController.checkPermission(granted));
        Show.outcome("denied", () -> AccessController.checkPermission(new PropertyPermission("user.home", "read")));
        Show.result("restricted", () -> AccessController.doPrivileged((PrivilegedAction<String>) () -> {
            AccessController.checkPermission(granted);
            return "allowed";
        }, nothing));
        Show.result("checked", () -> AccessController.doPrivileged((PrivilegedExceptionAction<String>) () -> {
            throw new Exception("wrapped");
        }));
        Show.value("domain", Callers.class.getProtectionDomain().getCodeSource().getLocation().getProtocol(),
                String.class.getProtectionDomain().getCodeSource());
    }

    public static void main(String[] arguments) throws Throwable {
        walks();
        permissions();
    }
}
