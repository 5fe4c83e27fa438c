/* Installs, retires, invalidates and frees code.
 * Invariant: invalid code is in no table that names a class, so its classes may be freed before it is. */
#include "jit/runtime/code/registry.h"

#include "base/hash_map.h"
#include "base/lock.h"
#include "jit/options.h"
#include "jit/pipeline.h"
#include "jit/runtime/code/constants.h"
#include "jit/runtime/stack/frames.h"
#include "jit/runtime/stack/parked.h"
#include "jit/runtime/tiering/policy.h"
#include "jit/runtime/tiering/queue.h"
#include "jit/runtime/tiering/report.h"
#include "jit/runtime/tiering/samples.h"
#include "jit/target.h"
#include "vm/load/class_group.h"
#include "vm/thread/safepoint.h"

enum { RETIRED_BYTES_FOR_A_SWEEP = 256 * KB, MOST_SURPRISES = 5 };

pthread_mutex_t jit_lock = PTHREAD_MUTEX_INITIALIZER;

typedef VECTOR(CompiledCode *) CodeList;

static struct {
    CompiledCode *all;
    HashMap dependents; /* from a class to the CodeList that has assumptions about it */
    size_t retired_bytes;
    uint32_t invalidations; /* under way: their frames may not be trapped yet */
    bool holds_pin;
} registry;

MethodState *registry_state_if_any(const Method *method) {
    return __atomic_load_n((MethodState *const *)&method->compiler_state, __ATOMIC_ACQUIRE);
}

MethodState *registry_state(Method *method) {
    if (method->compiler_state == NULL) {
        __atomic_store_n(&method->compiler_state, memory_allocate(sizeof(MethodState)), __ATOMIC_RELEASE);
    }
    return method->compiler_state;
}

CompiledCode *registry_all_code(void) {
    return registry.all;
}

CompiledCode *registry_loop_entry(Method *method, int32_t bci) {
    CompiledCode *code = registry_state(method)->loop_entries;
    while (code != NULL && code->entry_bci != bci) {
        code = code->next_of_method;
    }
    return code;
}

bool jit_site_has_failed(const Method *method, uint32_t bci, IrReason reason) {
    const MethodState *state = registry_state_if_any(method);
    uint32_t surprises = 0;
    for (const Failure *failure = state != NULL ? state->failures : NULL; failure != NULL; failure = failure->next) {
        if (failure->bci == bci && failure->reason == reason) {
            return true;
        }
        surprises += failure->reason == REASON_UNREACHED;
    }
    /* A method that keeps taking new paths, as an interpreter does, is cheaper to compile whole. */
    return reason == REASON_UNREACHED && surprises >= MOST_SURPRISES;
}

uint32_t jit_compiled_size(const Method *method) {
    const MethodState *state = registry_state_if_any(method);
    return state != NULL ? state->optimized_size : 0;
}

uint32_t jit_discard_count(const Method *method) {
    const MethodState *state = registry_state_if_any(method);
    return state != NULL ? state->discards : 0;
}

void registry_note_failure(Method *method, uint32_t bci, IrReason reason) {
    if (!jit_site_has_failed(method, bci, reason)) {
        MethodState *state = registry_state(method);
        Failure *failure = memory_allocate(sizeof *failure);
        *failure = (Failure){state->failures, bci, reason};
        state->failures = failure;
    }
}

static void add_dependencies(CompiledCode *code) {
    for (uint32_t i = 0; i < code->assumption_count; i++) {
        const Class *subject = assumption_subject(&code->assumptions[i]);
        CodeList *list = hash_map_get(&registry.dependents, subject);
        if (list == NULL) {
            list = memory_allocate(sizeof *list);
            hash_map_put(&registry.dependents, subject, list);
        }
        if (list->count == 0 || VECTOR_LAST(list) != code) {
            VECTOR_PUSH(list, code);
        }
    }
}

static void remove_dependencies(CompiledCode *code) {
    for (uint32_t i = 0; i < code->assumption_count; i++) {
        CodeList *list = hash_map_get(&registry.dependents, assumption_subject(&code->assumptions[i]));
        for (uint32_t index = list->count; index-- > 0;) {
            if (list->items[index] == code) {
                list->items[index] = VECTOR_POP(list);
                break;
            }
        }
    }
    code->assumption_count = 0;
}

static void unlink_from_method(CompiledCode *code) {
    Method *method = code->method;
    MethodState *state = registry_state(method);
    if (code->entry_bci != JIT_METHOD_ENTRY) {
        CompiledCode **link = &state->loop_entries;
        while (*link != code) {
            link = &(*link)->next_of_method;
        }
        *link = code->next_of_method;
    } else if (state->code == code) {
        state->code = NULL;
        state->optimized_size = 0;
        /* In this order, and the reverse of installation's, the two adapters never lead to each other for long. */
        method->entry = method_default_entry(method);
        method->compiled_entry = (void *)code->adapters->from_compiled;
    }
}

void registry_retire(CompiledCode *code, const char *why) {
    if (code->state != CODE_IN_USE) {
        return;
    }
    code->state = CODE_RETIRED;
    unlink_from_method(code);
    report_retired(code, why);
    registry.retired_bytes += code->size;
    /* perf knows one name for an address, so for its sake space is reused only once the cache is full. */
    if (registry.retired_bytes >= RETIRED_BYTES_FOR_A_SWEEP && !jit_options.perf_map) {
        registry.retired_bytes = 0;
        queue_request_sweep();
    }
}

void registry_withdraw(CompiledCode *code, const char *why) {
    registry_retire(code, why);
    code->state = CODE_INVALID;
    remove_dependencies(code);
}

static void invalidate(CompiledCode *code, const char *why) {
    if (code->state == CODE_IN_USE) {
        policy_note_discard(code);
    }
    registry_withdraw(code, why);
}

static bool assumptions_hold(const CompiledCode *code) {
    for (uint32_t i = 0; i < code->assumption_count; i++) {
        if (!ir_assumption_holds(&code->assumptions[i])) {
            return false;
        }
    }
    return true;
}

static bool mentions_dead_class(const CompiledCode *code) {
    for (uint32_t i = 0; i < code->class_count; i++) {
        if (class_group_is_dead(code->classes[i]->group)) {
            return true;
        }
    }
    return false;
}

static void link_to_method(CompiledCode *code) {
    Method *method = code->method;
    MethodState *state = registry_state(method);
    bool is_loop = code->entry_bci != JIT_METHOD_ENTRY;
    CompiledCode *old = is_loop ? registry_loop_entry(method, code->entry_bci) : state->code;
    if (is_loop) {
        code->next_of_method = state->loop_entries;
        state->loop_entries = code;
    } else {
        state->code = code;
        state->optimized_size = code->level == JIT_LEVEL_OPTIMIZING ? code->size : 0;
        method->compiled_entry = constants_entry_of(code);
        method->entry = (MethodEntry)code->adapters->into_compiled;
    }
    if (old != NULL) {
        registry_retire(old, "replaced");
    }
}

bool registry_install(CompiledCode *code) {
    lock_take(&jit_lock, LOCK_JIT);
    /* A class changes the facts before it takes the lock to look for dependents, so one of the two sees the other. */
    bool is_sound = assumptions_hold(code) && !mentions_dead_class(code);
    if (is_sound) {
        add_dependencies(code);
        code->next = registry.all;
        registry.all = code;
        constants_examine(code);
        link_to_method(code);
    }
    pthread_mutex_unlock(&jit_lock);
    return is_sound;
}

static void inspect_frame(CompiledCode *code, void **sp) {
    code->has_frames = true;
    if (code->state == CODE_INVALID) {
        frame_set_trap(sp);
    }
}

static void inspect_frames(Thread *thread, void *context UNUSED) {
    frames_each(thread, inspect_frame);
}

static bool invalidate_dependents(const Class *subject, const char *why) {
    CodeList *list = subject != NULL ? hash_map_get(&registry.dependents, subject) : NULL;
    uint32_t before = list != NULL ? list->count : 0;
    for (uint32_t index = before; index-- > 0;) {
        if (!assumptions_hold(list->items[index])) {
            invalidate(list->items[index], why);
        }
    }
    return list != NULL && list->count < before;
}

/* Also waits for what other threads have invalidated, since the caller may have come for the same reason. */
static void unlock_and_trap_frames(Thread *thread, bool has_invalidated) {
    bool must_trap = has_invalidated || registry.invalidations > 0;
    registry.invalidations += must_trap;
    pthread_mutex_unlock(&jit_lock);
    if (must_trap) {
        safepoint_handshake(thread, NULL, inspect_frames, NULL);
        lock_take(&jit_lock, LOCK_JIT);
        registry.invalidations--;
        pthread_mutex_unlock(&jit_lock);
    }
}

void registry_hierarchy_changed(Thread *thread, Class *new_class) {
    static const char why[] = "class hierarchy changed";
    lock_take(&jit_lock, LOCK_JIT);
    bool has_invalidated = false;
    for (const Class *super = new_class->super; super != NULL; super = super->super) {
        has_invalidated |= invalidate_dependents(super, why);
    }
    for (uint32_t i = 0; i <= new_class->secondary_mask; i++) {
        has_invalidated |= invalidate_dependents((const Class *)(uintptr_t)new_class->secondaries[i].class_word, why);
    }
    unlock_and_trap_frames(thread, has_invalidated);
}

void registry_finals_exposed(Thread *thread, Class *class) {
    lock_take(&jit_lock, LOCK_JIT);
    unlock_and_trap_frames(thread, invalidate_dependents(class, "final fields may change"));
}

void registry_groups_died(void) {
    bool has_invalidated = false;
    class_metadata_pin();
    lock_take(&jit_lock, LOCK_JIT);
    for (CompiledCode *code = registry.all; code != NULL; code = code->next) {
        for (uint32_t i = 0; i < code->cache_count; i++) {
            atomic_store_explicit(&code->caches[i], 0, memory_order_relaxed);
        }
        if (code->state != CODE_INVALID && mentions_dead_class(code)) {
            policy_note_lost_class(code);
            invalidate(code, "class unloaded");
            has_invalidated = true;
        }
    }
    /* A frame may still test for a dead class. Until the sweep has trapped it, no new class may take that address. */
    bool keeps_pin = has_invalidated && !registry.holds_pin;
    if (keeps_pin) {
        registry.holds_pin = true;
        queue_request_sweep();
    }
    pthread_mutex_unlock(&jit_lock);
    if (!keeps_pin) {
        class_metadata_unpin();
    }
}

void registry_release_class(Class *class) {
    lock_take(&jit_lock, LOCK_JIT);
    queue_forget_class(class);
    for (Method *method = class->methods; method != class->methods + class->method_count; method++) {
        MethodState *state = method->compiler_state;
        for (const Failure *failure = state != NULL ? state->failures : NULL, *next; failure != NULL; failure = next) {
            next = failure->next;
            free((Failure *)failure);
        }
        samples_free(state != NULL ? state->samples : NULL);
        free(state);
    }
    CodeList *list = hash_map_get(&registry.dependents, class);
    if (list != NULL) {
        hash_map_remove(&registry.dependents, class);
        VECTOR_FREE(list);
        free(list);
    }
    pthread_mutex_unlock(&jit_lock);
}

void registry_sweep(void) {
    lock_take(&jit_lock, LOCK_JIT);
    bool held_pin = registry.holds_pin;
    registry.holds_pin = false;
    /* Code that is retired during the handshake may be entered by a thread that has been inspected already. */
    for (CompiledCode *code = registry.all; code != NULL; code = code->next) {
        code->has_frames = code->state == CODE_IN_USE || parked_may_have_frames(code);
    }
    pthread_mutex_unlock(&jit_lock);

    safepoint_handshake(NULL, NULL, inspect_frames, NULL);

    lock_take(&jit_lock, LOCK_JIT);
    for (CompiledCode **link = &registry.all, *code; (code = *link) != NULL;) {
        if (code->has_frames || (held_pin && jit_options.perf_map)) {
            link = &code->next;
        } else {
            *link = code->next;
            remove_dependencies(code);
            parked_forget(code);
            code_free(code);
        }
    }
    pthread_mutex_unlock(&jit_lock);
    if (held_pin) {
        class_metadata_unpin();
    }
}
