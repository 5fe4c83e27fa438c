/* Makes nodes at the graph's cursor, folding each as it is made. The builder and the passes share these rules.
 *
 * During a walk, which enters each block after its predecessors, folding also uses what the walk has learnt: equal
 * values, the contents of memory and the outcome of tests. */
#pragma once

#include "jit/ir/fold/facts.h"
#include "jit/ir/fold/memory.h"
#include "vm/object/object.h"

void ir_walk_begin(IrGraph *graph);
/* Sets the dominator, and puts the cursor at the block's end. `loop_changes` matters only at a loop header. */
void ir_walk_enter(IrGraph *graph, IrBlock *block, uint64_t loop_changes);
/* Takes note of a node that stays. */
void ir_walk_pass(IrGraph *graph, IrNode *node);
void ir_walk_end(IrGraph *graph);

static inline void ir_cursor_before(IrGraph *graph, const IrNode *node) {
    graph->tables->block = node->block;
    graph->tables->position = ir_ref(graph, node);
}

static inline void ir_cursor_at_end(IrGraph *graph, IrBlock *block) {
    graph->tables->block = block;
    graph->tables->position = IR_NONE;
}

/* What can stand for the node, or none. May rewrite the node, and may emit others. Leaves guards and branches. */
IrRef ir_fold(IrGraph *graph, IrNode *node);
IrRef ir_fold_arithmetic(IrGraph *graph, IrNode *node);
void ir_fold_address(IrGraph *graph, IrNode *access);
/* What can stand for a phi of the cursor's block whose inputs are all known, or none. */
IrRef ir_fold_phi(IrGraph *graph, IrNode *phi);
/* The plainest form of a test. */
IrTest ir_fold_test(IrGraph *graph, IrTest test);
/* IR_MINIMUM or IR_MAXIMUM if the node is that of its first two inputs, as a select may be; else IR_NOTHING. */
IrOperation ir_extreme_of(const IrGraph *graph, const IrNode *node);
/* Folds a new node or else inserts it, and returns its value. */
IrRef ir_emit(IrGraph *graph, IrNode *node);

/* `bits` as IR_CONSTANT has them. */
IrRef ir_constant(IrGraph *graph, IrType type, int64_t bits);
IrRef ir_float(IrGraph *graph, float value);
IrRef ir_double(IrGraph *graph, double value);
IrRef ir_class(IrGraph *graph, Class *class);
IrRef ir_thread(IrGraph *graph);

static inline IrRef ir_int(IrGraph *graph, int32_t value) {
    return ir_constant(graph, IR_INT, value);
}

static inline IrRef ir_long(IrGraph *graph, int64_t value) {
    return ir_constant(graph, IR_LONG, value);
}

static inline IrRef ir_address(IrGraph *graph, const void *address) {
    return ir_long(graph, (int64_t)(uintptr_t)address);
}

static inline IrRef ir_null(IrGraph *graph) {
    return ir_constant(graph, IR_REFERENCE, 0);
}

static inline bool ir_is_constant(const IrGraph *graph, IrRef value, int64_t *bits) {
    const IrNode *node = ir_value(graph, value);
    *bits = node->integer;
    return node->operation == IR_CONSTANT;
}

static inline IrType ir_type_of(BasicType type) {
    static const uint8_t types[BASIC_TYPE_COUNT] = {
        [TYPE_BOOLEAN] = IR_INT, [TYPE_BYTE] = IR_INT,      [TYPE_CHAR] = IR_INT,
        [TYPE_SHORT] = IR_INT,   [TYPE_INT] = IR_INT,       [TYPE_FLOAT] = IR_FLOAT,
        [TYPE_LONG] = IR_LONG,   [TYPE_DOUBLE] = IR_DOUBLE, [TYPE_REFERENCE] = IR_REFERENCE};
    return types[type];
}

IrRef ir_unary(IrGraph *graph, IrOperation operation, IrType type, IrRef a);
/* Of the type of `a`. */
IrRef ir_binary(IrGraph *graph, IrOperation operation, IrRef a, IrRef b);
/* With a constant of the type that the operation takes. */
IrRef ir_binary_with(IrGraph *graph, IrOperation operation, IrRef a, int64_t b);
/* What remains of a value once it has been stored as this type. */
IrRef ir_narrow(IrGraph *graph, IrRef value, BasicType type);
IrRef ir_select(IrGraph *graph, IrTest test, IrRef if_true, IrRef if_false);
/* The object with these facts too, which hold after `dependence` or, if that is none, in the cursor's block. */
IrRef ir_refine(IrGraph *graph, IrRef object, IrTypeFacts facts, IrRef dependence);
/* The same in the cursor's block, for an object whose users may rely on a class that the graph does not name. */
IrRef ir_pin(IrGraph *graph, IrRef object, IrTypeFacts facts);
/* The test's first operand, for users that rely on the test. `dependence` is a guard, an anchor or none. */
IrRef ir_refine_integer(IrGraph *graph, IrTest claim, IrRef dependence);
/* An equal value may be defined above the tests that the users of the original relied on. So whoever replaces a phi or
 * a load uses one of these, with the cursor where the original was. */
IrRef ir_stand_in(IrGraph *graph, const IrNode *original, IrRef value);
IrRef ir_stand_in_for_load(IrGraph *graph, const IrNode *load, IrRef value);
/* The object with all that the walk knows of it. */
IrRef ir_sharpen(IrGraph *graph, IrRef object);
/* What can stand for a guard whose test is known to hold. */
IrRef ir_proven_guard(IrGraph *graph, const IrNode *guard, IrProof proof);

typedef struct {
    IrRef base, index;
    int32_t offset;
    uint8_t scale;
    uint8_t type;   /* BasicType */
    uint16_t flags; /* IrFlag */
    uint16_t alias;
} IrPlace;

static inline IrPlace ir_metadata_place(IrRef base, size_t offset, BasicType type) {
    return (IrPlace){.base = base, .offset = (int32_t)offset, .type = type, .alias = ALIAS_METADATA};
}

static inline IrPlace ir_element_place(IrRef array, IrRef index, BasicType type) {
    uint8_t shift = (uint8_t)value_size_shift(type);
    return (IrPlace){array, index, gc_config.array_data_offsets[shift], shift, type, 0, ir_array_alias(type)};
}

/* Not yet emitted. `value` is none for a load. */
IrNode *ir_create_access(IrGraph *graph, IrOperation operation, IrPlace place, IrRef value);
IrRef ir_load(IrGraph *graph, IrPlace place);
void ir_store(IrGraph *graph, IrPlace place, IrRef value);
/* Not yet emitted. The arguments end with none. */
IrNode *ir_create_c_call(IrGraph *graph, IrOperation operation, const IrFunction *function, const IrRef *arguments);
#define IR_ARGUMENTS(...) ((const IrRef[]){__VA_ARGS__, IR_NONE})
#define IR_FUNCTION(name, result, effect) \
    { #name, (void (*)(void))name, result, effect }
