/* Class initialisation, step by step as in JVMS 5.5. One lock and one condition serve all classes. */
#include "base/lock.h"
#include "base/stall.h"
#include "vm/call.h"
#include "vm/class/hierarchy.h"
#include "vm/events.h"
#include "vm/exception.h"
#include "vm/library.h"
#include "vm/object/object.h"
#include "vm/thread/handle.h"
#include "vm/thread/safepoint.h"

/* Never held across a safepoint by a running thread. */
static pthread_mutex_t state_lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t state_changed = PTHREAD_COND_INITIALIZER;

static bool is_taken_by_another(const Thread *thread, const Class *class) {
    return (class->state == CLASS_LINKED || class->state == CLASS_INITIALIZING) && class->initializer != NULL &&
           class->initializer != thread;
}

static void await_initializer(Thread *thread, const Class *class) {
    safepoint_enter_safe(thread);
    Stall stall = stall_begin();
    lock_take(&state_lock, LOCK_INITIALIZATION);
    while (is_taken_by_another(thread, class)) {
        pthread_cond_wait(&state_changed, &state_lock);
    }
    pthread_mutex_unlock(&state_lock);
    stall_end(STALL_INITIALIZER, stall);
    safepoint_leave_safe(thread);
}

static bool claim(Thread *thread, Class *class) {
    lock_take(&state_lock, LOCK_INITIALIZATION);
    bool is_first = class->state == CLASS_LINKED && !is_taken_by_another(thread, class);
    if (is_first) {
        class->initializer = thread;
        class->state = CLASS_INITIALIZING;
    }
    pthread_mutex_unlock(&state_lock);
    return is_first;
}

static void finish(Class *class, ClassState state) {
    lock_take(&state_lock, LOCK_INITIALIZATION);
    class->state = state;
    pthread_cond_broadcast(&state_changed);
    pthread_mutex_unlock(&state_lock);
}

void class_finish_linking(Thread *thread, Class *class) {
    lock_take(&state_lock, LOCK_INITIALIZATION);
    bool tells_agents = class->state == CLASS_LOADED && inspect_has_agents;
    if (class->state == CLASS_LOADED) {
        class->initializer = tells_agents ? thread : NULL;
        class->state = CLASS_LINKED;
    }
    pthread_mutex_unlock(&state_lock);
    if (UNLIKELY(tells_agents)) {
        event_class_linked(thread, class);
        lock_take(&state_lock, LOCK_INITIALIZATION);
        class->initializer = NULL;
        pthread_cond_broadcast(&state_changed);
        pthread_mutex_unlock(&state_lock);
    }
}

static bool set_constant_fields(Thread *thread, Class *class) {
    for (const Field *field = class->fields; field != class->fields + class->file->field_count; field++) {
        uint16_t index = field->info->constant_value_index;
        if (index == 0 || !(field->access_flags & ACC_STATIC)) {
            continue;
        }
        if (field->type != TYPE_REFERENCE) {
            field_store(thread, GC_NULL, field, slot_long((int64_t)constant_bits(class->file, index)));
            continue;
        }
        GcSlot *string = resolve_constant(thread, class, index);
        if (string == NULL) {
            return false;
        }
        field_store(thread, GC_NULL, field, slot_ref(gc_load(&thread->gc, string)));
    }
    return true;
}

/* A failure after a class is claimed is for good, so the walk over its supertypes may dip into the VM's own reserve. */
static bool check_stack_for_supertypes(Thread *thread) {
    return (uintptr_t)__builtin_frame_address(0) + 32 * KB >= thread->stack_limit || exception_check_stack(thread);
}

static bool initialize_linked(Thread *thread, Class *class);

static bool initialize_superinterfaces(Thread *thread, const Class *class, HashMap *visited) {
    for (uint32_t i = 0; i < class->interface_count; i++) {
        Class *interface = class->interfaces[i];
        if (hash_map_get(visited, interface) != NULL) {
            continue;
        }
        hash_map_put(visited, interface, interface);
        if (!check_stack_for_supertypes(thread) || !initialize_superinterfaces(thread, interface, visited) ||
            (class_declares_default_method(interface) && !initialize_linked(thread, interface))) {
            return false;
        }
    }
    return true;
}

static bool initialize_supertypes(Thread *thread, const Class *class) {
    if (class_is_interface(class) || class->super == NULL) {
        return true;
    }
    HashMap visited = {0};
    bool succeeded = check_stack_for_supertypes(thread) && initialize_linked(thread, class->super) &&
                     initialize_superinterfaces(thread, class, &visited);
    hash_map_free(&visited);
    return succeeded;
}

static void record_failure(Thread *thread, Class *class) {
    HANDLE_SCOPE(thread);
    Handle exception = handle_new(thread, exception_take(thread));
    class->failure = class_keep_object(thread, class, library_describe_init_failure(thread, exception));
    finish(class, CLASS_FAILED);
    thread->exception = handle_get(exception);
    if (!exception_is(thread, "java/lang/Error")) {
        throw_wrapping(thread, "java/lang/ExceptionInInitializerError", NULL);
    }
}

static void refuse_failed(Thread *thread, const Class *class) {
    char *name = class_external_name(class);
    char *message = memory_format("Could not initialize class %s", name);
    thread->exception = gc_load(&thread->gc, class->failure);
    if (thread_has_exception(thread)) {
        throw_wrapping(thread, "java/lang/NoClassDefFoundError", message);
    } else {
        throw_new(thread, "java/lang/NoClassDefFoundError", "%s", message);
    }
    free(name);
    free(message);
}

static bool run_initializer(Thread *thread, Class *class) {
    Method *initializer = class_declared_method(class, SYMBOL("<clinit>"), SYMBOL("()V"));
    if (set_constant_fields(thread, class) && initialize_supertypes(thread, class) && initializer != NULL &&
        method_is_static(initializer)) {
        Slot no_arguments[1];
        call_method(thread, initializer, no_arguments);
    }
    if (thread_has_exception(thread)) {
        record_failure(thread, class);
        return false;
    }
    finish(class, CLASS_INITIALIZED);
    return true;
}

static bool is_usable(const Thread *thread, const Class *class) {
    return class_is_initialized(class) || (class->state == CLASS_INITIALIZING && class->initializer == thread);
}

static bool initialize_linked(Thread *thread, Class *class) {
    if (is_usable(thread, class)) {
        return true;
    }
    while (!class_is_initialized(class) && class->state != CLASS_FAILED) {
        if (claim(thread, class)) {
            return run_initializer(thread, class);
        }
        await_initializer(thread, class);
    }
    if (class->state == CLASS_FAILED) {
        refuse_failed(thread, class);
        return false;
    }
    return true;
}

bool class_initialize_slow(Thread *thread, Class *class) {
    return is_usable(thread, class) ||
           (exception_check_stack(thread) && class_link(thread, class) && initialize_linked(thread, class));
}
