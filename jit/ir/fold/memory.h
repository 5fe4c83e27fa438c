/* Value numbering, and what a walk of the graph knows about memory.
 *
 * Accesses of different alias classes never overlap. Each class has a version, which rises whenever it may have been
 * written, so two loads of one address at one version are one value.
 * Invariant: versions come from one clock, so a class is unchanged since a dominating node if its version is no
 * newer than the clock was at that node. */
#pragma once

#include "jit/ir/edit.h"

enum {
    ALIAS_ANY,      /* may overlap all the others */
    ALIAS_METADATA, /* the VM's own, and never written */
    ALIAS_NATIVE,   /* outside the heap */
    ALIAS_FIRST_ARRAY = ALIAS_NATIVE,
    ALIAS_FIRST_FIELD = ALIAS_FIRST_ARRAY + BASIC_TYPE_COUNT,
    ALIAS_COUNT = 64, /* fields share classes once these run out */
};

#define ALL_ALIASES (~((uint64_t)1 << ALIAS_METADATA))

uint16_t ir_field_alias(IrGraph *graph, const Field *field);

static inline uint16_t ir_array_alias(BasicType element) {
    return ALIAS_FIRST_ARRAY + (element == TYPE_BOOLEAN ? TYPE_BYTE : element); /* one bytecode serves both */
}

/* Calls that may run any code. */
static inline bool ir_is_call(const IrNode *node) {
    return node->operation >= IR_CALL && node->operation <= IR_CALL_RUNTIME;
}

/* A bit for each class that must be read again after the node. */
uint64_t ir_aliases_changed(const IrNode *node);

/* Forgets all numbers and versions. */
void ir_memory_reset(IrGraph *graph);
/* The predecessors have been walked, but for a latch. `loop_changes` matters only at a loop header. */
void ir_memory_enter(IrGraph *graph, IrBlock *block, uint64_t loop_changes);
/* These three act where the walk is. */
void ir_memory_change(IrGraph *graph, uint64_t aliases);
uint32_t ir_memory_version(const IrGraph *graph, uint16_t alias);
/* Whether the place that an access names still holds the zero that its object was allocated with. */
bool ir_memory_is_untouched(const IrGraph *graph, const IrNode *access);

/* A dominating node that computes the same, or for a load also a store of that place; or null. */
IrNode *ir_find_equal(const IrGraph *graph, const IrNode *node);
/* Takes note of a node that the walk has passed: its number, and its effect on memory. */
void ir_memory_record(IrGraph *graph, IrNode *node);
