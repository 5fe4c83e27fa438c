/* Calls. One of a Java method always goes through Method.compiled_entry, so compiling the callee, or discarding its
 * code, changes one word and no caller. Once the arguments are in place, every other register is free for dispatch. */
#include "jit/x86_64/lower/internal.h"

static void move_arguments(Generator *g, RegisterSet clobbered) {
    const IrNode *call = g->node;
    ArgumentPlaces places = {0};
    registers_prepare_call(g, clobbered);
    for (uint32_t i = 0; i < call->input_count; i++) {
        moves_add(g, call_place(g, call, i, &places), call->inputs[i]);
    }
    moves_emit(g);
    registers_finish_call(g, clobbered);
    g->needs_frame = true;
}

static void define_result(Generator *g) {
    if (g->node->type != IR_VOID) {
        define_in(g, ir_is_floating_type(g->node->type) ? FLOATING_RESULT_REGISTER : RESULT_REGISTER);
    }
}

static bool dispatches(const IrNode *call) {
    return call->operation == IR_CALL_VIRTUAL && call->method->dispatch_index != METHOD_NO_INDEX;
}

/* Optimised code has tested for the receivers that its profile knew, so what is left has seen many. */
bool call_uses_inline_cache(const Generator *g, const IrNode *call) {
    return dispatches(call) && class_is_interface(call->method->holder) && g->code->level == JIT_LEVEL_QUICK;
}

static int32_t dispatch_offset(const Method *method) {
    return (int32_t)(offsetof(Class, dispatch) + (size_t)method->dispatch_index * sizeof(Method *));
}

static void probe_inline_cache(Generator *g, Label miss) {
    Assembler *a = &g->assembler;
    asm_comment(a, "inline cache");
    load_pointer(g, CACHE_REGISTER, &g->code->caches[g->caches_used++]);
    asm_load(a, 8, METHOD_REGISTER, at(CACHE_REGISTER, 0));
    asm_binary(a, X86_CMP, 4, METHOD_REGISTER, in_register(CLASS_REGISTER));
    asm_jump(a, IF_NOT_EQUAL, miss);
    asm_immediate(a, X86_SHR, 8, in_register(METHOD_REGISTER), 32);
    asm_load(a, 8, METHOD_REGISTER, at_index(CLASS_REGISTER, METHOD_REGISTER, 0, 0));
}

/* The first probe of method_try_select. */
static void probe_interface_table(Generator *g, const Method *method, Label miss) {
    Assembler *a = &g->assembler;
    Register entry = METHOD_REGISTER;
    asm_constant(a, entry, method->holder->secondary_hash);
    asm_binary(a, X86_AND, 4, entry, AT_FIELD(CLASS_REGISTER, Class, secondary_mask));
    asm_load(a, 8, RBP, AT_FIELD(CLASS_REGISTER, Class, secondaries));
    asm_immediate(a, X86_CMP, 4, at_index(RBP, entry, SECONDARY_SHIFT, offsetof(Secondary, class_word)),
                  (int32_t)class_word(method->holder));
    asm_jump(a, IF_NOT_EQUAL, miss);
    asm_load(a, 4, entry, at_index(RBP, entry, SECONDARY_SHIFT, offsetof(Secondary, first_method)));
    asm_load(a, 8, METHOD_REGISTER, at_index(CLASS_REGISTER, entry, 3, dispatch_offset(method)));
    asm_binary(a, X86_TEST, 8, METHOD_REGISTER, in_register(METHOD_REGISTER));
    asm_jump(a, IF_EQUAL, miss);
}

static void emit_dispatch(Generator *g, const Method *method) {
    Assembler *a = &g->assembler;
    asm_load(a, 4, CLASS_REGISTER, at_class_word(RECEIVER_REGISTER));
    if (!class_is_interface(method->holder)) {
        asm_load(a, 8, METHOD_REGISTER, at(CLASS_REGISTER, dispatch_offset(method)));
        return;
    }
    bool is_cached = call_uses_inline_cache(g, g->node);
    SlowPath miss = slow_path_create(g);
    if (is_cached) {
        probe_inline_cache(g, miss.start);
    } else {
        probe_interface_table(g, method, miss.start);
    }
    slow_path_resume_and_begin(g, &miss);
    load_pointer(g, SCRATCH, method);
    asm_call(a, is_cached ? stubs.find_and_cache_method : stubs.find_method);
    slow_path_end(g, &miss);
}

void lower_java_call(Generator *g) {
    Assembler *a = &g->assembler;
    const IrNode *call = g->node;
    move_arguments(g, VALUE_REGISTERS);
    g->calls_java = true;
    if (call->operation != IR_CALL_INDIRECT) {
        asm_comment(a, call->method->name->text);
        if (dispatches(call)) {
            emit_dispatch(g, call->method);
        } else {
            load_pointer(g, METHOD_REGISTER, call->method);
        }
    }
    asm_unary(a, X86_CALL, 8, AT_FIELD(METHOD_REGISTER, Method, compiled_entry));
    site_add(g, 0);
    define_result(g);
}

void lower_c_call(Generator *g) {
    Assembler *a = &g->assembler;
    const IrNode *call = g->node;
    bool is_leaf = call->operation == IR_CALL_LEAF;
    move_arguments(g, is_leaf ? VALUE_REGISTERS & ~PRESERVED_BY_C : VALUE_REGISTERS);
    asm_comment(a, call->function->name);
    const void *function = (const void *)call->function->address;
    if (is_leaf && code_cache_reaches(function)) {
        asm_call(a, function);
    } else if (is_leaf) {
        asm_call_c(a, call->function->address);
    } else {
        load_pointer(g, RAX, function);
        asm_call(a, target_stubs.call_runtime);
        site_add(g, 0);
    }
    if (call->type == IR_INT) {
        asm_load(a, 4, RAX, in_register(RAX));
    }
    define_result(g);
}
