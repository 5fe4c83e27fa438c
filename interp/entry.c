/* The ways into the interpreter: a call from outside it, and deoptimisation. */
#include "gc/config.h"
#include "interp/loop.h"
#include "vm/engine.h"
#include "vm/exception.h"
#include "vm/thread/stacks.h"

#include "classfile/code/bytecode.h"
#include "vm/events.h"

#include <stdlib.h>

static InterpreterLoop chosen_loop(void) {
    if (UNLIKELY(inspect_is_debugging)) {
        return interpreter_loop_any;
    }
    if (gc_config.model == GC_MODEL_LRB) {
        return interpreter_loop_lrb;
    }
    return gc_config.barriers & GC_BARRIER_READ ? interpreter_loop_brooks : interpreter_loop_any;
}

MethodEntry interpreter_entry(void) {
    return interpreter_enter;
}

Slot interpreter_enter(Thread *thread, Method *method, Slot *arguments) {
    if (!exception_check_stack(thread)) {
        return SLOT_VOID;
    }
    InterpreterActivation activation;
    interpreter_activation_push(thread, &activation);
    /* The arguments must fit even past the stack's end. The loop checks for overflow. */
    if (UNLIKELY(activation.base > thread->interpreter_end)) {
        stacks_force_interpreter(thread, activation.base);
    }
    for (uint32_t i = 0; i < method->argument_slots; i++) {
        activation.base[i] = arguments[i];
    }
    Slot result = chosen_loop()(thread, &activation, method);
    interpreter_activation_pop(thread, &activation);
    return result;
}

static void rebuild_frame(Thread *thread, InterpreterActivation *activation, const ResumedFrame *resumed) {
    InterpreterFrame *caller = activation->youngest;
    Slot *locals = caller == NULL ? activation->base : caller->sp;
    MethodBody *body = method_body(resumed->method);
    if (frame_end(locals, body) > thread->interpreter_end) {
        stacks_force_interpreter(thread, frame_end(locals, body));
    }

    InterpreterFrame *frame = frame_push(activation, caller, resumed->method, body, locals);
    for (uint32_t i = 0; i < body->max_locals; i++) {
        locals[i] = resumed->locals[i];
    }
    for (uint32_t i = 0; i < resumed->stack_depth; i++) {
        frame->operands[i] = resumed->stack[i];
    }
    frame->sp = frame->operands + resumed->stack_depth;
    frame->pc = body->quickened + resumed->bci;
    frame->call_length = bytecode_length(body->code->bytes, resumed->bci);
    frame->locked = resumed->locked;
    frame->flags |= gc_ref_is_null(resumed->locked) ? 0 : FRAME_HOLDS_LOCK;
}

Slot interpreter_resume(Thread *thread, const ResumedFrame *frames, uint32_t count, ResumeMode mode, void *storage) {
    InterpreterActivation activation;
    interpreter_activation_push(thread, &activation);
    for (uint32_t i = 0; i < count; i++) {
        rebuild_frame(thread, &activation, &frames[i]);
    }
    free(storage);
    if (mode == RESUME_AFTER) {
        activation.youngest->pc += activation.youngest->call_length;
    }
    ASSERT(thread_has_exception(thread) == (mode == RESUME_THROW));
    Slot result = chosen_loop()(thread, &activation, NULL);
    interpreter_activation_pop(thread, &activation);
    return result;
}
