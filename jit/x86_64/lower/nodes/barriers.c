/* The collector's barriers in compiled code, for both models: the counterpart of gc/access.h.
 *
 * Apart from the read barrier and those of the remembered sets, a fast path is one test of GcThread.active and a jump
 * that is not taken. Out of line, a call goes to a stub in jit/x86_64/stubs/barrier_stubs.c, which preserves all
 * registers but SCRATCH. Invariant: no barrier is a safepoint, and `active` changes only at one; so the test may come
 * before or after the access, whichever suits. */
#include "gc/config.h"
#include "jit/runtime/code/idle_barriers.h"
#include "jit/x86_64/lower/internal.h"

/* See jit/x86_64/patches.h. */
static void mark_patch(Generator *g, PatchKind kind) {
    VECTOR_PUSH_IN(g->arena, &g->patches, (PendingPatch){asm_mark(&g->assembler), kind});
}

/* SCRATCH is lost. */
static SlowPath check_active(Generator *g, unsigned barriers, const char *name) {
    SlowPath path = slow_path_create(g);
    asm_comment(&g->assembler, name);
    mark_patch(g, PATCH_TEST);
    asm_immediate(&g->assembler, X86_TEST, 1, AT_FIELD(THREAD_REGISTER, Thread, gc.active), (int32_t)barriers);
    asm_jump(&g->assembler, IF_NOT_EQUAL, path.start);
    return path;
}

static void begin_with_slot(Generator *g, SlowPath *path, Operand slot) {
    slow_path_begin(g, path);
    asm_binary(&g->assembler, X86_LEA, 8, SCRATCH, slot);
}

/* Stubs take and leave addresses. */
static void call_on_value(Generator *g, const void *stub, const IrNode *value, Register reg) {
    if (is_narrow_value(g, value)) {
        slot_decode(&g->assembler, reg, true);
    }
    asm_call(&g->assembler, stub);
    if (is_narrow_value(g, value)) {
        slot_encode(&g->assembler, reg, reg);
    }
}

static bool may_switch_off(const Generator *g) {
    /* Switched off, it would let null through, so then the next access must be able to catch that. */
    IrRef null_check = value_of(g, g->node)->null_check;
    return g->code->level == JIT_LEVEL_OPTIMIZING && gc_config.narrow_base == 0 && idle_barriers_are_patched() &&
           (null_check == IR_NONE || g->values[g->node->next].null_check == null_check);
}

/* Works in place, so that switching it off need only skip it. */
static void emit_skippable_read_barrier(Generator *g) {
    Assembler *a = &g->assembler;
    const IrNode *input = input_of(g, g->node, 0);
    Register target = define_from(g, g->node->inputs[0]);
    Register object =
        target == R12 && !is_narrow_value(g, input) ? SCRATCH : target; /* as a base, r12 is a byte longer */
    asm_move(a, object, target);
    asm_comment(a, "read barrier");
    mark_patch(g, PATCH_READ);
    /* It skips the load and its shift; or, with a narrow input, the load alone, which then is just as long. */
    patch_emit_skip(a, gc_config.narrow_shift != 0);
    mark_access(g);
    if (target < R8) {
        asm_byte(a, PATCH_EMPTY_PREFIX);
    }
    asm_load(a, slot_width(), target, at_value(g, input, object, forwarding_offset()));
}

static void emit_read_barrier(Generator *g, bool is_patched) {
    Register object = use_register(g, g->node->inputs[0]);
    Register target = define_anywhere(g);
    asm_comment(&g->assembler, "read barrier");
    if (is_patched) {
        mark_patch(g, PATCH_READ);
    }
    mark_access(g);
    asm_load(&g->assembler, slot_width(), target, at_value(g, input_of(g, g->node, 0), object, forwarding_offset()));
}

void lower_read_barrier(Generator *g) {
    bool is_patched = may_switch_off(g);
    if (is_patched && gc_config.is_narrow) {
        emit_skippable_read_barrier(g);
    } else {
        emit_read_barrier(g, is_patched);
    }
    if (!is_narrow_value(g, g->node)) {
        slot_decode(&g->assembler, g->result, false);
    }
}

/* Has no result: the to-space copy replaces the object wherever the frame holds it. */
void lower_write_barrier(Generator *g) {
    IrRef ref = g->node->inputs[0];
    if (!needs_a_place(node_at(g, ref))) {
        return;
    }
    Register object = use_register(g, ref);
    SlowPath path = check_active(g, GC_BARRIER_WRITE, "write barrier");
    slow_path_resume_and_begin(g, &path);
    asm_call(&g->assembler, stubs.write_barrier[object]);
    if (g->values[ref].slot != 0) {
        asm_store(&g->assembler, SLOT_SIZE, at_slot(g->values[ref].slot), object);
    }
    slow_path_end(g, &path);
}

void barrier_after_load(Generator *g, Register value, Operand slot) {
    SlowPath path = check_active(g, GC_BARRIER_LOAD, "load reference barrier");
    asm_bind(&g->assembler, path.resume);
    begin_with_slot(g, &path, slot);
    call_on_value(g, stubs.load_barrier[value], g->node, value);
    slow_path_end(g, &path);
}

void lower_weak_load(Generator *g) {
    Assembler *a = &g->assembler;
    Operand slot = use_address(g, g->node);
    Register target = define_anywhere(g);
    SlowPath path = check_active(g, GC_BARRIER_WEAK | GC_BARRIER_LOAD, "weak barrier");
    slot_load(a, target, slot, true);
    asm_bind(a, path.resume);
    begin_with_slot(g, &path, slot);
    asm_constant(a, target, g->node->memory.strength);
    asm_push(a, target);
    asm_call(a, stubs.load_weak);
    asm_move(a, target, SCRATCH);
    slow_path_end(g, &path);
}

/* `value` is NO_REGISTER for null. */
Label barrier_around_store(Generator *g, Operand slot, Register value) {
    unsigned barriers = g->node->barriers & (value == NO_REGISTER ? GC_BARRIER_SATB : UINT8_MAX);
    if (barriers == 0) {
        return NO_LABEL;
    }
    bool has_satb = barriers & GC_BARRIER_SATB;
    bool has_store_value = barriers & GC_BARRIER_STORE_VALUE;
    SlowPath path = check_active(g, barriers,
                                 !has_store_value ? "SATB barrier"
                                 : has_satb       ? "SATB and store value barriers"
                                                  : "store value barrier");
    begin_with_slot(g, &path, slot);
    if (has_store_value) {
        call_on_value(g, stubs.store_barrier[value], input_of(g, g->node, IR_VALUE), value);
    } else {
        asm_call(&g->assembler, stubs.satb_barrier);
    }
    slow_path_end(g, &path);
    if (has_store_value) {
        return path.resume; /* the stub has made the store */
    }
    asm_bind(&g->assembler, path.resume);
    return NO_LABEL;
}

/* Never idle. A base that is no reference is the address of a root, which has no card. */
void barrier_mark_card(Generator *g, Operand slot) {
    if (!(gc_config.barriers & GC_BARRIER_CARD) || g->node->flags & IR_SKIPS_CARD ||
        input_of(g, g->node, IR_BASE)->type != IR_REFERENCE) {
        return;
    }
    Assembler *a = &g->assembler;
    intptr_t cards = (intptr_t)gc_config.cards;
    asm_comment(a, "card barrier");
    asm_binary(a, X86_LEA, 8, SCRATCH, slot);
    asm_immediate(a, X86_SHR, 8, in_register(SCRATCH), GC_CARD_SHIFT);
    if (!fits_int32(cards)) {
        asm_binary(a, X86_ADD, 8, SCRATCH, pool_constant(g, (uint64_t)cards));
    }
    asm_immediate(a, X86_STORE, 1, at(SCRATCH, fits_int32(cards) ? (int32_t)cards : 0), GC_CARD_DIRTY);
}

bool barrier_after_store_reads_value(void) {
    return gc_config.barriers & GC_BARRIER_CONNECT;
}

/* Partial mode's barrier is never idle. Its fast path is for a value in the slot's own region. */
void barrier_after_store(Generator *g, Operand slot, Register value) {
    if (!(gc_config.barriers & GC_BARRIER_CONNECT)) {
        return;
    }
    Assembler *a = &g->assembler;
    SlowPath path = slow_path_create(g);
    asm_comment(a, "connection barrier");
    asm_binary(a, X86_LEA, 8, SCRATCH, slot);
    asm_binary(a, X86_XOR, 8, SCRATCH, in_register(value));
    asm_immediate(a, X86_SHR, 8, in_register(SCRATCH), (int32_t)gc_config.region_shift);
    asm_jump(a, IF_NOT_EQUAL, path.start);
    asm_bind(a, path.resume);
    begin_with_slot(g, &path, slot);
    asm_binary(a, X86_TEST, 8, value, in_register(value));
    asm_jump(a, IF_EQUAL, path.resume);
    asm_call(a, stubs.connection_barrier[value]);
    slow_path_end(g, &path);
}

/* A compare-and-exchange has the expected value in rax, and leaves the old one there. A swap leaves it in `value`. */
Label barrier_around_atomic(Generator *g, Operand slot, Register value) {
    Assembler *a = &g->assembler;
    bool compares = g->node->operation == IR_COMPARE_EXCHANGE;
    SlowPath path = check_active(g, GC_BARRIER_CAS, "CAS barrier");
    begin_with_slot(g, &path, slot);
    if (compares) {
        asm_push(a, RAX);
    }
    asm_push(a, value);
    asm_call(a, compares ? stubs.compare_exchange : stubs.swap);
    asm_move(a, compares ? RAX : value, SCRATCH);
    slow_path_end(g, &path);
    return path.resume;
}

Label barrier_around_comparison(Generator *g, Register left, Register right) {
    Assembler *a = &g->assembler;
    SlowPath path = check_active(g, GC_BARRIER_ACMP, "acmp barrier");
    slow_path_begin(g, &path);
    for (uint32_t i = 0; i < 2; i++) {
        Register operand = i == 0 ? left : right;
        if (is_narrow_value(g, input_of(g, g->node, i))) {
            asm_move(a, SCRATCH, operand);
            slot_decode(a, operand = SCRATCH, true);
        }
        asm_push(a, operand);
    }
    asm_call(a, stubs.acmp_barrier);
    slow_path_end(g, &path);
    return path.resume;
}
