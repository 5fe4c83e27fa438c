/* The stubs that lead from compiled code into the runtime, and those that search a class's tables. */
#include "jit/x86_64/stubs/stubs.h"

#include "jit/options.h"
#include "jit/runtime/code/code_cache.h"
#include "jit/runtime/stack/exits.h"
#include "jit/runtime/stack/frames.h"
#include "jit/runtime/stack/parked.h"
#include "jit/runtime/tiering/report.h"
#include "jit/runtime/tiering/samples.h"
#include "jit/x86_64/cpu.h"
#include "vm/monitor/monitor.h"
#include "vm/thread/safepoint.h"

#include <ucontext.h>

enum { STUB_ALIGNMENT = 16 };

Stubs stubs;
TargetStubs target_stubs;

/* Stands in for the method of a call that the tables cannot answer, so that the site needs no second call. */
static Method selector;

void stub_builder_begin(StubBuilder *builder) {
    *builder = (StubBuilder){0};
    asm_initialize(&builder->assembler, &builder->arena);
    asm_switch(&builder->assembler, &builder->section);
}

Label stub_begin(StubBuilder *builder, const void **address) {
    Assembler *a = &builder->assembler;
    Label label = asm_label(a);
    asm_bind(a, label);
    asm_align(a, label, STUB_ALIGNMENT);
    asm_keep(a, label);
    if (address != NULL) {
        VECTOR_PUSH_IN(&builder->arena, &builder->names, (StubName){address, label});
    }
    return label;
}

void stub_builder_finish(StubBuilder *builder, const char *name) {
    Assembler *a = &builder->assembler;
    asm_place(a, &builder->section);
    uint32_t size = asm_lay_out(a);
    const uint8_t *start = code_cache_allocate(size, NULL);
    if (start == NULL) {
        FATAL("the code cache has no room for stubs: raise -XX:ReservedCodeCacheSize");
    }
    asm_copy(a, code_cache_writable(start), start);
    VECTOR_EACH (stub, &builder->names) {
        *stub->address = start + asm_label_offset(a, stub->label);
    }
    report_stubs(start, size, name);
    arena_free(&builder->arena);
}

void stub_call(Assembler *a, Label stub) {
    asm_byte(a, 0xe8);
    asm_fixup(a, (Fixup){.label = stub});
}

void stub_publish_frame(Assembler *a, int32_t offset, Register spare) {
    asm_load(a, 8, SCRATCH, AT_FIELD(THREAD_REGISTER, Thread, activation));
    asm_binary(a, X86_LEA, 8, spare, at(RSP, offset + (int32_t)sizeof(void *)));
    asm_store(a, 8, AT_FIELD(SCRATCH, CompiledActivation, youngest), spare);
}

/* With no fence, the look at the poll may overtake the store. safepoint_await_answer allows for that. */
void stub_become_safe(Assembler *a) {
    Label done = asm_label(a);
    asm_immediate(a, X86_STORE, 4, AT_FIELD(THREAD_REGISTER, Thread, state), THREAD_SAFE);
    asm_immediate(a, X86_CMP, 8, AT_FIELD(THREAD_REGISTER, Thread, poll), (int32_t)THREAD_POLL_ARMED);
    asm_jump(a, IF_NOT_EQUAL, done);
    asm_call_c(a, C_FUNCTION(safepoint_answer));
    asm_bind(a, done);
}

static Operand at_saved(RegisterSet reg) {
    return at(RSP, (int32_t)(reg * sizeof(uint64_t)));
}

static void save_registers(Assembler *a, RegisterSet set) {
    REGISTER_EACH (reg, set) {
        asm_store(a, 8, at_saved(reg), (Register)reg);
    }
}

static void restore_registers(Assembler *a, RegisterSet set) {
    REGISTER_EACH (reg, set) {
        asm_load(a, 8, (Register)reg, at_saved(reg));
    }
}

/* A frameless method calls with the stack out of line, so stubs align it themselves. */
static void align_stack(Assembler *a) {
    asm_immediate(a, X86_AND, 8, in_register(RSP), -STACK_ALIGNMENT);
}

static void emit_exit_body(Assembler *a, ExitHandler handler) {
    int32_t size = offsetof(SavedRegisters, return_address);
    asm_immediate(a, X86_SUB, 8, in_register(RSP), size);
    save_registers(a, VALUE_REGISTERS | REGISTER_BIT(SCRATCH));
    stub_publish_frame(a, size, RAX);
    asm_move(a, RBX, RSP);
    align_stack(a);
    asm_move(a, RDI, THREAD_REGISTER);
    asm_move(a, RSI, RBX);
    asm_call_c(a, C_FUNCTION(handler));
    asm_move(a, RSP, RBX);
    asm_store(a, 8, at_saved(RSP), RAX);
    restore_registers(a, VALUE_REGISTERS | REGISTER_BIT(SCRATCH));
    asm_load(a, 8, RSP, at_saved(RSP));
    asm_plain(a, X86_RET);
}

static Label emit_exit(StubBuilder *builder, const void **address, ExitHandler handler) {
    Label label = stub_begin(builder, address);
    emit_exit_body(&builder->assembler, handler);
    return label;
}

/* A return lands here, and is made to look like a call from where it was bound for. */
static void emit_return_trap(StubBuilder *builder) {
    Assembler *a = &builder->assembler;
    stub_begin(builder, &target_stubs.return_trap);
    asm_unary(a, X86_PUSH, 8, at(RSP, 0));
    emit_exit_body(a, exit_return_trap);
}

static void emit_call_runtime(StubBuilder *builder, Label unwind) {
    Assembler *a = &builder->assembler;
    stub_begin(builder, &target_stubs.call_runtime);
    stub_publish_frame(a, 0, R10);
    asm_push(a, RAX); /* aligns the stack */
    asm_unary(a, X86_CALL, 8, in_register(RAX));
    asm_pop(a, SCRATCH);
    asm_immediate(a, X86_CMP, 8, AT_FIELD(THREAD_REGISTER, Thread, exception), 0);
    asm_jump(a, IF_NOT_EQUAL, unwind);
    asm_plain(a, X86_RET);
}

static void emit_thaw(StubBuilder *builder, Label unwind) {
    Assembler *a = &builder->assembler;
    stub_begin(builder, &target_stubs.thaw);
    asm_load(a, 8, RCX, AT_FIELD(RECEIVER_REGISTER, ThawedFrames, count));
    asm_load(a, 8, RDX, AT_FIELD(RECEIVER_REGISTER, ThawedFrames, words));
    Label copy = asm_here(a);
    asm_unary(a, X86_PUSH, 8, at_index(RDX, RCX, 3, -SLOT_SIZE));
    asm_unary(a, X86_DEC, 4, in_register(RCX));
    asm_jump(a, IF_NOT_EQUAL, copy);
    asm_load(a, 8, RESULT_REGISTER, AT_FIELD(RECEIVER_REGISTER, ThawedFrames, result));
    asm_move(a, FLOATING_RESULT_REGISTER, RESULT_REGISTER);
    asm_immediate(a, X86_CMP, 8, AT_FIELD(THREAD_REGISTER, Thread, exception), 0);
    asm_jump(a, IF_NOT_EQUAL, unwind);
    asm_pop(a, SCRATCH); /* a return would be mispredicted */
    asm_unary(a, X86_JMP, 8, in_register(SCRATCH));
}

Label stub_emit_leaf(StubBuilder *builder, const void **address, void (*function)(void), unsigned pushed_words) {
    static const Register later_arguments[] = {RDX, RCX};
    Assembler *a = &builder->assembler;
    Label label = stub_begin(builder, address);
    asm_push(a, RBP);
    asm_move(a, RBP, RSP);
    asm_immediate(a, X86_SUB, 8, in_register(RSP), REGISTER_COUNT * sizeof(uint64_t));
    align_stack(a);
    save_registers(a, VALUE_REGISTERS & ~PRESERVED_BY_C);
    asm_move(a, RDI, THREAD_REGISTER);
    asm_move(a, RSI, SCRATCH);
    for (unsigned i = 0; i < pushed_words; i++) {
        asm_load(a, 8, later_arguments[i], at(RBP, (int32_t)((1 + pushed_words - i) * SLOT_SIZE)));
    }
    asm_call_c(a, function);
    asm_move(a, SCRATCH, RAX);
    restore_registers(a, VALUE_REGISTERS & ~PRESERVED_BY_C);
    asm_move(a, RSP, RBP);
    asm_pop(a, RBP);
    asm_return(a, pushed_words);
    return label;
}

/* class_find_secondary. Jumps with the entry's address in `entry` and "equal" set, or else falls through. */
static void emit_secondary_search(Assembler *a, Register class, Register super, Register index, Register entry,
                                  Label found) {
    asm_load(a, 4, index, AT_FIELD(super, Class, secondary_hash));
    Label probe = asm_here(a);
    asm_binary(a, X86_AND, 4, index, AT_FIELD(class, Class, secondary_mask));
    asm_load(a, 8, entry, AT_FIELD(class, Class, secondaries));
    asm_binary(a, X86_LEA, 8, entry, at_index(entry, index, SECONDARY_SHIFT, 0));
    asm_binary(a, X86_CMP, 4, super, AT_FIELD(entry, Secondary, class_word));
    asm_jump(a, IF_EQUAL, found);
    asm_unary(a, X86_INC, 4, in_register(index));
    asm_immediate(a, X86_CMP, 4, AT_FIELD(entry, Secondary, class_word), 1);
    asm_jump(a, IF_ABOVE_EQUAL, probe);
}

static void emit_is_subtype(StubBuilder *builder) {
    static const Register borrowed[] = {RAX, RCX, RDX};
    Assembler *a = &builder->assembler;
    Label done = asm_label(a);
    stub_begin(builder, &stubs.is_subtype);
    for (size_t i = 0; i < COUNT_OF(borrowed); i++) {
        asm_push(a, borrowed[i]);
    }
    asm_load(a, 8, RAX, at(RSP, (COUNT_OF(borrowed) + 2) * SLOT_SIZE));
    asm_load(a, 8, RCX, at(RSP, (COUNT_OF(borrowed) + 1) * SLOT_SIZE));
    emit_secondary_search(a, RAX, RCX, RDX, SCRATCH, done);
    asm_bind(a, done);
    for (size_t i = COUNT_OF(borrowed); i-- > 0;) {
        asm_pop(a, borrowed[i]);
    }
    asm_return(a, 2);
}

static void emit_record_class(StubBuilder *builder) {
    Assembler *a = &builder->assembler;
    Operand cell = at(SCRATCH, 0);
    Label store = asm_label(a);
    Label done = asm_label(a);
    stub_begin(builder, &stubs.record_class);
    asm_push(a, RAX);
    asm_load(a, 4, RAX, at(RSP, 2 * SLOT_SIZE));
    asm_immediate(a, X86_CMP, 4, cell, 0);
    asm_jump(a, IF_EQUAL, store);
    asm_immediate(a, X86_ADD, 8, in_register(SCRATCH), (PROFILE_SECOND_CLASS - PROFILE_CLASS) * sizeof(uint32_t));
    asm_binary(a, X86_CMP, 4, RAX, cell);
    asm_jump(a, IF_EQUAL, done);
    asm_immediate(a, X86_CMP, 4, cell, PROFILE_MANY_CLASSES);
    asm_jump(a, IF_EQUAL, done);
    asm_jump(a, IF_BELOW, store);
    asm_constant(a, RAX, PROFILE_MANY_CLASSES);
    asm_bind(a, store);
    asm_store(a, 4, cell, RAX);
    asm_bind(a, done);
    asm_pop(a, RAX);
    asm_return(a, 1);
}

static void emit_find_method(StubBuilder *builder, const void **address, bool fills_cache) {
    Assembler *a = &builder->assembler;
    Register offset = RBP;
    Label found = asm_label(a);
    stub_begin(builder, address);
    asm_load(a, 8, R14, AT_FIELD(SCRATCH, Method, holder));
    emit_secondary_search(a, CLASS_REGISTER, R14, METHOD_REGISTER, offset, found);
    Label unknown = asm_here(a);
    asm_pointer(a, METHOD_REGISTER, &selector);
    Label done = asm_here(a);
    asm_plain(a, X86_RET);

    asm_bind(a, found);
    asm_load(a, 4, offset, AT_FIELD(offset, Secondary, first_method));
    asm_binary(a, X86_ADD, 4, offset, AT_FIELD(SCRATCH, Method, dispatch_index));
    asm_binary(a, X86_LEA, 4, offset, at_index(NO_REGISTER, offset, 3, offsetof(Class, dispatch)));
    asm_load(a, 8, METHOD_REGISTER, at_index(CLASS_REGISTER, offset, 0, 0));
    asm_binary(a, X86_TEST, 8, METHOD_REGISTER, in_register(METHOD_REGISTER));
    asm_jump(a, IF_EQUAL, unknown);
    if (fills_cache) {
        /* A cache keeps its first receiver, so that threads never fight over its line. */
        asm_immediate(a, X86_CMP, 8, at(CACHE_REGISTER, 0), 0);
        asm_jump(a, IF_NOT_EQUAL, done);
        asm_immediate(a, X86_SHL, 8, in_register(offset), 32);
        asm_binary(a, X86_OR, 8, offset, in_register(CLASS_REGISTER));
        asm_store(a, 8, at(CACHE_REGISTER, 0), offset);
    }
    asm_plain(a, X86_RET);
}

void target_initialize(void) {
    cpu_detect(jit_options.avx_level);
    StubBuilder builder;
    stub_builder_begin(&builder);
    Label unwind = emit_exit(&builder, &stubs.unwind, exit_unwind);
    emit_call_runtime(&builder, unwind);
    emit_thaw(&builder, unwind);
    emit_return_trap(&builder);
    emit_exit(&builder, &stubs.trap, exit_trap);
    emit_exit(&builder, &stubs.poll, exit_poll);
    emit_exit(&builder, &stubs.new_instance, exit_new_instance);
    emit_exit(&builder, &stubs.new_array, exit_new_array);
    emit_exit(&builder, &stubs.monitor_enter, exit_monitor_enter);
    emit_exit(&builder, &target_stubs.link_call, exit_link_call);
    emit_exit(&builder, &stubs.select_method, exit_select_method);
    emit_exit(&builder, &target_stubs.enter_armed, exit_enter_armed);
    stub_emit_leaf(&builder, &stubs.monitor_exit, C_FUNCTION(monitor_exit), 0);
    stub_emit_leaf(&builder, &stubs.monitor_wake, C_FUNCTION(monitor_wake_contender), 0);
    stub_emit_leaf(&builder, &stubs.sample_class, C_FUNCTION(samples_take), 1);
    emit_is_subtype(&builder);
    emit_record_class(&builder);
    emit_find_method(&builder, &stubs.find_method, false);
    emit_find_method(&builder, &stubs.find_and_cache_method, true);
    stub_builder_finish(&builder, "runtime stubs");
    selector.compiled_entry = (void *)stubs.select_method;

    stub_builder_begin(&builder);
    stubs_emit_barriers(&builder);
    stub_builder_finish(&builder, "barrier stubs");
}

bool target_handle_fault(void *context) {
    greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
    const uint8_t *site = (const uint8_t *)registers[REG_RIP] + FAULT_SITE_DISTANCE;
    const CompiledCode *code = code_cache_find(site);
    if (code == NULL) {
        return false;
    }
    if (code_site_record(code, site) == NULL) {
        /* The frames that were last published may be gone, and must not mislead the crash report. */
        ((CompiledActivation *)((Thread *)registers[REG_R15])->activation)->youngest = NULL;
        return false;
    }
    /* The kernel has left the 128 bytes below the stack pointer alone. */
    registers[REG_RSP] -= (greg_t)sizeof site;
    *(const uint8_t **)registers[REG_RSP] = site;
    registers[REG_RIP] = (greg_t)stubs.trap;
    return true;
}
