/* What the files that lower nodes to x86_64 share. Each lower_ function emits the generator's current node. */
#pragma once

#include "jit/backend/registers.h"
#include "jit/runtime/code/code_cache.h"
#include "jit/runtime/code/site.h"
#include "jit/target.h"
#include "jit/x86_64/cpu.h"
#include "jit/x86_64/patches.h"
#include "jit/x86_64/slots.h"
#include "jit/x86_64/stubs/stubs.h"
#include "vm/object/object.h"

static inline unsigned width_of(const IrNode *node) {
    return node->type == IR_INT || node->type == IR_FLOAT ? 4 : 8;
}

static inline IrNode *input_of(const Generator *g, const IrNode *node, uint32_t index) {
    return ir_input(g->graph, node, index);
}

static inline bool is_immediate(const IrNode *node) {
    return node->operation == IR_CONSTANT && !ir_is_floating_type(node->type) && fits_int32(node->integer);
}

static inline bool is_constant_equal_to(const IrNode *node, int64_t value) {
    return node->operation == IR_CONSTANT && node->integer == value;
}

static inline bool is_narrow_value(const Generator *g, const IrNode *node) {
    return value_of(g, node)->is_narrow;
}

/* Memory at an offset from `base`, whose value is in `reg`. */
static inline Operand at_value(const Generator *g, const IrNode *base, Register reg, int32_t offset) {
    return is_narrow_value(g, base) ? at_index(NO_REGISTER, reg, gc_config.narrow_shift, offset) : at(reg, offset);
}

static inline Operand at_slot(uint32_t slot) {
    return at(RSP, (int32_t)(slot * SLOT_SIZE));
}

static inline Operand at_class_word(Register object) {
    return at(object, GC_LAYOUT_OFFSET);
}

/* A stretch of code out of line. The fast path goes to `start`, and comes back at `resume`, which it binds itself. */
typedef struct {
    Label start, resume;
    Section *fast_path;
} SlowPath;

static inline SlowPath slow_path_create(Generator *g) {
    Label start = asm_label(&g->assembler);
    return (SlowPath){start, asm_label(&g->assembler), NULL};
}

static inline void slow_path_begin(Generator *g, SlowPath *path) {
    path->fast_path = asm_switch(&g->assembler, &g->slow_paths);
    asm_bind(&g->assembler, path->start);
}

static inline void slow_path_end(Generator *g, const SlowPath *path) {
    asm_jump(&g->assembler, ALWAYS, path->resume);
    asm_switch(&g->assembler, path->fast_path);
}

/* Binds `resume` here, and opens the slow path. */
static inline void slow_path_resume_and_begin(Generator *g, SlowPath *path) {
    asm_bind(&g->assembler, path->resume);
    slow_path_begin(g, path);
}

/* narrow_values.c */
void select_narrow_values(Generator *g);

/* operands.c */

/* A register or a slot. */
Operand use_any(Generator *g, IrRef ref);
/* A register, a slot, the memory of a folded load, or a pooled constant. */
Operand use_operand(Generator *g, IrRef ref);
/* Of a node that reads or writes memory. */
Operand use_address(Generator *g, const IrNode *access);
/* Memory outside the heap. One that is far from the code is reached through SCRATCH. */
Operand at_pointer(Generator *g, const void *pointer);
void load_pointer(Generator *g, Register target, const void *pointer);
/* Whether it reaches a slot. A thread's own fields hold plain addresses. */
bool accesses_slot(const Generator *g, const IrNode *access);
unsigned access_width(const Generator *g, const IrNode *access);
/* Sixteen bytes, of which the first eight are given. */
Operand pool_constant(Generator *g, uint64_t bits);
/* Must directly precede the instruction that touches the memory of the current node, or of a load folded into it. */
void mark_access(Generator *g);
/* The next instruction faults if the guard fails. */
void mark_null_check(Generator *g, const IrNode *guard);

/* conditions.c */

typedef struct {
    IrCondition condition;
    unsigned width;
    Operand left, right;
    bool has_immediate;
    int32_t immediate;
    Register temporary;
} Test;

/* Takes the operands of the current node's test; emitting it then needs no more registers. */
Test test_prepare(Generator *g);
/* Returns the flags that are set if the test holds. */
Condition test_emit(Generator *g, const Test *test);

void lower_select_value(Generator *g);
void lower_branch(Generator *g);
void lower_guard(Generator *g);
void lower_deoptimize(Generator *g);
/* switch.c */
void lower_switch(Generator *g);

/* integer.c and floating.c */
enum { HASH_SHIFT = 5, HASH_FACTOR = (1 << HASH_SHIFT) - 1 };
void lower_integer(Generator *g);
void lower_floating(Generator *g);
void lower_conversion(Generator *g);

/* vector.c */
void lower_vector_loop(Generator *g);

/* memory.c */
void lower_load(Generator *g);
void lower_store(Generator *g);
void lower_atomic(Generator *g);
void lower_fence(Generator *g);
void lower_count(Generator *g);
void lower_record_class(Generator *g);
void lower_sample_class(Generator *g);

/* barriers.c. The three that wrap an access emit what goes before it, and return where to resume after it. */
void lower_read_barrier(Generator *g);
void lower_write_barrier(Generator *g);
void lower_weak_load(Generator *g);
void barrier_after_load(Generator *g, Register value, Operand slot);
void barrier_mark_card(Generator *g, Operand slot);
bool barrier_after_store_reads_value(void);
void barrier_after_store(Generator *g, Operand slot, Register value);
Label barrier_around_store(Generator *g, Operand slot, Register value);
Label barrier_around_atomic(Generator *g, Operand slot, Register value);
Label barrier_around_comparison(Generator *g, Register left, Register right);

/* objects.c */
void lower_new(Generator *g);
void lower_new_array(Generator *g);
void lower_monitor_enter(Generator *g);
void lower_monitor_exit(Generator *g);

/* calls.c */
void lower_java_call(Generator *g);
void lower_c_call(Generator *g);
bool call_uses_inline_cache(const Generator *g, const IrNode *call);

/* frame.c */
void lower_poll(Generator *g);
void lower_return(Generator *g);
void lower_unwind(Generator *g);
void lower_exception(Generator *g);
