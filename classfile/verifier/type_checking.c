/* Verification by type checking (JVMS 4.10.1): one pass, which trusts the declared frame wherever there is one, and
 * checks every way of getting there against it. */
#include "classfile/verifier/stack_map.h"

#include <stdio.h>

static bool holds_uninitialized_this(const DeclaredFrame *declared) {
    return declared->locals != NULL && declared->locals->holds_uninitialized_this;
}

static void check_slot(Verifier *verifier, SlotType found, SlotType declared, uint32_t target) {
    if (found != declared && !verifier_is_assignable(verifier, found, declared)) {
        char problem[64];
        snprintf(problem, sizeof(problem), "Inconsistent stackmap frames at branch target %u", target);
        verifier_fail_type(verifier, problem, found, declared, NULL);
    }
}

static const DeclaredFrame *frame_at(Verifier *verifier, const DeclaredFrame **frames, uint32_t target) {
    VERIFY(verifier, frames[target] != NULL, "Expecting a stackmap frame at branch target %u", target);
    return frames[target];
}

static void check_locals(Verifier *verifier, const DeclaredFrame *declared, uint32_t target) {
    verifier_spend(verifier, 1 + slot_list_count(declared->locals));
    for (const SlotList *slot = declared->locals; slot != NULL; slot = slot->before) {
        check_slot(verifier, frame_local(&verifier->frame, slot->count - 1), slot->type, target);
    }
    VERIFY(verifier, !verifier->frame.this_is_uninitialized || holds_uninitialized_this(declared),
           "Inconsistent stackmap frames at branch target %u: this is not initialized yet", target);
}

static void check_stack(Verifier *verifier, const SlotType *stack, uint32_t depth, const DeclaredFrame *declared,
                        uint32_t target) {
    verifier_spend(verifier, depth);
    VERIFY(verifier, depth == slot_list_count(declared->stack),
           "Inconsistent stackmap frames at branch target %u: the stack has %u slots, not %u", target, depth,
           slot_list_count(declared->stack));
    for (const SlotList *slot = declared->stack; slot != NULL; slot = slot->before) {
        check_slot(verifier, stack[slot->count - 1], slot->type, target);
    }
}

static void check_edge(Verifier *verifier, const DeclaredFrame **frames, uint32_t target) {
    const DeclaredFrame *declared = frame_at(verifier, frames, target);
    check_locals(verifier, declared, target);
    check_stack(verifier, verifier->frame.stack, verifier->frame.depth, declared, target);
}

static void check_handler_locals(Verifier *verifier, void *frames, const FlowBlock *handler) {
    check_locals(verifier, frame_at(verifier, frames, handler->start), handler->start);
}

static void check_handler_stacks(Verifier *verifier, const DeclaredFrame **frames) {
    for (uint32_t i = 0; i < verifier->code->handler_count; i++) {
        const ExceptionHandler *entry = &verifier->code->handlers[i];
        SlotType caught = verifier_catch_type(verifier, entry);
        verifier->bci = entry->handler;
        check_stack(verifier, &caught, 1, frame_at(verifier, frames, entry->handler), entry->handler);
    }
}

static void adopt(Verifier *verifier, const DeclaredFrame *declared) {
    TypeFrame *frame = &verifier->frame;
    frame->local_count = slot_list_count(declared->locals);
    frame->depth = slot_list_count(declared->stack);
    frame->this_is_uninitialized = holds_uninitialized_this(declared);
    verifier_spend(verifier, frame->local_count + frame->depth);
    verifier->locals_changed = true;
    verifier->locals_may_hold_new = false;
    for (const SlotList *slot = declared->locals; slot != NULL; slot = slot->before) {
        frame->locals[slot->count - 1] = slot->type;
        verifier->locals_may_hold_new |= slot_tag(slot->type) == SLOT_TAG_NEW;
    }
    for (const SlotList *slot = declared->stack; slot != NULL; slot = slot->before) {
        frame->stack[slot->count - 1] = slot->type;
    }
}

void verifier_check_types(Verifier *verifier) {
    const Code *code = verifier->code;
    verifier_enter(verifier, code);
    const DeclaredFrame **frames = stack_map_read(verifier);
    check_handler_stacks(verifier, frames);
    bool falls_through = true;
    for (uint32_t bci = 0; bci < code->length;) {
        verifier->bci = bci;
        if (frames[bci] != NULL) {
            if (falls_through) {
                check_edge(verifier, frames, bci);
            }
            adopt(verifier, frames[bci]);
        } else {
            VERIFY(verifier, falls_through, "Expecting a stack map frame");
        }
        Bytecode bytecode = verifier_step(verifier, check_handler_locals, frames);
        for (uint32_t i = bytecode_target_count(code->bytes, bci); i-- > 0;) {
            check_edge(verifier, frames, bytecode_target_at(code->bytes, bci, i));
        }
        falls_through = (opcodes[bytecode.opcode].flags & BYTECODE_STOPS) == 0;
        bci = bytecode.next_bci;
    }
    VERIFY(verifier, !falls_through, "Control flow falls through code end");
}
