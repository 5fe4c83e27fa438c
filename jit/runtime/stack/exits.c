/* The slow paths of compiled code, and the unwinding of its frames.
 * Invariant: no frame runs again, or has its values read, before the trap on it has been served. */
#include "jit/runtime/stack/exits.h"

#include "base/lock.h"
#include "gc/gc.h"
#include "jit/options.h"
#include "jit/runtime/code/constants.h"
#include "jit/runtime/code/registry.h"
#include "jit/runtime/stack/deoptimize.h"
#include "jit/runtime/tiering/policy.h"
#include "jit/target.h"
#include "vm/call.h"
#include "vm/events.h"
#include "vm/exception.h"
#include "vm/frame/native_frame.h"
#include "vm/frame/watermark.h"
#include "vm/monitor/monitor.h"
#include "vm/object/array.h"
#include "vm/thread/safepoint.h"

static GcRef reference_in(const SavedRegisters *saved, Register reg) {
    return (GcRef){(char *)saved->registers[reg]};
}

static bool is_invalid(const CompiledCode *code) {
    return atomic_load_explicit(&code->state, memory_order_relaxed) == CODE_INVALID;
}

/* For the stress flags: true at one call in `interval`, on average, and at no fixed stride that a loop could dodge. */
static bool is_time(int64_t interval) {
    static _Thread_local uint64_t random = 1;
    random = random * 6364136223846793005U + 1442695040888963407U;
    return (int64_t)(random >> 33) % interval == 0;
}

static bool wants_stress_deoptimization(void) {
    return UNLIKELY(jit_options.deoptimize_a_lot) && is_time(jit_options.deoptimize_interval);
}

static void set_trap(CompiledCode *code UNUSED, void **sp) {
    frame_set_trap(sp);
}

static void stress(Thread *thread) {
    if (UNLIKELY(jit_options.collect_a_lot) && is_time(jit_options.collect_interval)) {
        gc_collect(&thread->gc);
    }
    if (UNLIKELY(jit_options.deoptimize_a_lot)) {
        frame_set_trap(((CompiledActivation *)thread->activation)->youngest);
        if (is_time(jit_options.deoptimize_interval)) {
            frames_each(thread, set_trap);
        }
    }
}

void **exit_unwind(Thread *thread, SavedRegisters *saved) {
    for (void **sp = frame_above(saved);;) {
        ((CompiledActivation *)thread->activation)->youngest = sp;
        if (frame_clear_trap(sp)) {
            watermark_reached(thread);
        }
        CompiledFrame frame = frame_at(sp);
        if (frame.code == NULL) {
            return sp - 1; /* the adapter returns with the exception pending */
        }
        if (frame.site.flags & SITE_THROW_DEOPTIMIZES) {
            policy_note_trap(&frame);
            return deoptimize(thread, saved, &frame, RESUME_THROW);
        }
        if (UNLIKELY(thread->is_traced || inspect_reports_exceptions)) {
            return deoptimize(thread, saved, &frame, RESUME_THROW);
        }
        if (frame.site.flags & SITE_HAS_LANDING) {
            const CompiledCode *code = frame.code;
            if (is_invalid(code) || wants_stress_deoptimization()) {
                return deoptimize(thread, saved, &frame, RESUME_THROW);
            }
            sp[-1] = (void *)code_landing(code, sp[-1]);
            return sp - 1;
        }
        sp = frame_caller(&frame);
    }
}

static void **go_back(Thread *thread, SavedRegisters *saved) {
    return thread_has_exception(thread) ? exit_unwind(thread, saved) : &saved->return_address;
}

static ResumeMode own_mode(const CompiledFrame *frame) {
    return site_read_state(frame->code, frame->site.state).mode;
}

void **exit_trap(Thread *thread, SavedRegisters *saved) {
    CompiledFrame frame = frame_at(frame_above(saved));
    policy_note_trap(&frame);
    return deoptimize(thread, saved, &frame, own_mode(&frame));
}

void **exit_return_trap(Thread *thread, SavedRegisters *saved) {
    watermark_reached(thread);
    CompiledFrame frame = frame_at(frame_above(saved));
    if (is_invalid(frame.code) || thread->is_traced || wants_stress_deoptimization()) {
        return deoptimize(thread, saved, &frame, own_mode(&frame));
    }
    return &saved->return_address;
}

void **exit_poll(Thread *thread, SavedRegisters *saved) {
    stress(thread);
    safepoint_poll(thread);
    CompiledFrame frame = frame_at(frame_above(saved));
    if (frame.code->countdown < 0 && policy_quick_loop_is_hot(thread, &frame)) {
        if (frame_clear_trap(frame.sp)) {
            watermark_reached(thread);
        }
        return deoptimize(thread, saved, &frame, own_mode(&frame));
    }
    return &saved->return_address;
}

void **exit_new_instance(Thread *thread, SavedRegisters *saved) {
    stress(thread);
    saved->registers[SCRATCH] = (uintptr_t)object_new(thread, (Class *)saved->registers[SCRATCH]).address;
    return go_back(thread, saved);
}

void **exit_new_array(Thread *thread, SavedRegisters *saved) {
    uint64_t request = saved->registers[SCRATCH];
    stress(thread);
    GcRef array = array_new(thread, (Class *)(request & UINT32_MAX), (int32_t)(request >> 32));
    saved->registers[SCRATCH] = (uintptr_t)array.address;
    return go_back(thread, saved);
}

void **exit_monitor_enter(Thread *thread, SavedRegisters *saved) {
    GcRef object = reference_in(saved, SCRATCH);
    if (!monitor_try_enter(thread, object)) {
        CompiledFrame frame = frame_at(frame_above(saved));
        monitor_enter_for_frame(thread, object, own_mode(&frame));
    }
    stress(thread);
    return &saved->return_address;
}

static void **go_into(SavedRegisters *saved, Method *callee) {
    saved->registers[METHOD_REGISTER] = (uintptr_t)callee;
    saved->detour = atomic_load_explicit(&callee->compiled_entry, memory_order_acquire);
    return &saved->detour;
}

void **exit_link_call(Thread *thread UNUSED, SavedRegisters *saved) {
    Method *callee = (Method *)saved->registers[METHOD_REGISTER];
    void *unlinked = compiler_hooks->call_stub;
    atomic_compare_exchange_strong(&callee->compiled_entry, &unlinked, (void *)adapters_first_entry(callee));
    return go_into(saved, callee);
}

void **exit_enter_armed(Thread *thread, SavedRegisters *saved) {
    Method *callee = (Method *)saved->registers[METHOD_REGISTER];
    lock_take(&jit_lock, LOCK_JIT);
    CompiledCode *code = registry_state(callee)->code;
    if (code != NULL) {
        constants_prepare_entry(thread, code);
    }
    saved->detour = code != NULL ? (void *)code->start : callee->compiled_entry;
    pthread_mutex_unlock(&jit_lock);
    return &saved->detour;
}

/* Nothing keeps the arguments alive here, but selection is a safepoint only when it fails, and then they are dead. */
void **exit_select_method(Thread *thread, SavedRegisters *saved) {
    Method *resolved = (Method *)saved->registers[SCRATCH];
    Method *callee = method_select(thread, resolved, class_of(reference_in(saved, RECEIVER_REGISTER)));
    return callee == NULL ? exit_unwind(thread, saved) : go_into(saved, callee);
}

Slot jit_call_after_check(Thread *thread, Method *method, Slot *arguments) {
    if (!exception_check_stack(thread)) {
        return SLOT_VOID;
    }
    /* In the stack's reserve, compiled code would only fail its check again. */
    if ((uintptr_t)__builtin_frame_address(0) < thread->stack_limit) {
        return method_default_entry(method)(thread, method, arguments);
    }
    NativeFrame holder;
    native_frame_hold_arguments(thread, &holder, method, arguments);
    policy_check_quick_method(thread, method);
    safepoint_poll(thread);
    activation_pop(thread, &holder.activation);
    return call_on_behalf(thread, method, arguments);
}
