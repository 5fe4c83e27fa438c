/* The middle paths of the barriers: what an active barrier does without C. Most references are not in the collection
 * set, most of those that are have been copied already, and most SATB buffers have room. */
#include "gc/access.h"
#include "jit/x86_64/slots.h"
#include "jit/x86_64/stubs/stubs.h"
#include "vm/thread/thread.h"

_Static_assert(offsetof(Thread, gc) == 0, "the Thread * serves as a GcThread *");

#define AT_GC(field) AT_FIELD(THREAD_REGISTER, GcThread, field)

typedef struct {
    StubBuilder *builder;
    Label map; /* holds the address of the collection set's map */
    Label satb, evacuate, heal, store_value;
} BarrierStubs;

/* Sets "not equal" for an object in the collection set. Uses SCRATCH. */
static void test_collection_set(const BarrierStubs *s, Register object) {
    Assembler *a = &s->builder->assembler;
    intptr_t map = (intptr_t)gc_config.collection_set_map;
    asm_move(a, SCRATCH, object);
    asm_immediate(a, X86_SHR, 8, in_register(SCRATCH), (int32_t)gc_config.region_shift);
    if (!fits_int32(map)) {
        asm_binary(a, X86_ADD, 8, SCRATCH, at_label(s->map));
    }
    asm_immediate(a, X86_CMP, 1, at(SCRATCH, fits_int32(map) ? (int32_t)map : 0), 0);
}

static void call_on(Assembler *a, Label leaf, Register object) {
    asm_move(a, SCRATCH, object);
    stub_call(a, leaf);
    asm_move(a, object, SCRATCH);
}

/* For an object in the collection set: replaces it by its copy, through `leaf` if it has none yet. */
static void emit_brooks_evacuation(Assembler *a, Label leaf, Register object) {
    Label has_copy = asm_label(a);
    slot_load(a, SCRATCH, at(object, forwarding_offset()), false);
    asm_binary(a, X86_CMP, 8, SCRATCH, in_register(object));
    asm_jump(a, IF_NOT_EQUAL, has_copy);
    stub_call(a, leaf);
    asm_bind(a, has_copy);
    asm_move(a, object, SCRATCH);
}

static void emit_write_barrier(const BarrierStubs *s, Register object) {
    Assembler *a = &s->builder->assembler;
    Label moves = asm_label(a);
    stub_begin(s->builder, &stubs.write_barrier[object]);
    test_collection_set(s, object);
    asm_jump(a, IF_NOT_EQUAL, moves);
    asm_plain(a, X86_RET);
    asm_bind(a, moves);
    emit_brooks_evacuation(a, s->evacuate, object);
    asm_plain(a, X86_RET);
}

static void emit_load_barrier(const BarrierStubs *s, Register value) {
    Assembler *a = &s->builder->assembler;
    Label moves = asm_label(a);
    stub_begin(s->builder, &stubs.load_barrier[value]);
    asm_push(a, SCRATCH);
    test_collection_set(s, value);
    asm_jump(a, IF_NOT_EQUAL, moves);
    asm_pop(a, SCRATCH);
    asm_plain(a, X86_RET);
    asm_bind(a, moves);
    call_on(a, s->heal, value); /* which takes the pushed slot */
    asm_plain(a, X86_RET);
}

static void jump_unless_active(Assembler *a, GcBarrier barrier, Label target) {
    asm_immediate(a, X86_TEST, 1, AT_GC(active), barrier);
    asm_jump(a, IF_EQUAL, target);
}

static void emit_store_barrier(const BarrierStubs *s, Register value) {
    Assembler *a = &s->builder->assembler;
    Label recorded = asm_label(a);
    Label resolved = asm_label(a);
    Label store = asm_label(a);
    stub_begin(s->builder, &stubs.store_barrier[value]);
    jump_unless_active(a, GC_BARRIER_SATB, recorded);
    stub_call(a, s->satb);
    asm_bind(a, recorded);
    jump_unless_active(a, GC_BARRIER_STORE_VALUE, store);
    asm_push(a, SCRATCH);
    if (gc_config.records_stored_values || gc_config.model != GC_MODEL_BROOKS) {
        asm_binary(a, X86_TEST, 8, value, in_register(value));
        asm_jump(a, IF_EQUAL, resolved);
        call_on(a, s->store_value, value);
    } else {
        test_collection_set(s, value);
        asm_jump(a, IF_EQUAL, resolved);
        emit_brooks_evacuation(a, s->store_value, value);
    }
    asm_bind(a, resolved);
    asm_pop(a, SCRATCH);
    asm_bind(a, store);
    slot_store(a, at(SCRATCH, 0), value);
    asm_plain(a, X86_RET);
}

/* As gc_connect, for a value that is not null, with the slot in SCRATCH. */
static void emit_connection_barrier(StubBuilder *builder, Register value) {
    Assembler *a = &builder->assembler;
    int32_t shift = (int32_t)gc_config.region_shift;
    uintptr_t first_region = (uintptr_t)gc_config.heap_base >> shift;
    Operand connection = at_index(value, SCRATCH, 0, 0);
    Label done = asm_label(a);
    stub_begin(builder, &stubs.connection_barrier[value]);
    asm_push(a, value);
    asm_immediate(a, X86_SHR, 8, in_register(value), shift);
    asm_immediate(a, X86_SHR, 8, in_register(SCRATCH), shift);
    asm_immediate(a, X86_SUB, 8, in_register(SCRATCH), (int32_t)first_region);
    asm_immediate(a, X86_CMP, 8, in_register(SCRATCH), (int32_t)(gc_config.max_heap >> shift) - 1);
    asm_jump(a, IF_ABOVE, done);
    asm_multiply_immediate(a, 8, SCRATCH, in_register(SCRATCH), (int32_t)gc_config.connection_stride);
    asm_binary(a, X86_ADD, 8, SCRATCH, in_register(value));
    asm_constant(a, value, (uintptr_t)gc_config.connections + first_region * gc_config.connection_stride);
    asm_immediate(a, X86_CMP, 1, connection, 0);
    asm_jump(a, IF_NOT_EQUAL, done);
    asm_immediate(a, X86_STORE, 1, connection, 1);
    asm_bind(a, done);
    asm_pop(a, value);
    asm_plain(a, X86_RET);
}

/* Also preserves SCRATCH, the slot. */
static Label emit_satb_barrier(StubBuilder *builder) {
    Assembler *a = &builder->assembler;
    Label flush = stub_emit_leaf(builder, NULL, C_FUNCTION(gc_satb_barrier_slow), 0);
    Label is_full = asm_label(a);
    Label done = asm_label(a);
    Label start = stub_begin(builder, &stubs.satb_barrier);
    asm_push(a, SCRATCH);
    asm_push(a, RAX);
    slot_load(a, SCRATCH, at(SCRATCH, 0), true);
    asm_binary(a, X86_TEST, 8, SCRATCH, in_register(SCRATCH));
    asm_jump(a, IF_EQUAL, done);
    asm_load(a, 8, RAX, AT_GC(satb_top));
    asm_binary(a, X86_CMP, 8, RAX, AT_GC(satb_end));
    asm_jump(a, IF_EQUAL, is_full);
    asm_store(a, 8, at(RAX, 0), SCRATCH);
    asm_immediate(a, X86_ADD, 8, in_register(RAX), sizeof(GcRef));
    asm_store(a, 8, AT_GC(satb_top), RAX);
    asm_bind(a, done);
    asm_pop(a, RAX);
    asm_pop(a, SCRATCH);
    asm_plain(a, X86_RET);
    asm_bind(a, is_full);
    stub_call(a, flush);
    asm_jump(a, ALWAYS, done);
    return start;
}

/* Two addresses of one object mean that it has been copied, and so that both lead to the same copy for good. */
static void emit_acmp_barrier(StubBuilder *builder) {
    Assembler *a = &builder->assembler;
    Label done = asm_label(a);
    stub_begin(builder, &stubs.acmp_barrier);
    asm_push(a, RAX);
    asm_load(a, 8, RAX, at(RSP, 2 * SLOT_SIZE));
    asm_load(a, 8, SCRATCH, at(RSP, 3 * SLOT_SIZE));
    asm_binary(a, X86_CMP, 8, RAX, in_register(SCRATCH));
    asm_jump(a, IF_EQUAL, done);
    REGISTER_EACH (reg, REGISTER_BIT(RAX) | REGISTER_BIT(SCRATCH)) {
        asm_immediate(a, X86_CMP, 8, in_register((Register)reg), 1);
        asm_jump(a, IF_BELOW, done);
        asm_load(a, slot_width(), (Register)reg, at((Register)reg, forwarding_offset()));
    }
    asm_binary(a, X86_CMP, 8, RAX, in_register(SCRATCH));
    asm_bind(a, done);
    asm_pop(a, RAX);
    asm_return(a, 2);
}

void stubs_emit_barriers(StubBuilder *builder) {
    BarrierStubs s = {.builder = builder, .map = stub_begin(builder, NULL)};
    asm_data(&builder->assembler, &gc_config.collection_set_map, sizeof(void *));
    s.satb = emit_satb_barrier(builder);
    s.store_value = stub_emit_leaf(builder, NULL, C_FUNCTION(gc_store_value_barrier_slow), 0);
    stub_emit_leaf(builder, &stubs.load_weak, C_FUNCTION(gc_load_weak), 1);
    stub_emit_leaf(builder, &stubs.swap, C_FUNCTION(gc_swap), 1);
    stub_emit_leaf(builder, &stubs.compare_exchange, C_FUNCTION(gc_compare_exchange), 2);
    if (gc_config.model == GC_MODEL_BROOKS) {
        s.evacuate = stub_emit_leaf(builder, NULL, C_FUNCTION(gc_write_barrier_slow), 0);
        emit_acmp_barrier(builder);
    } else {
        s.heal = stub_emit_leaf(builder, NULL, C_FUNCTION(gc_load_barrier_slow), 1);
    }
    REGISTER_EACH (reg, GENERAL_REGISTERS) {
        (gc_config.model == GC_MODEL_BROOKS ? emit_write_barrier : emit_load_barrier)(&s, (Register)reg);
        emit_store_barrier(&s, (Register)reg);
        if (gc_config.barriers & GC_BARRIER_CONNECT) {
            emit_connection_barrier(builder, (Register)reg);
        }
    }
}
