/* java.lang.ref: referents are read only through the collector's weak barrier, and cleared references are handed to
 * the library's Reference Handler thread. */
#include "base/lock.h"
#include "gc/gc.h"
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/runtime/runtime.h"

static pthread_mutex_t pending_lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t pending_changed = PTHREAD_COND_INITIALIZER;

bool references_initialize(Thread *thread) {
    if (jdk_class(thread, JDK_SOFT_REFERENCE) == NULL) {
        return false;
    }
    gc_set_reference_fields(&(GcReferenceFields){.referent = jdk_offsets.reference_referent,
                                                 .next = jdk_offsets.reference_next,
                                                 .discovered = jdk_offsets.reference_discovered,
                                                 .timestamp = jdk_offsets.reference_timestamp,
                                                 .soft_clock = jdk_statics.soft_clock});
    return true;
}

static GcSlot *referent_slot(GcRef reference) {
    return object_read_address(reference, jdk_offsets.reference_referent);
}

static GcStrength strength_of(GcRef reference) {
    return (GcStrength)gc_layout_of(reference)->strength;
}

Slot reference_get(Thread *thread, Slot *arguments) {
    return slot_ref(gc_load_weak(&thread->gc, referent_slot(arguments[0].ref), strength_of(arguments[0].ref)));
}

static Slot refers_to(Thread *thread, Slot *arguments) {
    GcRef reference = arguments[0].ref;
    return slot_int(gc_weak_refers_to(&thread->gc, referent_slot(reference), strength_of(reference), arguments[1].ref));
}

JVM_ENTRY(jboolean, JVM_ReferenceRefersTo, JNIEnv *env, jobject reference, jobject object) {
    JNI_ENTER(env);
    return refers_to(thread, (Slot[]){slot_ref(jni_resolve(thread, reference)), slot_ref(jni_resolve(thread, object))})
        .i;
}

JVM_ENTRY(jboolean, JVM_PhantomReferenceRefersTo, JNIEnv *env, jobject reference, jobject object) {
    return JVM_ReferenceRefersTo(env, reference, object);
}

static Slot clear(Thread *thread, Slot *arguments) {
    gc_clear_weak(&thread->gc, object_write_address(thread, arguments[0].ref, jdk_offsets.reference_referent));
    return SLOT_VOID;
}

JVM_ENTRY(void, JVM_ReferenceClear, JNIEnv *env, jobject reference) {
    JNI_ENTER(env);
    clear(thread, (Slot[]){slot_ref(jni_resolve(thread, reference))});
}

void library_references_pending(void) {
    lock_take(&pending_lock, LOCK_REFERENCES);
    pthread_cond_broadcast(&pending_changed);
    pthread_mutex_unlock(&pending_lock);
}

JVM_ENTRY(void, JVM_WaitForReferencePendingList, UNUSED JNIEnv *env) {
    lock_take(&pending_lock, LOCK_REFERENCES);
    while (!gc_can_take_pending_references()) {
        pthread_cond_wait(&pending_changed, &pending_lock);
    }
    pthread_mutex_unlock(&pending_lock);
}

JVM_ENTRY(jboolean, JVM_HasReferencePendingList, UNUSED JNIEnv *env) {
    return gc_has_pending_references();
}

JVM_ENTRY(jobject, JVM_GetAndClearReferencePendingList, JNIEnv *env) {
    JNI_ENTER(env);
    return jni_new_local(thread, gc_take_pending_references(&thread->gc));
}

bool library_register_finalizer(Thread *thread, Handle object) {
    if (release_runs_finalizers()) {
        JDK_CALL(thread, JDK_REGISTER_FINALIZER, object);
    }
    return !thread_has_exception(thread);
}

const BuiltinEntry reference_builtins[] = {
    {"java/lang/ref/Reference", "refersTo0", NULL, refers_to},
    {"java/lang/ref/PhantomReference", "refersTo0", NULL, refers_to},
    {"java/lang/ref/Reference", "clear0", NULL, clear},
    {"java/lang/ref/PhantomReference", "clear0", NULL, clear},
    {0},
};
