/* A method's basic blocks and the liveness of its locals.
 * Invariant: the same handlers cover all instructions of a block. The code is well formed and free of jsr and ret. */
#pragma once

#include "classfile/code/bytecode.h"

/* Sets of locals are arrays of words. A long or double has both its slots in the set. */
static inline bool bits_test(const uint64_t *bits, uint32_t index) {
    return (bits[index / 64] >> (index % 64) & 1) != 0;
}

static inline void bits_assign(uint64_t *bits, uint32_t index, bool value) {
    bits[index / 64] = (bits[index / 64] & ~((uint64_t)1 << (index % 64))) | (uint64_t)value << (index % 64);
}

typedef struct {
    uint32_t start, end; /* bcis; `end` is exclusive */
    uint32_t last;       /* the bci of the last instruction */
    uint32_t successor_count, handler_count;
    uint32_t *successors; /* block numbers, each once; handlers are not among them */
    uint32_t *handlers;   /* block numbers of the handlers that cover it, each once, in the order of the table */
    uint64_t *live_in;    /* set by flow_compute_liveness */
    bool is_handler;      /* of some reachable block */
    bool is_reachable;
    bool is_loop_header; /* the target of a back edge in a depth-first walk */
} FlowBlock;

typedef struct {
    const Code *code;
    FlowBlock *blocks; /* in the order of their bcis; block 0 is the entry, and may have predecessors */
    uint32_t block_count;
    uint32_t *order; /* the numbers of the reachable blocks, in reverse postorder over all edges */
    uint32_t order_count;
    uint32_t *block_at;   /* for each bci, the number of the block that holds it */
    uint64_t *starts;     /* the set of bcis at which an instruction starts */
    uint32_t local_words; /* the size of a set of locals */
} Flow;

Flow *flow_build(Arena *arena, const Code *code);
/* The same, but null if the entries of the exception table cover more than `limit` blocks in all. */
Flow *flow_build_within(Arena *arena, const Code *code, uint64_t limit);

/* A local is live if some path reads it before writing it. Any covered instruction may lead to a handler, before it
 * has had its effect. */
void flow_compute_liveness(Arena *arena, Flow *flow);

/* Calls `visit` for a block's instructions from the last to the first, with the locals that are live just before each.
 * Stops when it returns false. `changed` is false if they are the same as in the call before. */
typedef bool (*FlowVisitor)(void *context, uint32_t bci, const uint64_t *live, bool changed);
void flow_walk_backwards(const Flow *flow, const FlowBlock *block, uint64_t *live, FlowVisitor visit, void *context);
/* Writes the locals that are live just before the instruction at `bci` into `live`. Walks the rest of the block. */
void flow_live_before(const Flow *flow, uint32_t bci, uint64_t *live);
