/* Interpreter frames. They lie on the thread's interpreter stack, and a call between interpreted methods uses no C
 * stack:
 *
 *     ... caller's operands | arguments = the first locals | other locals | InterpreterFrame | operands ...
 *
 * Invariant: before anything that may reach a safepoint or throw, the running frame saves pc and sp. The references
 * are then those that the map at pc names, among the locals and the operands below sp. */
#pragma once

#include "vm/class/method.h"
#include "vm/frame/frame.h"

/* What makes leaving a frame more than a jump. */
typedef enum {
    FRAME_IS_OLDEST = 1 << 0, /* of its activation: it returns to C */
    FRAME_HOLDS_LOCK = 1 << 1,
    FRAME_GUARDS_CALLER = 1 << 2,
    FRAME_IS_REPLACED = 1 << 3, /* compiled code runs the rest of the method */
} FrameFlag;

typedef struct InterpreterFrame {
    struct InterpreterFrame *caller;
    Method *method;
    MethodBody *body;
    Slot *locals;
    const uint8_t *pc;    /* in body->quickened, at the start of the current instruction */
    Slot *sp;             /* the next free operand; during a call, the first argument */
    GcRef locked;         /* meaningful with FRAME_HOLDS_LOCK */
    uint32_t flags;       /* FrameFlag */
    uint32_t call_length; /* of the instruction that it is calling from */
    Slot operands[];
} InterpreterFrame;

typedef struct InterpreterActivation {
    Activation activation;
    InterpreterFrame *youngest; /* null until the first frame is complete */
    Slot *base;                 /* where that frame's locals start */
    struct InterpreterActivation *older;
} InterpreterActivation;

void interpreter_activation_push(Thread *thread, InterpreterActivation *activation);
void interpreter_activation_pop(Thread *thread, InterpreterActivation *activation);

static inline uint32_t frame_bci(const InterpreterFrame *frame) {
    return (uint32_t)(frame->pc - frame->body->quickened);
}

/* One slot more than the method asks for, to hold a call's appendix. */
static inline Slot *frame_end(Slot *locals, const MethodBody *body) {
    return ((InterpreterFrame *)(locals + body->max_locals))->operands + body->max_stack + 1;
}

/* Makes a frame above `locals`, leaving its pc and sp to be saved. */
ALWAYS_INLINE InterpreterFrame *frame_push(InterpreterActivation *activation, InterpreterFrame *caller, Method *method,
                                           MethodBody *body, Slot *locals) {
    InterpreterFrame *frame = (InterpreterFrame *)(locals + body->max_locals);
    frame->caller = caller;
    frame->method = method;
    frame->body = body;
    frame->locals = locals;
    frame->flags = caller == NULL ? FRAME_IS_OLDEST : 0;
    activation->youngest = frame;
    return frame;
}
