/* Follows `this` through constructors, in one pass in the order of the code. Whatever is unusual counts as a leak. */
#include "vm/class/finals.h"

#include "classfile/code/bytecode.h"
#include "vm/engine.h"
#include "vm/load/loader.h"

#include <stdlib.h>

enum { DEEPEST_CHAIN = 16, WIDEST_STACK = 60 };

/* A bit for each slot of the operand stack that holds `this`, from the top down. */
typedef struct {
    uint64_t holds_this;
    bool is_reached;
} Stack;

typedef struct {
    const Class *class;
    unsigned depth;
    Stack *stacks; /* for each bci */
    bool has_leaked, jumps_back;
    bool sets_final, sets_final_late;
} Trace;

static Trace trace_constructor(const Method *method, unsigned depth);

static bool sets_final_field(const Class *class, const Bytecode *bytecode) {
    if (bytecode->opcode != OP_PUTFIELD) {
        return false;
    }
    MemberRef member = constant_member(class->file, bytecode->index);
    const Field *field = class_declared_field(class, member.name, member.descriptor);
    return field != NULL && field->access_flags & ACC_FINAL;
}

static bool calls_discreet_constructor(Trace *trace, const Bytecode *bytecode) {
    MemberRef member = constant_member(trace->class->file, bytecode->index);
    const Symbol *named = constant_class_name(trace->class->file, member.class_index);
    const Class *super = trace->class->super;
    const Class *holder = super != NULL && named == super->name ? super : trace->class; /* a hidden one is renamed */
    const Method *callee = class_declared_method(holder, member.name, member.descriptor);
    trace->sets_final_late |= holder == trace->class && trace->sets_final; /* the other one may set it again */
    return member.name == SYMBOL("<init>") && callee != NULL && trace->depth < DEEPEST_CHAIN &&
           !trace_constructor(callee, trace->depth + 1).has_leaked;
}

static uint64_t step(Trace *trace, const Bytecode *bytecode, uint64_t holds_this) {
    StackEffect effect = bytecode_stack_effect(trace->class->file, bytecode);
    uint32_t popped = MIN(effect.popped_slots, WIDEST_STACK);
    uint64_t used = holds_this & (((uint64_t)1 << popped) - 1);
    bool is_receiver_only = used != 0 && used == (uint64_t)1 << (popped - 1);
    Opcode opcode = bytecode->opcode;
    bool is_discreet = used == 0 || (is_receiver_only &&
                                     (opcode == OP_GETFIELD || opcode == OP_PUTFIELD ||
                                      (opcode == OP_INVOKESPECIAL && calls_discreet_constructor(trace, bytecode))));
    trace->has_leaked |= !is_discreet || (opcodes[opcode].flags & BYTECODE_STORES && bytecode->index == 0) ||
                         opcode == OP_JSR || popped == WIDEST_STACK || holds_this >> (WIDEST_STACK - 6) != 0;
    if (sets_final_field(trace->class, bytecode)) {
        trace->sets_final = true;
        trace->sets_final_late |= trace->has_leaked || !is_receiver_only;
    }
    return holds_this >> popped << effect.pushed_slots | (opcode == OP_ALOAD && bytecode->index == 0);
}

static void flow_to(Trace *trace, uint32_t from, uint32_t to, uint64_t holds_this) {
    Stack *stack = &trace->stacks[to];
    trace->jumps_back |= to <= from;
    trace->has_leaked |= (stack->is_reached || to <= from) && stack->holds_this != holds_this;
    *stack = (Stack){to <= from ? stack->holds_this : holds_this, true};
}

static Trace trace_constructor(const Method *method, unsigned depth) {
    const Code *code = method->info->code;
    Trace trace = {.class = method->holder, .depth = depth, .has_leaked = method->name != SYMBOL("<init>")};
    if (code == NULL) {
        return trace;
    }
    trace.stacks = memory_allocate((code->length + 1) * sizeof(Stack));
    for (uint32_t i = 0; i < code->handler_count; i++) {
        flow_to(&trace, code->handlers[i].end - 1U, code->handlers[i].handler, 0);
    }
    for (uint32_t bci = 0; bci < code->length;) {
        Bytecode bytecode = bytecode_decode(code->bytes, bci);
        uint64_t holds_this = step(&trace, &bytecode, trace.stacks[bci].holds_this);
        for (uint32_t i = bytecode_target_count(code->bytes, bci); i-- > 0;) {
            flow_to(&trace, bci, bytecode_target_at(code->bytes, bci, i), holds_this);
        }
        if (!(opcodes[bytecode.opcode].flags & BYTECODE_STOPS)) {
            flow_to(&trace, bci, bytecode.next_bci, holds_this);
        }
        bci = bytecode.next_bci;
    }
    free(trace.stacks);
    trace.sets_final_late |= trace.sets_final && trace.has_leaked && trace.jumps_back;
    return trace;
}

static bool constructors_hide_finals(Class *class) {
    if (!class_has_flag(class, CLASS_CONSTRUCTORS_EXAMINED)) {
        bool is_late = false;
        for (const Method *method = class->methods; method < class->methods + class->method_count; method++) {
            /* Before Java 9, any method of a class could set its final fields. */
            if (method->name == SYMBOL("<init>") || class->file->major_version < JAVA_9) {
                is_late = is_late || trace_constructor(method, 0).sets_final_late;
            }
        }
        class_add_flags(class, CLASS_CONSTRUCTORS_EXAMINED | (is_late ? 0 : CLASS_SETS_FINALS_UNSEEN));
    }
    return class_has_flag(class, CLASS_SETS_FINALS_UNSEEN);
}

bool finals_are_set_unseen(Class *class) {
    return constructors_hide_finals(class) && !class_has_flag(class, CLASS_FINALS_EXPOSED);
}

bool finals_are_constant(Class *class) {
    return class_has_flag(class, CLASS_TRUSTS_FINALS) &&
           ((class->loader == boot_loader && class_has_flag(class, CLASS_HIDES_CONSTRUCTION)) ||
            constructors_hide_finals(class));
}

static void expose(Thread *thread, Class *class) {
    if (compiler_hooks != NULL && !class_has_flag(class, CLASS_EXPOSURE_IS_KNOWN)) {
        class_add_flags(class, CLASS_FINALS_EXPOSED);
        compiler_hooks->finals_exposed(thread, class);
        class_add_flags(class, CLASS_EXPOSURE_IS_KNOWN);
    }
}

void finals_expose(Thread *thread, const Field *field) {
    if ((field->access_flags & (ACC_FINAL | ACC_STATIC)) == ACC_FINAL) {
        expose(thread, field->holder);
    }
}

void finals_expose_all(Thread *thread, Class *class) {
    for (; class != NULL; class = class->super) {
        expose(thread, class);
    }
}
