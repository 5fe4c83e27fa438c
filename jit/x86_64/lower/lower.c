/* Passes each node to the code that emits it. */
#include "jit/x86_64/lower/internal.h"

static void lower_arithmetic(Generator *g) {
    if (ir_is_floating_type(g->node->type)) {
        lower_floating(g);
    } else {
        lower_integer(g);
    }
}

static void lower_nothing(Generator *g UNUSED) {}

static void lower_catch(Generator *g) {
    asm_jump(&g->assembler, ALWAYS, info_of(g, g->block->successors.items[0])->label);
}

static void lower_unreachable(Generator *g) {
    asm_plain(&g->assembler, X86_UD2);
}

static void (*const lowerings[IR_OPERATION_COUNT])(Generator *g) = {
    [IR_ADD] = lower_arithmetic,
    [IR_SUBTRACT] = lower_arithmetic,
    [IR_MULTIPLY] = lower_arithmetic,
    [IR_DIVIDE] = lower_arithmetic,
    [IR_NEGATE] = lower_arithmetic,
    [IR_REMAINDER] = lower_integer,
    [IR_MULTIPLY_HIGH] = lower_integer,
    [IR_AND] = lower_integer,
    [IR_OR] = lower_integer,
    [IR_XOR] = lower_integer,
    [IR_SHIFT_LEFT] = lower_integer,
    [IR_SHIFT_RIGHT] = lower_integer,
    [IR_SHIFT_RIGHT_UNSIGNED] = lower_integer,
    [IR_ROTATE_LEFT] = lower_integer,
    [IR_ZERO_EXTEND] = lower_integer,
    [IR_NARROW] = lower_integer,
    [IR_SWAP_BYTES] = lower_integer,
    [IR_COUNT_ONES] = lower_integer,
    [IR_COUNT_LEADING_ZEROS] = lower_integer,
    [IR_COUNT_TRAILING_ZEROS] = lower_integer,
    [IR_ABSOLUTE] = lower_floating,
    [IR_SQUARE_ROOT] = lower_floating,
    [IR_MINIMUM] = lower_floating,
    [IR_MAXIMUM] = lower_floating,
    [IR_ROUND] = lower_floating,
    [IR_MULTIPLY_ADD] = lower_floating,
    [IR_CONVERT] = lower_conversion,
    [IR_BIT_CAST] = lower_conversion,
    [IR_SELECT] = lower_select_value,
    [IR_LOAD] = lower_load,
    [IR_CLASS_OF] = lower_load,
    [IR_ARRAY_LENGTH] = lower_load,
    [IR_STORE] = lower_store,
    [IR_SWAP] = lower_atomic,
    [IR_FETCH_ADD] = lower_atomic,
    [IR_COMPARE_EXCHANGE] = lower_atomic,
    [IR_FENCE] = lower_fence,
    [IR_COUNT] = lower_count,
    [IR_RECORD_CLASS] = lower_record_class,
    [IR_SAMPLE_CLASS] = lower_sample_class,
    [IR_LOAD_WEAK] = lower_weak_load,
    [IR_READ_BARRIER] = lower_read_barrier,
    [IR_WRITE_BARRIER] = lower_write_barrier,
    [IR_KEEP_ALIVE] = lower_nothing,
    [IR_VECTOR_LOOP] = lower_vector_loop,
    [IR_VECTOR_RESULT] = lower_nothing,
    [IR_NEW] = lower_new,
    [IR_NEW_ARRAY] = lower_new_array,
    [IR_MONITOR_ENTER] = lower_monitor_enter,
    [IR_MONITOR_EXIT] = lower_monitor_exit,
    [IR_POLL] = lower_poll,
    [IR_GUARD] = lower_guard,
    [IR_CALL] = lower_java_call,
    [IR_CALL_VIRTUAL] = lower_java_call,
    [IR_CALL_INDIRECT] = lower_java_call,
    [IR_CALL_RUNTIME] = lower_c_call,
    [IR_CALL_LEAF] = lower_c_call,
    [IR_EXCEPTION] = lower_exception,
    [IR_JUMP] = lower_nothing, /* the edge's moves come first: see jit/backend/merges.c */
    [IR_BRANCH] = lower_branch,
    [IR_SWITCH] = lower_switch,
    [IR_CATCH] = lower_catch,
    [IR_RETURN] = lower_return,
    [IR_UNWIND] = lower_unwind,
    [IR_DEOPTIMIZE] = lower_deoptimize,
    [IR_UNREACHABLE] = lower_unreachable,
};

void lower_node(Generator *g, IrNode *node) {
    if (lowerings[node->operation] == NULL) {
        FATAL("no lowering for %s", ir_operations[node->operation].name);
    }
    lowerings[node->operation](g);
}
