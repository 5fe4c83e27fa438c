/* Most strings that are compared differ in length or in their first eight bytes, or have no more. That much is decided
 * in line, and a routine does the rest. An array of bytes that is not empty has room for a whole first word. */
#include "jit/frontend/intrinsics/builders.h"

#include "jit/target.h"

enum { WORD_BYTES = 8 };

typedef struct {
    IrRef arrays[2], lengths[2];
} Pair;

static Pair open_pair(Expansion *expansion) {
    Pair pair;
    for (uint32_t i = 0; i < 2; i++) {
        pair.arrays[i] = intrinsic_require_not_null(expansion, expansion->arguments[i]);
        pair.lengths[i] = ir_unary(expansion->graph, IR_ARRAY_LENGTH, IR_INT, pair.arrays[i]);
    }
    return pair;
}

/* The first byte is the lowest. */
static IrRef first_word(IrGraph *graph, IrRef array) {
    IrPlace place = ir_element_place(array, ir_int(graph, 0), TYPE_BYTE);
    place.type = TYPE_LONG;
    place.flags = IR_ORDERED;
    return ir_load(graph, place);
}

static IrTest is_one_word(IrGraph *graph, IrRef array) {
    IrRef last = ir_binary_with(graph, IR_ADD, ir_unary(graph, IR_ARRAY_LENGTH, IR_INT, array), -1);
    return ir_test(last, IR_BELOW, ir_int(graph, WORD_BYTES));
}

/* Eight if no bit is set. */
static IrRef bytes_before_bit(IrGraph *graph, IrRef word) {
    return ir_binary_with(graph, IR_SHIFT_RIGHT_UNSIGNED, ir_unary(graph, IR_COUNT_TRAILING_ZEROS, IR_INT, word), 3);
}

static void finish_if(Expansion *expansion, IrTest test, float chance, IrRef result) {
    merge_add_if(expansion->builder, expansion->call->results, result, test, chance);
}

bool intrinsic_bytes_equal(Expansion *expansion) {
    Builder *builder = expansion->builder;
    IrGraph *graph = expansion->graph;
    if (builder->optimizes) {
        Pair pair = open_pair(expansion);
        IrRef length = pair.lengths[0], zero = ir_int(graph, 0);
        finish_if(expansion, ir_test(length, IR_NOT_EQUAL, pair.lengths[1]), 0.5F, zero);
        IrBlock *others = path_split(builder, ir_negate(is_one_word(graph, pair.arrays[0])), 0.4F);
        IrRef differences =
            ir_binary(graph, IR_XOR, first_word(graph, pair.arrays[0]), first_word(graph, pair.arrays[1]));
        IrRef unused_bits = ir_binary_with(graph, IR_MULTIPLY, length, -8); /* modulo 64 */
        IrTest are_equal =
            ir_test(ir_binary(graph, IR_SHIFT_LEFT, differences, unused_bits), IR_EQUAL, ir_long(graph, 0));
        merge_add_value(builder, expansion->call->results, intrinsic_truth(expansion, are_equal));
        path_resume(builder, others);
    }
    return intrinsic_routine(expansion);
}

static IrRef byte_at_bit(IrGraph *graph, IrRef word, IrRef bit) {
    IrRef shifted = ir_binary(graph, IR_SHIFT_RIGHT_UNSIGNED, word, bit);
    return ir_binary_with(graph, IR_AND, ir_unary(graph, IR_CONVERT, IR_INT, shifted), UINT8_MAX);
}

bool intrinsic_bytes_compare(Expansion *expansion) {
    Builder *builder = expansion->builder;
    IrGraph *graph = expansion->graph;
    if (!builder->optimizes || !jit_machine_supports(IR_COUNT_TRAILING_ZEROS)) {
        return intrinsic_routine(expansion);
    }
    Pair pair = open_pair(expansion);
    IrRef common =
        ir_select(graph, ir_test(pair.lengths[0], IR_LESS, pair.lengths[1]), pair.lengths[0], pair.lengths[1]);
    IrRef by_length = ir_binary(graph, IR_SUBTRACT, pair.lengths[0], pair.lengths[1]);
    finish_if(expansion, ir_test(common, IR_EQUAL, ir_int(graph, 0)), 0.01F, by_length);
    IrRef a = first_word(graph, pair.arrays[0]), b = first_word(graph, pair.arrays[1]);
    IrRef equal_bytes = bytes_before_bit(graph, ir_binary(graph, IR_XOR, a, b));
    finish_if(expansion, ir_test(equal_bytes, IR_GREATER_EQUAL, common), 0.1F, by_length);
    IrBlock *longer = path_split(builder, ir_test(a, IR_EQUAL, b), 0.3F);
    IrRef bit = ir_binary_with(graph, IR_SHIFT_LEFT, equal_bytes, 3);
    merge_add_value(builder, expansion->call->results,
                    ir_binary(graph, IR_SUBTRACT, byte_at_bit(graph, a, bit), byte_at_bit(graph, b, bit)));
    path_resume(builder, longer);
    return intrinsic_routine(expansion);
}

/* The arguments are an array, a byte, a start and an end. Parsers search short strings of delimiters all the time. */
bool intrinsic_bytes_find_byte(Expansion *expansion) {
    const int64_t ones = 0x0101010101010101;
    Builder *builder = expansion->builder;
    IrGraph *graph = expansion->graph;
    const IrRef *arguments = expansion->arguments;
    int64_t start = 0;
    bool is_from_start = ir_is_constant(graph, arguments[2], &start) && start == 0;
    if (builder->optimizes && is_from_start && jit_machine_supports(IR_COUNT_TRAILING_ZEROS)) {
        IrRef array = intrinsic_require_not_null(expansion, arguments[0]);
        IrBlock *others = path_split(builder, ir_negate(is_one_word(graph, array)), 0.5F);
        IrRef wanted = ir_unary(graph, IR_ZERO_EXTEND, IR_LONG, ir_binary_with(graph, IR_AND, arguments[1], UINT8_MAX));
        IrRef rest =
            ir_binary(graph, IR_XOR, first_word(graph, array), ir_binary_with(graph, IR_MULTIPLY, wanted, ones));
        /* Subtracting one from each byte sets the top bit of the first that is zero, and no new one before it. */
        IrRef raised = ir_binary(graph, IR_AND, ir_binary_with(graph, IR_ADD, rest, -ones),
                                 ir_binary_with(graph, IR_XOR, rest, -1));
        IrRef index = bytes_before_bit(graph, ir_binary_with(graph, IR_AND, raised, (int64_t)((uint64_t)ones << 7)));
        IrRef found = ir_select(graph, ir_test(index, IR_LESS, arguments[3]), index, ir_int(graph, -1));
        merge_add_value(builder, expansion->call->results, found);
        path_resume(builder, others);
    }
    return intrinsic_routine(expansion);
}
