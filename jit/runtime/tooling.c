/* Takes methods out of compiled code for inspect/. */
#include "jit/runtime/tooling.h"

#include "base/lock.h"
#include "jit/ir/options.h"
#include "jit/runtime/code/registry.h"
#include "jit/runtime/stack/deoptimize.h"
#include "jit/runtime/stack/frames.h"
#include "jit/runtime/stack/parked.h"
#include "jit/runtime/tiering/queue.h"
#include "vm/thread/safepoint.h"

void jit_serve_debugger(void) {
    jit_pass_options.serves_debugger = true;
    jit_pass_options.analyzes_escapes = false;
}

static void catch_up(Thread *thread, UNUSED void *context) {
    gc_thread_catch_up(&thread->gc);
}

void jit_stop_world(Thread *thread, const char *operation) {
    safepoint_enter_safe(thread);
    queue_hold();
    safepoint_stop_world(operation);
    safepoint_each_stopped(catch_up, NULL);
}

void jit_resume_world(Thread *thread) {
    safepoint_resume_world();
    queue_release();
    safepoint_leave_safe(thread);
}

void jit_replace_methods(const Class *class, Method *const *copies) {
    lock_take(&jit_lock, LOCK_JIT);
    queue_forget_class(class); /* a task for a loop names a place in the old code */
    for (CompiledCode *code = registry_all_code(); code != NULL; code = code->next) {
        for (Method **method = code->methods; method < code->methods + code->method_count; method++) {
            size_t index = (size_t)(*method - class->methods);
            if (index < class->method_count && copies[index] != NULL) {
                copies[index]->body->has_been_frozen |= parked_may_have_frames(code);
                __atomic_store_n(method, copies[index], __ATOMIC_RELEASE);
            }
        }
    }
    pthread_mutex_unlock(&jit_lock);
}

static void trap_if_invalid(CompiledCode *code, void **sp) {
    if (code->state == CODE_INVALID) {
        frame_set_trap(sp);
    }
}

static void trap_invalid_frames(Thread *thread, UNUSED void *context) {
    frames_each(thread, trap_if_invalid);
}

void jit_withdraw_marked_methods(void) {
    lock_take(&jit_lock, LOCK_JIT);
    for (CompiledCode *code = registry_all_code(); code != NULL; code = code->next) {
        for (uint32_t index = 0; code->state != CODE_INVALID && index < code->method_count; index++) {
            if (code->methods[index]->inspection != 0) {
                registry_withdraw(code, "changed by an agent");
            }
        }
    }
    pthread_mutex_unlock(&jit_lock);
    safepoint_each_stopped(trap_invalid_frames, NULL);
}

static void trap(UNUSED CompiledCode *code, void **sp) {
    frame_set_trap(sp);
}

void jit_trap_frames(Thread *thread) {
    frames_each(thread, trap);
}

bool jit_owns_frame(const FrameCursor *cursor) {
    return cursor->activation->kind == &compiled_activation_kind;
}

void jit_each_method_in_frames(Thread *thread, void (*action)(const Method *method, void *context), void *context) {
    FrameCursor cursor;
    for (bool more = frame_first(thread, &cursor); more; more = frame_next(&cursor)) {
        const CompiledCode *code = jit_owns_frame(&cursor) ? frame_at(cursor.frame).code : NULL;
        for (uint32_t index = 0; code != NULL && index < code->method_count; index++) {
            action(code->methods[index], context);
        }
    }
}

bool jit_read_local(Thread *observer, const FrameCursor *cursor, uint32_t depth, uint32_t local, Slot *value) {
    CompiledFrame frame = frame_at(cursor->frame);
    SiteState state = site_read_state(frame.code, frame.site.state);
    for (; depth > 0; depth--) {
        state = site_read_state(frame.code, state.caller);
    }
    return deoptimize_peek(observer, &frame, &state, local, value);
}
