/* Verification by type inference (JVMS 4.10.2), for class files without stack maps: frames are merged at the start of
 * each block until none changes. Subroutines are inlined first, so what is verified is the very code that will run. */
#include "classfile/code/subroutines.h"
#include "classfile/verifier/state.h"

/* Memory is dearer than time. */
enum { STEPS_FOR_STORED_SLOT = 8, STEPS_FOR_INLINED_BYTE = 32 };

typedef struct {
    TypeFrame frame; /* its arrays are null until the block is reached */
    SlotType caught; /* for a handler, the merge of the types that it catches */
    bool is_pending;
} BlockState;

static void merge_locals(Verifier *verifier, BlockState *state) {
    TypeFrame *known = &state->frame;
    for (uint32_t local = 0; local < known->local_count; local++) {
        SlotType incoming = frame_local(&verifier->frame, local);
        if (incoming != known->locals[local]) {
            SlotType merged = verifier_merge(verifier, known->locals[local], incoming);
            state->is_pending |= merged != known->locals[local];
            known->locals[local] = merged;
        }
    }
    state->is_pending |= verifier->frame.this_is_uninitialized && !known->this_is_uninitialized;
    known->this_is_uninitialized |= verifier->frame.this_is_uninitialized;
}

static void merge_stack(Verifier *verifier, BlockState *state, const SlotType *stack, uint32_t depth) {
    TypeFrame *known = &state->frame;
    VERIFY(verifier, depth == known->depth, "Inconsistent stack height %u != %u", depth, known->depth);
    for (uint32_t slot = 0; slot < depth; slot++) {
        SlotType merged = verifier_merge(verifier, known->stack[slot], stack[slot]);
        if (merged == SLOT_TOP) {
            verifier_fail_type(verifier, "Mismatched stack types", stack[slot], known->stack[slot], NULL);
        }
        state->is_pending |= merged != known->stack[slot];
        known->stack[slot] = merged;
    }
}

/* Sends the current locals, with that stack, into a block. */
static void flow_into(Verifier *verifier, BlockState *state, const SlotType *stack, uint32_t depth) {
    const TypeFrame *frame = &verifier->frame;
    if (state->frame.locals != NULL) {
        verifier_spend(verifier, 1 + state->frame.local_count + depth);
        merge_locals(verifier, state);
        merge_stack(verifier, state, stack, depth);
        return;
    }
    verifier_spend(verifier, (uint64_t)(frame->local_count + depth) * STEPS_FOR_STORED_SLOT);
    state->frame = *frame;
    state->frame.locals = arena_copy(&verifier->arena, frame->locals, frame->local_count * sizeof(SlotType));
    state->frame.stack = arena_copy(&verifier->arena, stack, depth * sizeof(SlotType));
    state->frame.depth = depth;
    state->is_pending = true;
}

static void flow_into_handler(Verifier *verifier, void *states, const FlowBlock *handler) {
    BlockState *state = (BlockState *)states + (handler - verifier->flow->blocks);
    VERIFY(verifier, verifier->code->max_stack > 0, "Operand stack overflow");
    flow_into(verifier, state, &state->caught, 1);
}

static void adopt(Verifier *verifier, const TypeFrame *known) {
    TypeFrame *frame = &verifier->frame;
    verifier_spend(verifier, known->local_count + known->depth);
    memcpy(frame->locals, known->locals, known->local_count * sizeof(SlotType));
    memcpy(frame->stack, known->stack, known->depth * sizeof(SlotType));
    frame->local_count = known->local_count;
    frame->depth = known->depth;
    frame->this_is_uninitialized = known->this_is_uninitialized;
    verifier->locals_may_hold_new = true;
}

static void walk_block(Verifier *verifier, BlockState *states, uint32_t number) {
    const FlowBlock *block = &verifier->flow->blocks[number];
    states[number].is_pending = false;
    adopt(verifier, &states[number].frame);
    for (uint32_t bci = block->start; bci < block->end;) {
        verifier->bci = bci;
        bci = verifier_step(verifier, flow_into_handler, states).next_bci;
    }
    VERIFY(verifier,
           block->end < verifier->code->length ||
               (opcodes[verifier->code->bytes[block->last]].flags & BYTECODE_STOPS) != 0,
           "Falling off the end of the code");
    for (uint32_t i = 0; i < block->successor_count; i++) {
        flow_into(verifier, &states[block->successors[i]], verifier->frame.stack, verifier->frame.depth);
    }
}

static const Code *inline_subroutines(Verifier *verifier) {
    ClassFileError fault;
    const Code *code = code_without_subroutines(&verifier->arena, verifier->code, &fault);
    verifier->bci = 0;
    VERIFY(verifier, code != NULL, "%s", fault.message);
    if (code != verifier->code) {
        verifier_spend(verifier, (uint64_t)code->length * (STEPS_FOR_INLINED_BYTE + verifier->code->handler_count / 4));
    }
    return code;
}

static BlockState *new_states(Verifier *verifier) {
    const Flow *flow = verifier->flow;
    BlockState *states = ARENA_NEW(&verifier->arena, BlockState, flow->block_count);
    for (uint32_t i = 0; i < flow->code->handler_count; i++) {
        const ExceptionHandler *entry = &flow->code->handlers[i];
        BlockState *state = &states[flow->block_at[entry->handler]];
        SlotType caught = verifier_catch_type(verifier, entry);
        state->caught = state->caught == 0 ? caught : verifier_merge(verifier, state->caught, caught);
    }
    return states;
}

void verifier_infer_types(Verifier *verifier) {
    verifier_enter(verifier, inline_subroutines(verifier));
    const Flow *flow = verifier->flow;
    BlockState *states = new_states(verifier);
    flow_into(verifier, &states[0], NULL, 0);
    for (bool any_walked = true; any_walked;) {
        any_walked = false;
        verifier_spend(verifier, flow->order_count);
        for (uint32_t position = 0; position < flow->order_count; position++) {
            if (states[flow->order[position]].is_pending) {
                walk_block(verifier, states, flow->order[position]);
                any_walked = true;
            }
        }
    }
}
