/* What the parts of the builder share. It runs the bytecode on a frame of SSA values, block by block.
 *
 * Invariant: the cursor is always in some block. After a jump, a return or a throw that block is a dead one, so code
 * may go on emitting without asking; nothing that it makes there joins the graph.
 * Invariant: an instruction pushes only once it can no longer deoptimise, so what it has popped is still in place. */
#pragma once

#include "jit/frontend/plan.h"
#include "jit/ir/fold/emit.h"
#include "jit/ir/fold/heap.h"
#include "jit/ir/options.h"
#include "jit/pipeline.h"
#include "vm/link/resolve.h"

/* A monitor that the frame is known to hold, as javac's code does: on the object in a local. Youngest first. */
typedef struct HeldLock {
    uint32_t local;
    const struct HeldLock *older;
} HeldLock;

/* A path that waits to be joined with others. Its block has no end yet. */
typedef struct Edge {
    struct Edge *next;
    IrBlock *block;
    const HeldLock *locks;
    uint32_t count;
    IrRef values[];
} Edge;

typedef struct {
    Edge *first, *last;
} Merge;

typedef struct {
    IrBlock *header; /* null while the loop is not open */
    const Edge *phis;
    Merge back_edges;
} OpenLoop;

/* The root method, or one inlined call. */
typedef struct Scope {
    struct Scope *caller;
    Method *method;
    MethodBody *body;
    Plan *plan;
    uint32_t inline_depth;
    float frequency;  /* calls for each run of the root */
    bool is_scoped;   /* it, or a caller, accesses memory that another thread may close */
    bool is_profiled; /* it has run enough for its profile to be believed */

    IrRef *values; /* the locals, then the operand stack */
    uint32_t top;  /* the first free one of those */
    IrRef locked;  /* by a synchronized method */
    const HeldLock *locks;

    const FlowBlock *block;
    Bytecode bytecode;
    uint32_t top_before;
    IrRef state_before, caller_state; /* made on first use */

    Merge *arrivals; /* for each block */
    uint32_t waiting_blocks;
    OpenLoop *loops; /* likewise */
    Merge throws;    /* from the current block to its handlers */
    uint32_t throw_bci;
    Merge unwinds;
    Merge *returns; /* null in the root */
} Scope;

typedef struct {
    IrGraph *graph;
    Scope *scope;
    IrBlock *dead_block;
    bool optimizes;
} Builder;

typedef struct {
    Method *method;
    IrRef *arguments;
    uint32_t count;
    bool dispatches;
    bool has_type_profile;
    Class *required_interface;
    float share; /* of the instruction's calls */
    Merge *results;
} Call;

static inline IrBlock *current_block(const Builder *builder) {
    return builder->graph->tables->block;
}

static inline bool is_dead(const Builder *builder) {
    return current_block(builder)->is_dead;
}

static inline void push(Builder *builder, IrRef value) {
    Scope *scope = builder->scope;
    IrType type = ir_node(builder->graph, value)->type;
    scope->values[scope->top++] = value;
    if (type == IR_LONG || type == IR_DOUBLE) {
        scope->values[scope->top++] = IR_NONE;
    }
}

/* A value of any type. */
static inline IrRef pop(Builder *builder) {
    Scope *scope = builder->scope;
    IrRef value = scope->values[--scope->top];
    return value != IR_NONE ? value : scope->values[--scope->top];
}

static inline uint32_t profile_cell(const Builder *builder, uint32_t cell) {
    return __atomic_load_n(&builder->scope->body->profile[builder->scope->bytecode.bci + cell], __ATOMIC_RELAXED);
}

/* Or as good as failed: the method being compiled has guessed wrong in this way too often, in whichever places. */
static inline bool has_failed_at(const Builder *builder, uint32_t bci, IrReason reason) {
    return jit_site_has_failed(builder->scope->method, bci, reason) ||
           jit_keeps_failing(builder->graph->request.method, reason);
}

static inline bool site_has_failed(const Builder *builder, IrReason reason) {
    return has_failed_at(builder, builder->scope->bytecode.bci, reason);
}

static inline bool may_speculate(const Builder *builder, IrReason reason) {
    return builder->scope->is_profiled && !site_has_failed(builder, reason);
}

/* The chance of what should hardly ever happen. */
#define RARELY 1e-5F

/* ---- paths.c: splitting and joining ---- */

/* Returns the block in which the test holds, and goes on in the other. Either may be dead. */
IrBlock *path_split(Builder *builder, IrTest test, float chance);
/* A new successor of a block that has its terminator. */
IrBlock *path_add_successor(Builder *builder, IrBlock *from, float chance);
void path_resume(Builder *builder, IrBlock *block);
/* Ends the path with this node. */
void path_end(Builder *builder, IrNode *terminator);
/* Parks the path, and returns its edge for the caller to fill in; null if it was dead. */
Edge *merge_add(Builder *builder, Merge *merge, uint32_t value_count);
void merge_add_value(Builder *builder, Merge *merge, IrRef value);
/* Sends the path to the merge if the test holds. */
void merge_add_if(Builder *builder, Merge *merge, IrRef value, IrTest test, float chance);
/* Joins the paths, goes on after them, and empties the merge. Null if there were none. */
const Edge *merge_join(Builder *builder, Merge *merge);
/* Adds the current path first. */
IrRef merge_join_value(Builder *builder, Merge *merge, IrRef value);

/* ---- checks.c: states, guards and deoptimisation ---- */

/* The frame as it is, with the values below `top`. */
IrRef state_at(Builder *builder, uint32_t bci, uint32_t top, ResumeMode mode);
IrRef state_before(Builder *builder);
/* The operands are popped, and the result is to come. */
IrRef state_after(Builder *builder);
/* Ends the path. Without a state, the interpreter runs the current instruction. */
void leave_to_interpreter(Builder *builder, IrReason reason, IrRef state);
/* Returns the guard. With a type, that is the test's first operand, refined. */
IrRef guard(Builder *builder, IrTest test, IrType type, IrReason reason);
/* Goes on at `bci` in the interpreter unless the test holds. */
void guard_or_resume(Builder *builder, IrTest test, uint32_t bci);
/* As guard, until that has failed. From then on, calls `thrower` with the arguments. */
IrRef check(Builder *builder, IrTest test, IrType type, IrReason reason, const IrFunction *thrower,
            const IrRef *arguments);
IrRef check_not_null(Builder *builder, IrRef object);
IrRef check_index(Builder *builder, IrRef array, IrRef index);
void check_initialized(Builder *builder, Class *class);

/* ---- profile.c ---- */

/* For a path to `bci` that optimised code has though the cell is zero. Once it is hot, the code is discarded. */
void profile_unseen_path(Builder *builder, uint32_t cell, uint32_t bci);
/* The rest emit nothing unless the code gathers a profile. Cells are the current instruction's. */
void profile_count(Builder *builder, uint32_t cell);
void profile_invocation(Builder *builder);
void profile_receiver(Builder *builder, IrRef receiver);

/* ---- exceptions.c ---- */

/* Emits a node that may throw, with the edge to its handlers. */
IrRef emit_throwing(Builder *builder, IrNode *node, IrRef state);
/* Emits an allocation. If that fails, the interpreter finds the handler. */
IrRef emit_allocating(Builder *builder, IrNode *node);
/* Where one side of a branch begins, and the current instruction has done nothing yet: an allocation may move here. */
void emit_resume_point(Builder *builder);
void throw_exception(Builder *builder, IrRef exception);
/* For athrow. */
void build_throw(Builder *builder, IrRef exception);
/* In place of a call of `thrower`, if this compilation catches its exception and never looks at it. False if not. */
bool go_to_indifferent_handler(Builder *builder, const IrFunction *thrower);
/* Takes what the current block has thrown to its handlers. */
void dispatch_exceptions(Builder *builder);

/* ---- parse.c: methods, blocks and loops ---- */

/* Parses the callee in place. Its returns go to call->results. */
void parse_inlined(Builder *builder, const Call *call, float frequency);
void parse_instruction(Builder *builder, uint32_t bci);
void parse_goto(Builder *builder, uint32_t bci);
/* Parks the path with the frame's live values. */
void park_frame(Builder *builder, Merge *merge, const uint64_t *live);
void restore_frame(Builder *builder, const Edge *edge);
void parse_return(Builder *builder, IrRef value);

/* ---- instructions.c and branches.c ---- */

void build_instruction(Builder *builder, const Bytecode *bytecode);
void build_if(Builder *builder, const Bytecode *bytecode);
void build_comparison(Builder *builder, const Bytecode *bytecode);
void build_switch(Builder *builder, const Bytecode *bytecode);
/* Ends an instruction whose paths each have a value, or each have none. */
void push_merged(Builder *builder, Merge *results);

/* ---- objects.c and types.c ---- */

void build_constant(Builder *builder, const Bytecode *bytecode);
void build_field_access(Builder *builder, const Bytecode *bytecode);
void build_array_load(Builder *builder, BasicType type);
void build_array_store(Builder *builder, BasicType type);
void build_allocation(Builder *builder, const Bytecode *bytecode);
void build_monitor_enter(Builder *builder);
void build_monitor_exit(Builder *builder);
IrPlace field_place(Builder *builder, IrRef object, const Field *field);
IrRef emit_new(Builder *builder, Class *class);
IrRef emit_new_array(Builder *builder, IrRef length, IrRef array_class);
void emit_fence(Builder *builder, IrFence fence);
void emit_monitor(Builder *builder, IrOperation operation, IrRef object, IrRef state);

void build_checkcast(Builder *builder, const Bytecode *bytecode);
void build_instanceof(Builder *builder, const Bytecode *bytecode);
/* Gives each path 1 or 0. */
void emit_instance_test(Builder *builder, IrRef object, IrRef class, float chance, Merge *results);
void check_array_store(Builder *builder, IrRef array, IrRef value);
IrRef emit_class_of(Builder *builder, IrRef object);
/* What the verifier guarantees of a value with this field descriptor in code of `from`. */
IrTypeFacts declared_type(const Class *from, const char *descriptor, size_t length);
/* Whether code may test for a class that its bytecode does not name. If that is unloaded, the code goes with it. */
bool may_guess_class(const Builder *builder, const Class *class);
/* The classes that the current instruction has met, if they are one or two. */
uint32_t profiled_classes(const Builder *builder, Class *classes[2]);
/* Speculates on the class of a non-null object. */
IrRef guard_exact_class(Builder *builder, IrRef object, Class *class);

/* ---- receivers.c ---- */

typedef struct {
    Method *target;
    Class *class; /* null: any that inherits the target */
    float share;
} Guess;

enum { MOST_GUESSES = 3 };

typedef struct {
    Guess items[MOST_GUESSES]; /* the likeliest first */
    uint32_t count;
    bool are_complete; /* no other receiver has ever come */
} Guesses;

Guesses guess_receivers(const Builder *builder, const Call *call);
/* Emits nothing unless a later compilation could use the samples. */
void sample_receiver(Builder *builder, const Call *call);
/* Null if the call would throw. */
Method *select_for(Method *resolved, Class *receiver);

/* ---- calls.c and inlining.c ---- */

void build_invoke(Builder *builder, const Bytecode *bytecode);
/* As a real call of call->method. */
void emit_call(Builder *builder, const Call *call);
/* Of a call that does not dispatch. */
bool try_inlining(Builder *builder, const Call *call);
bool would_inline(const Builder *builder, const Call *call);
bool is_cold_call(const Builder *builder, const Call *call);
bool try_intrinsic(Builder *builder, const Call *call);
