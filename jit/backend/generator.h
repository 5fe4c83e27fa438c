/* The state of the back end, which allocates registers and emits code in one linear scan over the blocks.
 *
 * At each point a live value is in one register, in one stack slot, or in both. A value is stored only when it must
 * leave its register, and loaded only when it is needed again, so spill code lands on the paths that cause it. Where
 * paths meet, the most frequent one decides where values are, and the others move theirs.
 * Invariant: the owners of registers and slots are exactly the live values, which makes every stack map exact. */
#pragma once

#include "jit/runtime/code/code.h"
#include "jit/target.h"

/* Nodes are numbered in steps of two: a node reads its inputs at its position, and its state one later. */
typedef uint32_t Position;
#define NO_POSITION UINT32_MAX

typedef struct {
    Position position;
    uint32_t next; /* the value's next use, or 0 */
    float frequency;
    int8_t wanted; /* the register that this use needs, if any */
} Use;

typedef struct {
    IrRef value;
    Position position;
} LastUse;

/* What the back end knows of each node. */
typedef struct {
    int8_t reg;       /* where it is now, or NO_REGISTER */
    int8_t hint;      /* where it was last, or where a merge wants it */
    uint16_t slot;    /* where it is now, or 0 */
    uint16_t home;    /* as `hint`, among slots */
    bool is_folded;   /* has no code of its own: its user does its work */
    bool is_narrow;   /* a reference that is held as in its slot, and that no safepoint sees */
    bool is_settled;  /* a phi whose place has been decided */
    IrRef null_check; /* a guard that a fault in this node's access stands for */
    IrRef phi;        /* one that it flows into */
    uint32_t use_count;
    uint32_t live_index; /* in live sets, for a value that leaves its block; else 0 */
    uint32_t visit;      /* lets a walk see a node once */
    Position position;
    Position next_call;
    Position death;
    float register_share; /* while a merge is decided: how much of the traffic brings it in a register */
    union {
        struct {
            uint32_t next_use; /* in Generator.uses; moves on as the scan does */
            Position previous_use;
        };
        struct {
            uint32_t offset, size;
        } record; /* of a state: how it was last written. Of a virtual object, `offset` is its number */
    };
} Value;

typedef struct {
    IrRef value;
    int8_t reg;
    uint16_t slot;
} Holding;

/* Where all live values are at one point. */
typedef struct {
    Holding *items; /* null until the scan gets there */
    uint32_t count;
} Placement;

typedef struct {
    Label label;
    Section section;
    Position start, end;
    bool is_ordered, has_call;
    uint64_t *live_in, *live_out;
    uint32_t first_last_use, last_use_count; /* in Generator.last_uses, by falling position */
    Placement entry, exit;
    /* Loop headers: */
    Position loop_end;          /* of the run of the loop's blocks that follows */
    RegisterSet loop_registers; /* those in `entry` */
} BlockInfo;

typedef struct {
    IrRef owner;
    IrRef last_owner;
    Position reserved_until; /* for a loop's phi */
} StackSlot;

typedef struct {
    Location to, from;
    IrRef constant; /* takes the place of `from` */
} Move;

typedef struct {
    Mark mark;
    uint32_t record;
    Label landing;
} PendingSite;

typedef struct {
    uint64_t bits;
    Label label;
} PooledConstant;

typedef VECTOR(uint8_t) ByteVector;

typedef struct Generator {
    Assembler assembler;
    IrGraph *graph;
    Arena *arena;
    CompiledCode *code;
    Value *values;     /* by IrRef */
    BlockInfo *blocks; /* by id */
    uint32_t visit;

    /* From liveness.c. */
    IrBlockList order; /* of the scan: each block after one of its predecessors */
    VECTOR(Use) uses;
    VECTOR(LastUse) last_uses;
    VECTOR(IrRef) live_values; /* by live_index */
    uint32_t live_words;

    /* The scan. */
    IrBlock *block;
    IrNode *node;
    Position position;
    const LastUse *next_death; /* moves backwards */
    IrRef owners[REGISTER_COUNT];
    RegisterSet taken;  /* those that have an owner */
    RegisterSet locked; /* those that the current node uses */
    Register result;
    VECTOR(StackSlot) slots;
    uint32_t first_spill_slot;
    VECTOR(Move) moves;

    /* The code. */
    Section prologue, slow_paths, data;
    VECTOR(PooledConstant) pool;
    VECTOR(PendingPatch) patches;
    bool counts, needs_frame, calls_java, reads_incoming;
    uint32_t caches_used;
    struct {
        uint32_t record;
        Label label;
    } last_trap;

    /* From sites.c. */
    VECTOR(PendingSite) sites;
    VECTOR(Method *) methods;
    VECTOR(IrRef) virtual_objects;
    ByteVector records;
    uint32_t last_record, last_record_size;
} Generator;

static inline IrNode *node_at(const Generator *g, IrRef ref) {
    return ir_node(g->graph, ref);
}

static inline Value *value_of(const Generator *g, const IrNode *node) {
    return &g->values[ir_ref(g->graph, node)];
}

static inline BlockInfo *info_of(const Generator *g, const IrBlock *block) {
    return &g->blocks[block->id];
}

/* Whether the node is kept in a register or a slot; constants and the thread are made anew for each use. */
static inline bool needs_a_place(const IrNode *node) {
    return node->block != NULL && !ir_has(node, IR_FLOATS);
}

static inline RegisterSet registers_for_type(IrType type) {
    return ir_is_floating_type(type) ? FLOATING_REGISTERS : GENERAL_REGISTERS;
}

static inline bool is_loop_header(const IrBlock *block) {
    return block->loop != NULL && block->loop->header == block;
}

static inline bool is_java_call(const IrNode *node) {
    return node->operation == IR_CALL || node->operation == IR_CALL_VIRTUAL || node->operation == IR_CALL_INDIRECT;
}

static inline bool is_call(const IrNode *node) {
    return is_java_call(node) || node->operation == IR_CALL_RUNTIME || node->operation == IR_CALL_LEAF;
}

/* Where input `index` of a call belongs. Ask for each input in turn. */
static inline Location call_place(const Generator *g, const IrNode *call, uint32_t index, ArgumentPlaces *places) {
    if (call->operation == IR_CALL_INDIRECT && index + 1 == call->input_count) {
        return METHOD_REGISTER;
    }
    places->is_c = !is_java_call(call);
    return argument_next(places, ir_is_floating_type(ir_input(g->graph, call, index)->type));
}

/* liveness.c: orders and numbers the blocks, and finds where each value is used and where it dies. */
void liveness_analyze(Generator *g);

static inline bool is_live(const Generator *g, const uint64_t *set, IrRef value) {
    uint32_t index = g->values[value].live_index;
    return (set[index / 64] >> index % 64) & 1;
}

/* merges.c: decides where values are as a block starts, and ends a block that leads to others. */
void merge_enter_block(Generator *g);
void merge_leave_block(Generator *g);

/* moves.c: moves that take place all at once. */
void moves_add(Generator *g, Location to, IrRef ref);
void moves_emit(Generator *g);

/* sites.c: describes the frame as it is now, for `node`, and returns the record. `flags` are further SITE_ bits. */
uint32_t site_describe(Generator *g, const IrNode *node, unsigned flags);
/* Records the current node's site, for the return address here. */
void site_add(Generator *g, unsigned flags);
/* Gives the finished code its tables. */
void sites_finish(Generator *g);
