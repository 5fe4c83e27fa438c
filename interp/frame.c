/* Lets the VM walk interpreter frames and find their references. */
#include "interp/frame.h"

#include "vm/continuation/frozen.h"

static bool first_frame(FrameCursor *cursor) {
    cursor->frame = ((InterpreterActivation *)cursor->activation)->youngest;
    return cursor->frame != NULL;
}

static bool next_frame(FrameCursor *cursor) {
    cursor->frame = ((InterpreterFrame *)cursor->frame)->caller;
    return cursor->frame != NULL;
}

static void visit_roots(const FrameCursor *cursor, GcRootVisitor *visitor) {
    InterpreterFrame *frame = cursor->frame;
    frame_visit_class(frame->method->holder, visitor);
    if (frame->flags & FRAME_HOLDS_LOCK) {
        visitor->visit(visitor, &frame->locked);
    }
    if (frame->flags & FRAME_IS_REPLACED) {
        return;
    }
    ReferenceMap map = reference_map_at(method_reference_maps(frame->body), frame_bci(frame));
    for (uint32_t i = 0; i < map.local_count; i++) {
        if (reference_map_has_local(&map, i)) {
            visitor->visit(visitor, &frame->locals[i].ref);
        }
    }
    for (uint32_t i = 0; frame->operands + i < frame->sp; i++) {
        if (reference_map_has_stack_slot(&map, i)) {
            visitor->visit(visitor, &frame->operands[i].ref);
        }
    }
}

static bool describe(const FrameCursor *cursor, uint32_t depth, JavaFrame *described) {
    const InterpreterFrame *frame = cursor->frame;
    *described = (JavaFrame){frame->method, frame_bci(frame)};
    return depth == 0 && !(frame->flags & FRAME_IS_REPLACED);
}

static void guard_caller(const FrameCursor *cursor) {
    ((InterpreterFrame *)cursor->frame)->flags |= FRAME_GUARDS_CALLER;
}

/* A replaced frame's successor has just been frozen, and takes its lock over. */
static void freeze_frame(const InterpreterFrame *frame, Freezer *freezer) {
    if (!(frame->flags & FRAME_IS_REPLACED)) {
        freezer_begin_frame(freezer, frame->method, frame_bci(frame), (uint32_t)(frame->sp - frame->operands));
        for (uint32_t i = 0; i < frame->body->max_locals; i++) {
            freezer_add_slot(freezer, frame->locals[i]);
        }
        for (const Slot *operand = frame->operands; operand != frame->sp; operand++) {
            freezer_add_slot(freezer, *operand);
        }
    }
    if (frame->flags & FRAME_HOLDS_LOCK) {
        freezer_add_lock(freezer, frame->locked);
    }
}

static bool freeze(Activation *activation, Freezer *freezer) {
    for (InterpreterFrame *frame = ((InterpreterActivation *)activation)->youngest; frame != NULL;
         frame = frame->caller) {
        freeze_frame(frame, freezer);
    }
    return true;
}

static const ActivationKind interpreter_kind = {first_frame, next_frame, visit_roots, describe, guard_caller, freeze};

void interpreter_activation_push(Thread *thread, InterpreterActivation *activation) {
    InterpreterActivation *older = thread->interpreter_activation;
    activation->older = older;
    activation->youngest = NULL;
    /* An activation with no frame yet may be holding the arguments of its first. */
    activation->base = older == NULL             ? thread->interpreter_base
                       : older->youngest == NULL ? older->base + MAX_ARGUMENT_SLOTS
                                                 : frame_end(older->youngest->locals, older->youngest->body);
    thread->interpreter_activation = activation;
    activation_push(thread, &activation->activation, &interpreter_kind);
}

void interpreter_activation_pop(Thread *thread, InterpreterActivation *activation) {
    thread->interpreter_activation = activation->older;
    activation_pop(thread, &activation->activation);
}
