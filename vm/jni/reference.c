/* JNI references. Local ones are handles; a deleted one is kept as a spare, so that a loop which deletes what it makes
 * runs in constant space. Invariant: a spare holds null, and lies within the frame that lists it. */
#include "vm/jni/reference.h"

#include "gc/access.h"
#include "gc/roots.h"

enum { TAG_LOCAL = 0, TAG_WEAK = 1, TAG_GLOBAL = 2, TAG_MASK = 3 };

static GcRootGroup *global_roots, *weak_roots;
static pthread_once_t roots_created = PTHREAD_ONCE_INIT;

static void create_roots(void) {
    global_roots = gc_root_group_create(GC_ROOTS_STRONG);
    weak_roots = gc_root_group_create(GC_ROOTS_WEAK);
}

GcRootGroup *jni_global_roots(void) {
    pthread_once(&roots_created, create_roots);
    return global_roots;
}

static uintptr_t tag_of(jobject reference) {
    return (uintptr_t)reference & TAG_MASK;
}

static GcSlot *slot_of(jobject reference) {
    return (GcSlot *)((char *)reference - tag_of(reference));
}

static JniLocals *locals_of(Thread *thread) {
    if (UNLIKELY(thread->jni_state == NULL)) {
        JniLocals *locals = memory_allocate(sizeof(JniLocals));
        locals->frame.base = thread->handle_base;
        thread->jni_state = locals;
    }
    return thread->jni_state;
}

static JniLocals *locals_with_room(Thread *thread) {
    JniLocals *locals = locals_of(thread);
    if (locals->count == locals->capacity) {
        locals->capacity = MAX(2 * locals->capacity, 16);
        locals = memory_resize(locals, sizeof(JniLocals) + locals->capacity * sizeof(locals->stack[0]));
        thread->jni_state = locals;
    }
    return locals;
}

GcRef jni_resolve(Thread *thread, jobject reference) {
    switch (tag_of(reference)) {
    case TAG_WEAK:
        return gc_load_weak(&thread->gc, slot_of(reference), GC_STRENGTH_PHANTOM);
    case TAG_GLOBAL:
        return gc_load(&thread->gc, slot_of(reference));
    default:
        return reference != NULL ? *(GcRef *)reference : GC_NULL;
    }
}

bool jni_is_same(Thread *thread, jobject a, jobject b) {
    if (tag_of(a) == TAG_WEAK) {
        return gc_weak_refers_to(&thread->gc, slot_of(a), GC_STRENGTH_PHANTOM, jni_resolve(thread, b));
    }
    if (tag_of(b) == TAG_WEAK) {
        return jni_is_same(thread, b, a);
    }
    return gc_ref_equal(&thread->gc, jni_resolve(thread, a), jni_resolve(thread, b));
}

jobjectRefType jni_reference_type(Thread *thread, jobject reference) {
    if (tag_of(reference) != TAG_LOCAL) {
        return tag_of(reference) == TAG_WEAK ? JNIWeakGlobalRefType : JNIGlobalRefType;
    }
    GcRef *root = (GcRef *)reference;
    return root >= thread->handle_base && root < thread->handle_top ? JNILocalRefType : JNIInvalidRefType;
}

jobject jni_new_local(Thread *thread, GcRef object) {
    if (gc_ref_is_null(object)) {
        return NULL;
    }
    JniLocals *locals = thread->jni_state;
    if (locals != NULL && locals->count > locals->frame.first_spare) {
        GcRef *root = locals->stack[--locals->count].spare;
        *root = object;
        return (jobject)root;
    }
    return (jobject)handle_new(thread, object).root;
}

void jni_delete_local(Thread *thread, jobject reference) {
    GcRef *root = (GcRef *)reference;
    if (jni_reference_type(thread, reference) != JNILocalRefType || gc_ref_is_null(*root)) {
        return;
    }
    *root = GC_NULL;
    JniLocals *locals = locals_with_room(thread);
    if (root >= locals->frame.base) {
        locals->stack[locals->count++].spare = root;
    }
}

static jobject new_shared(Thread *thread, GcRef object, uintptr_t tag) {
    if (gc_ref_is_null(object)) {
        return NULL;
    }
    pthread_once(&roots_created, create_roots);
    GcSlot *slot = gc_root_group_add(tag == TAG_WEAK ? weak_roots : global_roots, 1);
    gc_store(&thread->gc, slot, object);
    return (jobject)((char *)slot + tag);
}

jobject jni_new_global(Thread *thread, GcRef object) {
    return new_shared(thread, object, TAG_GLOBAL);
}

jobject jni_new_weak(Thread *thread, GcRef object) {
    return new_shared(thread, object, TAG_WEAK);
}

void jni_delete_global(Thread *thread, jobject reference) {
    if (tag_of(reference) == TAG_WEAK) {
        gc_clear_weak(&thread->gc, slot_of(reference));
        gc_root_group_release(weak_roots, slot_of(reference));
    } else if (tag_of(reference) == TAG_GLOBAL) {
        gc_store(&thread->gc, slot_of(reference), GC_NULL);
        gc_root_group_release(global_roots, slot_of(reference));
    }
}

JniFrame jni_frame_begin(Thread *thread) {
    JniLocals *locals = locals_of(thread);
    JniFrame outer = locals->frame;
    locals->frame = (JniFrame){thread->handle_top, locals->count, false};
    return outer;
}

void jni_frame_push(Thread *thread) {
    JniLocals *locals = locals_with_room(thread);
    locals->stack[locals->count++].outer = locals->frame;
    locals->frame = (JniFrame){thread->handle_top, locals->count, true};
}

void jni_frame_pop(Thread *thread) {
    JniLocals *locals = locals_of(thread);
    if (locals->frame.is_pushed) {
        thread->handle_top = locals->frame.base;
        locals->count = locals->frame.first_spare - 1;
        locals->frame = locals->stack[locals->count].outer;
    }
}

void jni_frame_end(Thread *thread, JniFrame outer) {
    JniLocals *locals = thread->jni_state;
    while (locals->frame.is_pushed) {
        jni_frame_pop(thread);
    }
    locals->count = locals->frame.first_spare;
    locals->frame = outer;
}
