// flags: -Djava.security.manager=allow
package jdk17;

import java.io.IOException;
import java.security.AccessControlContext;
import java.security.AccessController;
import java.security.Permission;
import java.security.Permissions;
import java.security.Policy;
import java.security.PrivilegedAction;
import java.security.PrivilegedExceptionAction;
import java.security.ProtectionDomain;
import java.util.PropertyPermission;
import java.util.concurrent.FutureTask;
import support.Show;

/** Access control sees every domain on the stack, up to the innermost doPrivileged and with the context given there. */
@SuppressWarnings("removal")
public class Privileges {
    static final Permission READ = new PropertyPermission("some.property", "read");
    static final AccessControlContext NOTHING =
        new AccessControlContext(new ProtectionDomain[] {new ProtectionDomain(null, new Permissions())});

    static String check() {
        try {
            AccessController.checkPermission(READ);
            return "allowed";
        } catch (SecurityException denied) {
            return "denied";
        }
    }

    static String within(AccessControlContext context, PrivilegedAction<String> action) {
        return AccessController.doPrivileged(action, context);
    }

    static String inNewThread() {
        FutureTask<String> task = new FutureTask<>(Privileges::check);
        new Thread(task).start();
        try {
            return task.get();
        } catch (Exception failure) {
            throw new AssertionError(failure);
        }
    }

    static String afterCollecting(int depth) {
        if (depth > 0) {
            return afterCollecting(depth - 1);
        }
        System.gc();
        return check();
    }

    public static void main(String[] args) {
        Policy.setPolicy(new Policy() {
            @Override
            public boolean implies(ProtectionDomain domain, Permission permission) {
                return true;
            }
        });
        Show.value("plain", check());
        Show.value("restricted", within(NOTHING, Privileges::check));
        Show.value("lifted", within(NOTHING, () -> within(null, Privileges::check)));
        Show.value("restored", within(NOTHING, () -> within(null, Privileges::check) + " " + check()));
        Show.value("inherited", within(NOTHING, Privileges::inNewThread), inNewThread());
        Show.value("captured", within(captureRestricted(), Privileges::check));
        Show.value("deep", within(NOTHING, () -> afterCollecting(500)));
        Show.result("thrown", () -> AccessController.doPrivileged((PrivilegedExceptionAction<String>) () -> {
            throw new IOException("checked");
        }, NOTHING));
        Show.value("after a throw", check());
        Show.kind("no action", () -> within(null, null));
    }

    static AccessControlContext captureRestricted() {
        return AccessController.doPrivileged(
                (PrivilegedAction<AccessControlContext>) AccessController::getContext, NOTHING);
    }
}
