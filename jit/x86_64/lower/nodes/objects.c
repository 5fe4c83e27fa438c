/* Allocation and locking: the fast paths of gc/gc.h and vm/monitor/monitor.h, in line. */
#include "gc/config.h"
#include "jit/options.h"
#include "jit/x86_64/lower/internal.h"
#include "vm/object/object.h"

/* Longer arrays are left to the slow path, and so are negative lengths, which are even longer without a sign. */
enum { LONGEST_INLINE_ARRAY = 1 << 20 };

/* Takes `fixed_size` bytes from the TLAB, and length << shift more unless `length` is NO_REGISTER. */
static void emit_bump(Generator *g, Register object, size_t fixed_size, Register length, unsigned shift, Label slow) {
    Assembler *a = &g->assembler;
    int32_t size = (int32_t)(fixed_size + gc_config.prefix_size);
    if (jit_options_stress_safepoints()) {
        asm_jump(a, ALWAYS, slow);
    }
    asm_load(a, 8, object, AT_THREAD(gc.tlab_top));
    bool needs_rounding = length != NO_REGISTER && ((size | 1 << shift) % GC_OBJECT_ALIGNMENT != 0);
    asm_binary(a, X86_LEA, 8, SCRATCH,
               at_index(object, length, shift, size + (needs_rounding ? GC_OBJECT_ALIGNMENT - 1 : 0)));
    if (needs_rounding) {
        asm_immediate(a, X86_AND, 8, in_register(SCRATCH), -GC_OBJECT_ALIGNMENT);
    }
    asm_binary(a, X86_CMP, 8, SCRATCH, AT_THREAD(gc.tlab_end));
    asm_jump(a, IF_ABOVE, slow);
    asm_store(a, 8, AT_THREAD(gc.tlab_top), SCRATCH);
    if (gc_config.prefix_size != 0) {
        asm_immediate(a, X86_ADD, 8, in_register(object), (int32_t)gc_config.prefix_size);
    }
    if (gc_config.model == GC_MODEL_BROOKS) {
        asm_store(a, slot_width(), at(object, forwarding_offset()), slot_encode(a, SCRATCH, object));
    }
}

/* The stub takes its argument in SCRATCH, and leaves its result there. */
static void end_with_stub(Generator *g, const SlowPath *path, const void *stub, Register result) {
    asm_call(&g->assembler, stub);
    site_add(g, SITE_SAVES_REGISTERS);
    if (result != NO_REGISTER) {
        asm_move(&g->assembler, result, SCRATCH);
    }
    slow_path_end(g, path);
}

void lower_new(Generator *g) {
    Assembler *a = &g->assembler;
    const Class *class = g->node->class;
    Register object = define_apart(g);
    SlowPath path = slow_path_create(g);
    emit_bump(g, object, class->layout.size, NO_REGISTER, 0, path.start);
    asm_immediate(a, X86_STORE, 4, at_class_word(object), (int32_t)class_word(class));
    slow_path_resume_and_begin(g, &path);
    asm_constant(a, SCRATCH, class_word(class));
    end_with_stub(g, &path, stubs.new_instance, object);
}

static void new_fixed_array(Generator *g, const Class *class, int32_t length) {
    Assembler *a = &g->assembler;
    Register array = define_apart(g);
    SlowPath path = slow_path_create(g);
    emit_bump(g, array, gc_array_size(&class->layout, length), NO_REGISTER, 0, path.start);
    asm_immediate(a, X86_STORE, 4, at_class_word(array), (int32_t)class_word(class));
    asm_immediate(a, X86_STORE, 4, at(array, (int32_t)gc_config.header_size), length);
    slow_path_resume_and_begin(g, &path);
    asm_constant(a, SCRATCH, (uint64_t)length << 32 | class_word(class));
    end_with_stub(g, &path, stubs.new_array, array);
}

void lower_new_array(Generator *g) {
    Assembler *a = &g->assembler;
    const IrNode *count = input_of(g, g->node, 0);
    const IrNode *class_node = input_of(g, g->node, 1);
    const Class *class = is_immediate(class_node) ? (const Class *)class_node->integer : NULL;
    if (class != NULL && is_immediate(count) && (uint64_t)count->integer <= LONGEST_INLINE_ARRAY) {
        new_fixed_array(g, class, (int32_t)count->integer);
        return;
    }
    Register length = use_register(g, g->node->inputs[0]);
    Register class_register = use_register(g, g->node->inputs[1]);
    Register array = define_apart(g);
    SlowPath path = slow_path_create(g);
    asm_immediate(a, X86_CMP, 4, in_register(length), LONGEST_INLINE_ARRAY);
    asm_jump(a, IF_ABOVE, path.start);
    unsigned shift = class != NULL ? class->layout.element_shift : gc_slot_shift();
    emit_bump(g, array, gc_config.array_data_offsets[shift], length, shift, path.start);
    asm_store(a, 4, at_class_word(array), class_register);
    asm_store(a, 4, at(array, (int32_t)gc_config.header_size), length);

    slow_path_resume_and_begin(g, &path);
    asm_move(a, SCRATCH, length);
    asm_immediate(a, X86_SHL, 8, in_register(SCRATCH), 32);
    asm_binary(a, X86_OR, 8, SCRATCH, in_register(class_register));
    end_with_stub(g, &path, stubs.new_array, array);
}

/* A field of the lock stack's entry at SCRATCH + `entry`. */
#define AT_LOCK_ENTRY(entry, field) \
    at(SCRATCH, (entry) * (int32_t)sizeof(LockEntry) + (int32_t)offsetof(LockEntry, field))

void lower_monitor_enter(Generator *g) {
    Assembler *a = &g->assembler;
    Register object = use_register(g, g->node->inputs[0]);
    SlowPath contended = slow_path_create(g);
    SlowPath recursive = slow_path_create(g);
    asm_comment(a, "lock");
    asm_load(a, 8, SCRATCH, AT_THREAD(locks.top));
    asm_binary(a, X86_CMP, 8, SCRATCH, AT_THREAD(locks.end));
    asm_jump(a, jit_options_stress_safepoints() ? ALWAYS : IF_ABOVE_EQUAL, contended.start);
    asm_binary(a, X86_CMP, 8, object, AT_LOCK_ENTRY(-1, object));
    asm_jump(a, IF_EQUAL, recursive.start);
    asm_unary(a, X86_LOCK_BTS, 4, at(object, 0));
    asm_byte(a, (uint8_t)__builtin_ctz(HEADER_LOCKED));
    asm_jump(a, IF_BELOW, contended.start);
    asm_immediate(a, X86_STORE, 8, AT_LOCK_ENTRY(0, is_recursive), false);

    slow_path_resume_and_begin(g, &recursive);
    asm_immediate(a, X86_STORE, 8, AT_LOCK_ENTRY(0, is_recursive), true);
    slow_path_end(g, &recursive);

    asm_store(a, 8, AT_LOCK_ENTRY(0, object), object);
    asm_immediate(a, X86_ADD, 8, in_register(SCRATCH), sizeof(LockEntry));
    asm_store(a, 8, AT_THREAD(locks.top), SCRATCH);

    slow_path_resume_and_begin(g, &contended);
    asm_move(a, SCRATCH, object);
    end_with_stub(g, &contended, stubs.monitor_enter, NO_REGISTER);
}

static void call_with_object(Generator *g, SlowPath *path, const void *stub, Register object) {
    slow_path_begin(g, path);
    asm_move(&g->assembler, SCRATCH, object);
    asm_call(&g->assembler, stub);
    slow_path_end(g, path);
}

void lower_monitor_exit(Generator *g) {
    Assembler *a = &g->assembler;
    Register object = use_register(g, g->node->inputs[0]);
    SlowPath not_on_top = slow_path_create(g);
    SlowPath contended = {.start = asm_label(a), .resume = not_on_top.resume};
    asm_comment(a, "unlock");
    asm_load(a, 8, SCRATCH, AT_THREAD(locks.top));
    asm_binary(a, X86_CMP, 8, object, AT_LOCK_ENTRY(-1, object));
    asm_jump(a, IF_NOT_EQUAL, not_on_top.start);
    asm_immediate(a, X86_SUB, 8, in_register(SCRATCH), sizeof(LockEntry));
    asm_store(a, 8, AT_THREAD(locks.top), SCRATCH);
    asm_immediate(a, X86_CMP, 1, AT_LOCK_ENTRY(0, is_recursive), false);
    asm_jump(a, IF_NOT_EQUAL, not_on_top.resume);
    asm_constant(a, SCRATCH, (uint32_t)-HEADER_LOCKED);
    asm_binary(a, X86_LOCK_XADD, 4, SCRATCH, at(object, 0));
    asm_immediate(a, X86_TEST, 1, in_register(SCRATCH), HEADER_CONTENDED);
    asm_jump(a, IF_NOT_EQUAL, contended.start);
    asm_bind(a, not_on_top.resume);
    call_with_object(g, &not_on_top, stubs.monitor_exit, object);
    call_with_object(g, &contended, stubs.monitor_wake, object);
}
