/* Arms and disarms code. Constants are old objects as a rule, so most cycles arm next to nothing. */
#include "jit/runtime/code/constants.h"

#include "base/lock.h"
#include "gc/roots.h"
#include "jit/runtime/code/registry.h"
#include "jit/target.h"
#include "vm/thread/thread.h"

static bool roots_may_move;

void *constants_entry_of(const CompiledCode *code) {
    return (void *)(code->is_armed ? target_stubs.enter_armed : code->start);
}

static void set_armed(CompiledCode *code, bool is_armed) {
    code->is_armed = is_armed;
    if (code->state == CODE_IN_USE && registry_state(code->method)->code == code) {
        code->method->compiled_entry = constants_entry_of(code);
    }
}

void constants_examine(CompiledCode *code) {
    bool is_armed = false;
    for (uint32_t i = 0; i < code->constant_count && roots_may_move && !is_armed; i++) {
        is_armed = gc_root_may_move(code->constants[i]);
    }
    if (is_armed != code->is_armed) {
        set_armed(code, is_armed);
    }
}

void constants_set_may_move(bool may_move) {
    lock_take(&jit_lock, LOCK_JIT);
    roots_may_move = may_move;
    for (CompiledCode *code = registry_all_code(); code != NULL; code = code->next) {
        constants_examine(code);
    }
    pthread_mutex_unlock(&jit_lock);
}

void constants_visit(const CompiledCode *code, GcRootVisitor *visitor) {
    for (uint32_t i = 0; visitor->visit_constant != NULL && code->is_armed && i < code->constant_count; i++) {
        visitor->visit_constant(visitor, code->constants[i]);
    }
}

void constants_prepare_entry(Thread *thread, CompiledCode *code) {
    if (code->is_armed) {
        bool are_settled = true;
        for (uint32_t i = 0; i < code->constant_count; i++) {
            are_settled &= gc_root_evacuate(&thread->gc, code->constants[i]);
        }
        set_armed(code, !are_settled);
    }
}
