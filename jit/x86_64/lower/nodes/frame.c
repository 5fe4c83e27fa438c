/* Entering and leaving a method, and the polls in between.
 * Invariant: the checks at the entry come before the frame exists, so they need no site. A method that fails one is
 * called again, by jit_call_after_check. */
#include "jit/options.h"
#include "jit/x86_64/lower/internal.h"
#include "jit/x86_64/stubs/adapters.h"

/* Points at the arguments in the caller's frame, or at the interpreter's locals. */
#define INCOMING RAX

static bool is_loop_entry(const Generator *g) {
    return g->code->entry_bci != JIT_METHOD_ENTRY;
}

static Location parameter_place(const Generator *g, const IrNode *parameter) {
    if (is_loop_entry(g)) {
        return location_of_slot(parameter->parameter.slot);
    }
    ArgumentPlaces places = {0};
    const char *shape = g->code->adapters->shape->text;
    Location place = 0;
    for (uint32_t i = 0; i <= parameter->parameter.position; i++) {
        place = argument_next(&places, shape_is_floating(shape[i]));
    }
    return place;
}

static void load_parameter(Generator *g, const IrNode *parameter, uint32_t slot) {
    IrRef ref = ir_ref(g->graph, parameter);
    RegisterSet free = registers_for_type(parameter->type) & ~g->taken & ~REGISTER_BIT(INCOMING);
    Register reg = free != 0 ? prefer_register(g, ref, free) : SCRATCH;
    asm_load(&g->assembler, width_of(parameter), reg, at(INCOMING, (int32_t)(slot * SLOT_SIZE)));
    g->reads_incoming = true;
    if (free != 0) {
        hold_in_register(g, ref, reg);
    } else {
        hold_in_slot(g, ref, prefer_slot(g, ref));
        lower_move(g, location_of_slot(g->values[ref].slot), SCRATCH);
    }
}

void lower_parameters(Generator *g) {
    /* Those in registers are noted first, so that loading the others does not overwrite them. */
    for (int is_in_memory = 0; is_in_memory <= 1; is_in_memory++) {
        IR_EACH_NODE (node, g->graph, g->block) {
            if (node->operation != IR_PARAMETER || value_of(g, node)->use_count == 0) {
                continue;
            }
            Location place = parameter_place(g, node);
            if (is_in_memory && location_is_slot(place)) {
                load_parameter(g, node, location_slot(place));
            } else if (!is_in_memory && !location_is_slot(place)) {
                hold_in_register(g, ir_ref(g->graph, node), (Register)place);
            }
        }
    }
}

static void compare_with_poll(Assembler *a) {
    asm_binary(a, X86_CMP, 8, RSP, AT_FIELD(THREAD_REGISTER, Thread, poll));
}

/* Leaves the sign flag set once the countdown has run out. */
static void count_down(Generator *g) {
    asm_unary(&g->assembler, X86_DEC, 4, at_pointer(g, &g->code->countdown));
}

void lower_poll(Generator *g) {
    Assembler *a = &g->assembler;
    SlowPath path = slow_path_create(g);
    asm_comment(a, "poll");
    if (g->counts) {
        count_down(g);
        asm_jump(a, IF_SIGN, path.start);
    }
    compare_with_poll(a);
    /* This way round, the jump goes straight to the loop's header if nothing else comes before that. */
    if (!jit_options_stress_safepoints()) {
        asm_jump(a, IF_ABOVE_EQUAL, path.resume);
    }
    asm_jump(a, ALWAYS, path.start);
    slow_path_resume_and_begin(g, &path);
    asm_call(a, stubs.poll);
    site_add(g, SITE_SAVES_REGISTERS);
    slow_path_end(g, &path);
}

void lower_return(Generator *g) {
    if (g->node->input_count > 0) {
        bool is_floating = ir_is_floating_type(input_of(g, g->node, 0)->type);
        copy_value(g, is_floating ? FLOATING_RESULT_REGISTER : RESULT_REGISTER, g->node->inputs[0]);
    }
}

void lower_unwind(Generator *g) {
    Register exception = use_register(g, g->node->inputs[0]);
    asm_store(&g->assembler, 8, AT_FIELD(THREAD_REGISTER, Thread, exception), exception);
}

void lower_exception(Generator *g) {
    Operand pending = AT_FIELD(THREAD_REGISTER, Thread, exception);
    asm_load(&g->assembler, 8, define_apart(g), pending);
    asm_immediate(&g->assembler, X86_STORE, 8, pending, 0);
}

static void emit_entry_checks(Generator *g) {
    Assembler *a = &g->assembler;
    if (g->counts) {
        count_down(g);
        asm_jump_out(a, IF_SIGN, g->code->adapters->check_failed);
    }
    /* Only calls can make the stack deep, or take long without a loop. */
    if (g->calls_java) {
        asm_comment(a, "stack check and poll");
        compare_with_poll(a);
        asm_jump_out(a, IF_BELOW, g->code->adapters->check_failed);
    }
}

static void adjust_stack(Generator *g, Opcode opcode) {
    if (g->code->frame_size > 0) {
        asm_immediate(&g->assembler, opcode, 8, in_register(RSP), (int32_t)g->code->frame_size);
    }
}

static void emit_prologue(Generator *g) {
    Assembler *a = &g->assembler;
    asm_switch(a, &g->prologue);
    if (is_loop_entry(g)) {
        asm_move(a, INCOMING, RECEIVER_REGISTER);
    } else {
        emit_entry_checks(g);
        if (g->reads_incoming) {
            asm_binary(a, X86_LEA, 8, INCOMING, at(RSP, sizeof(void *)));
        }
    }
    adjust_stack(g, X86_SUB);
    asm_jump(a, ALWAYS, info_of(g, g->graph->entry)->label);
}

void lower_frame(Generator *g) {
    Assembler *a = &g->assembler;
    if (g->needs_frame || g->slots.count > FIRST_ARGUMENT_SLOT) {
        g->code->frame_size =
            (uint32_t)(align_up(g->slots.count * SLOT_SIZE + sizeof(void *), STACK_ALIGNMENT) - sizeof(void *));
    }
    emit_prologue(g);
    VECTOR_EACH (block, &g->order) {
        IrOperation ending = node_at(g, (*block)->last)->operation;
        if (ending != IR_RETURN && ending != IR_UNWIND) {
            continue;
        }
        asm_switch(a, &info_of(g, *block)->section);
        adjust_stack(g, X86_ADD);
        if (ending == IR_RETURN) {
            asm_plain(a, X86_RET);
        } else {
            asm_jump_out(a, ALWAYS, stubs.unwind);
        }
    }
}
