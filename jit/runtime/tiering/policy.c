/* The tiering policy. A method is interpreted until its countdown runs out, then compiled quickly, with a countdown of
 * its own, and then optimised. A loop that keeps running in a lower tier gets an entry of its own.
 * Invariant: each discard makes a method wait longer for its next compilation, so compiling takes a bounded share of
 * the time. No method is ever given up: one that keeps guessing wrong stops making that kind of guess. */
#include "jit/runtime/tiering/policy.h"

#include "base/lock.h"
#include "jit/options.h"
#include "jit/pipeline.h"
#include "jit/runtime/code/constants.h"
#include "jit/runtime/code/registry.h"
#include "jit/runtime/tiering/ageing.h"
#include "jit/runtime/tiering/report.h"
#include "jit/target.h"
#include "vm/options/options.h"

enum {
    RECHECK_EVENTS = 1000, /* between two looks at a method that waits in the queue */
    REPROFILE_EVENTS = 200,
    REMEMBERED_CALLS = 20000,
    MOST_DOUBLINGS = 10,
    MOST_WRONG_GUESSES = 16, /* of one kind */
    MOST_LOST_CLASSES = 4,
    HARMLESS_TRAP_LIMIT = 200,
    HOTSPOT_OPTIMIZING_LEVEL = 4,
};

static JitLevel top_level(void) {
    return jit_options.stop_at_level == HOTSPOT_OPTIMIZING_LEVEL ? JIT_LEVEL_OPTIMIZING : JIT_LEVEL_QUICK;
}

static uint8_t *refusals(CompileTask task) {
    MethodState *state = registry_state(task.method);
    return task.entry_bci == JIT_METHOD_ENTRY ? &state->refused_levels : &state->refused_loop_levels;
}

static bool is_possible(CompileTask task) {
    return task.method->inspection == 0 && task.level <= top_level() && !(*refusals(task) & 1 << task.level);
}

/* Even a method that has been optimised before starts again with quick code: that is ready sooner, and gathers the
 * profile that the last optimisation lacked. Settles for the other level if it must. False if neither can be had. */
static bool request_first_code(Thread *thread, Method *method, int32_t entry_bci) {
    CompileTask task = {method, entry_bci, jit_options.is_tiered ? JIT_LEVEL_QUICK : JIT_LEVEL_OPTIMIZING};
    if (!is_possible(task)) {
        task.level = task.level == JIT_LEVEL_QUICK ? JIT_LEVEL_OPTIMIZING : JIT_LEVEL_QUICK;
    }
    if (!is_possible(task)) {
        return false;
    }
    queue_request(thread, task, RECHECK_EVENTS);
    return true;
}

static bool request_method(Thread *thread, Method *method) {
    return registry_state(method)->code != NULL || request_first_code(thread, method, JIT_METHOD_ENTRY);
}

void policy_method_is_hot(Thread *thread, Method *method) {
    lock_take(&jit_lock, LOCK_JIT);
    method_body(method)->countdown = RECHECK_EVENTS;
    if (!request_method(thread, method) && registry_state(method)->refused_loop_levels != 0) {
        method_body(method)->countdown = INT32_MAX;
    }
    pthread_mutex_unlock(&jit_lock);
}

/* Set by policy_loop_is_hot. The interpreter calls enter_loop before its next safepoint, so the code is still there. */
static _Thread_local CompiledCode *chosen_loop;

static Slot enter_loop(Thread *thread, Method *method UNUSED, Slot *locals) {
    Method stand_in;
    atomic_init(&stand_in.compiled_entry, (void *)chosen_loop->start);
    thread->running_loops++;
    Slot result =
        ((MethodEntry)chosen_loop->adapters->into_compiled)(thread, &stand_in, &(Slot){.j = (intptr_t)locals});
    thread->running_loops--;
    return result;
}

/* A loop that deoptimises and is entered again nests deeper each time, and must not use up the stack that way. */
static bool has_stack_to_spare(const Thread *thread) {
    enum { NEEDED = 16 * KB, HARMLESS_NESTING = 32 };
    size_t needed = thread->running_loops < HARMLESS_NESTING ? NEEDED : vm_options.stack_size / 2;
    return (uintptr_t)__builtin_frame_address(0) > thread->stack_limit + needed;
}

static void request_loop(Thread *thread, Method *method, uint32_t bci) {
    MethodState *state = registry_state(method);
    state->loop_events += RECHECK_EVENTS;
    if (state->loop_events >= jit_options.loop_threshold && jit_options.replaces_loops) {
        request_first_code(thread, method, (int32_t)bci);
    }
}

LoopEntry policy_loop_is_hot(Thread *thread, Method *method, uint32_t bci) {
    MethodBody *body = method_body(method);
    lock_take(&jit_lock, LOCK_JIT);
    body->countdown = (int32_t)MIN(RECHECK_EVENTS, jit_options.loop_threshold);
    if (body->invocations > 1) {
        request_method(thread, method);
    }
    /* While this thread waited for the compiler, a redefinition may have made the bci meaningless. */
    if (method->body == body && registry_loop_entry(method, (int32_t)bci) == NULL) {
        request_loop(thread, method, bci);
    }
    chosen_loop = registry_loop_entry(method, (int32_t)bci);
    if (chosen_loop != NULL) {
        constants_prepare_entry(thread, chosen_loop);
    }
    pthread_mutex_unlock(&jit_lock);
    return chosen_loop != NULL && has_stack_to_spare(thread) ? enter_loop : NULL;
}

static void request_optimized(Thread *thread, CompiledCode *code, int32_t entry_bci) {
    CompileTask task = {code->method, entry_bci, JIT_LEVEL_OPTIMIZING};
    code->countdown = is_possible(task) ? 4 * RECHECK_EVENTS : INT32_MAX;
    if (is_possible(task)) {
        queue_request(thread, task, 4 * RECHECK_EVENTS);
    }
}

void policy_optimize_again(Method *method) {
    const CompiledCode *code = registry_state(method)->code;
    CompileTask task = {method, JIT_METHOD_ENTRY, JIT_LEVEL_OPTIMIZING};
    if (code != NULL && code->level == JIT_LEVEL_OPTIMIZING && is_possible(task)) {
        queue_add(task, RECHECK_EVENTS);
    }
}

void policy_check_quick_method(Thread *thread, Method *method) {
    lock_take(&jit_lock, LOCK_JIT);
    CompiledCode *code = registry_state(method)->code;
    if (code != NULL && code->countdown < 0) {
        request_optimized(thread, code, JIT_METHOD_ENTRY);
    }
    pthread_mutex_unlock(&jit_lock);
}

bool policy_quick_loop_is_hot(Thread *thread, const CompiledFrame *frame) {
    CompiledCode *code = frame->code;
    if (code->state == CODE_INVALID) {
        return false; /* the frame is about to deoptimise, and its method may have other code by now */
    }
    SiteState loop = site_read_state(code, frame->site.state);
    /* A frame that is still looping after its code has been replaced needs a way out. */
    bool is_stuck = (code->state != CODE_IN_USE || code->entry_bci != JIT_METHOD_ENTRY) && loop.caller == 0 &&
                    loop.stack_depth == 0 && jit_options.replaces_loops;
    lock_take(&jit_lock, LOCK_JIT);
    const CompiledCode *entry = is_stuck ? registry_loop_entry(code->method, (int32_t)loop.bci) : NULL;
    bool leaves = entry != NULL && entry->level == JIT_LEVEL_OPTIMIZING;
    code->countdown = 4 * RECHECK_EVENTS;
    if (leaves) {
        method_body(code->method)->countdown = 1;
    } else if (is_stuck && (code->overruns += 4 * RECHECK_EVENTS) > 4 * jit_options.optimize_threshold) {
        request_optimized(thread, code, (int32_t)loop.bci);
    } else if (code == registry_state(code->method)->code) {
        request_optimized(thread, code, JIT_METHOD_ENTRY);
    }
    pthread_mutex_unlock(&jit_lock);
    return leaves;
}

void policy_note_discard(const CompiledCode *code) {
    MethodState *state = registry_state(code->method);
    state->discards += state->discards < UINT16_MAX;
    state->loop_events = (uint32_t)jit_options.loop_threshold / 2;
    profile_age(method_body(code->method), REMEMBERED_CALLS);
    /* The interpreter gets time to see the new paths. */
    int64_t wait = MIN(REPROFILE_EVENTS, 2 * jit_options.compile_threshold);
    unsigned doublings = jit_options.in_background ? state->discards / 4 : state->discards;
    method_body(code->method)->countdown = (int32_t)(wait << MIN(doublings, MOST_DOUBLINGS));
}

void policy_note_lost_class(const CompiledCode *code) {
    MethodState *state = registry_state(code->method);
    state->lost_classes += code->state == CODE_IN_USE && state->lost_classes < MOST_LOST_CLASSES;
}

bool jit_keeps_losing_classes(const Method *method) {
    const MethodState *state = registry_state_if_any(method);
    return state != NULL && state->lost_classes >= MOST_LOST_CLASSES;
}

bool jit_keeps_failing(const Method *method, IrReason reason) {
    const MethodState *state = registry_state_if_any(method);
    return state != NULL && state->wrong_guesses[reason] >= MOST_WRONG_GUESSES;
}

void policy_note_trap(const CompiledFrame *frame) {
    CompiledCode *code = frame->code;
    SiteState state = site_read_state(code, frame->site.state);
    lock_take(&jit_lock, LOCK_JIT);
    uint32_t limit = HARMLESS_TRAP_LIMIT << MIN(registry_state(code->method)->discards, MOST_DOUBLINGS);
    if (!(frame->site.flags & SITE_KEEPS_CODE) || ++code->harmless_traps > limit) {
        registry_note_failure(state.method, state.bci, frame->site.reason);
        if (code->state == CODE_IN_USE) {
            char *why = report_trap(frame->site.reason, state.method, state.bci);
            registry_retire(code, why);
            policy_note_discard(code);
            registry_state(code->method)->wrong_guesses[frame->site.reason] +=
                !jit_keeps_failing(code->method, frame->site.reason);
            free(why);
        }
    }
    pthread_mutex_unlock(&jit_lock);
}

bool policy_counts(CompileTask task) {
    return task.level < top_level();
}

void policy_refuse(CompileTask task) {
    lock_take(&jit_lock, LOCK_JIT);
    *refusals(task) |= 1 << task.level;
    pthread_mutex_unlock(&jit_lock);
}

void policy_postpone(CompileTask task) {
    enum { WAIT = 1000 * RECHECK_EVENTS };
    lock_take(&jit_lock, LOCK_JIT);
    CompiledCode *code = registry_state(task.method)->code;
    if (code != NULL) {
        code->countdown = WAIT;
    }
    method_body(task.method)->countdown = WAIT;
    queue_request_sweep();
    pthread_mutex_unlock(&jit_lock);
}
