/* The natives of Object and String. */
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"
#include "vm/monitor/monitor.h"

static Slot get_class(Thread *thread, Slot *arguments) {
    return slot_ref(class_mirror(thread, class_of(arguments[0].ref)));
}

static Slot identity_hash(Thread *thread, Slot *arguments) {
    return slot_int(gc_ref_is_null(arguments[0].ref) ? 0 : object_hash(thread, arguments[0].ref));
}

JVM_ENTRY(jint, JVM_IHashCode, JNIEnv *env, jobject object) {
    JNI_ENTER(env);
    return identity_hash(thread, (Slot[]){slot_ref(jni_resolve(thread, object))}).i;
}

static Slot clone_object(Thread *thread, Slot *arguments) {
    return slot_ref(object_clone(thread, builtin_handle(arguments, 0)));
}

static Slot notify_one(Thread *thread, Slot *arguments) {
    monitor_notify(thread, arguments[0].ref, false);
    return SLOT_VOID;
}

static Slot notify_all(Thread *thread, Slot *arguments) {
    monitor_notify(thread, arguments[0].ref, true);
    return SLOT_VOID;
}

static Slot wait_for_notify(Thread *thread, Slot *arguments) {
    if (arguments[1].j < 0) {
        throw_new(thread, "java/lang/IllegalArgumentException", "timeout value is negative");
    } else {
        monitor_wait(thread, arguments[0].ref, arguments[1].j);
    }
    return SLOT_VOID;
}

static Slot intern(Thread *thread, Slot *arguments) {
    return slot_ref(string_intern(thread, arguments[0].ref));
}

JVM_ENTRY(jstring, JVM_InternString, JNIEnv *env, jstring string) {
    JNI_ENTER(env);
    return string == NULL ? NULL : jni_new_local(thread, string_intern(thread, jni_resolve(thread, string)));
}

const BuiltinEntry object_builtins[] = {
    {"java/lang/Object", "getClass", NULL, get_class},    {"java/lang/Object", "hashCode", NULL, identity_hash},
    {"java/lang/Object", "clone", NULL, clone_object},    {"java/lang/Object", "notify", NULL, notify_one},
    {"java/lang/Object", "notifyAll", NULL, notify_all},  {"java/lang/Object", "wait", NULL, wait_for_notify},
    {"java/lang/Object", "wait0", NULL, wait_for_notify}, {"java/lang/System", "identityHashCode", NULL, identity_hash},
    {"java/lang/String", "intern", NULL, intern},         {0},
};
