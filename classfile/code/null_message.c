/* Finds the instruction that pushed the null, and describes the expression that it ends. Tools and tests compare these
 * messages, so the wording and the depth of detail are HotSpot's. */
#include "classfile/code/null_message.h"

#include "classfile/code/flow.h"

#include <stdio.h>
#include <stdlib.h>

#define UNKNOWN_SOURCE UINT32_MAX
enum { MAX_DETAIL = 5, MAX_DESCRIBED_VALUES = 256 };

typedef struct {
    uint32_t *sources; /* for each stack slot, the bci that pushed it; null in a block that has not been reached */
    uint32_t depth;
    uint64_t written; /* which of the first locals no longer hold their argument */
} State;

typedef struct {
    const ClassFile *file;
    const MethodInfo *method;
    const Code *code;
    Arena arena;
    Flow *flow;
    State *entry_states;
    State state;
    uint32_t values_left;
    FILE *out;
} Describer;

/* ---- Where values come from ---- */

static void execute(Describer *describer, const Bytecode *bytecode) {
    State *state = &describer->state;
    const OpcodeInfo *info = &opcodes[bytecode->opcode];
    if (bytecode->opcode == OP_CHECKCAST) {
        return;
    }
    StackEffect effect = bytecode_stack_effect(describer->file, bytecode);
    if ((info->flags & BYTECODE_STORES) != 0 && bytecode->index < 64) {
        state->written |= (((uint64_t)1 << effect.popped_slots) - 1) << bytecode->index;
    }
    state->depth -= effect.popped_slots;
    bool shuffles = (info->flags & BYTECODE_SHUFFLES) != 0;
    uint32_t popped[sizeof(info->pops)];
    memcpy(popped, state->sources + state->depth, shuffles ? effect.popped_slots * sizeof(uint32_t) : 0);
    for (uint32_t i = 0; i < effect.pushed_slots; i++) {
        state->sources[state->depth++] = shuffles ? popped[info->pushes[i] - 'a'] : bytecode->bci;
    }
}

/* Makes `state` the one before `bci`, or after the block if that is its end. */
static void run_to(Describer *describer, uint32_t block_number, uint32_t bci) {
    const State *entry = &describer->entry_states[block_number];
    describer->state = (State){memcpy(describer->state.sources, entry->sources, entry->depth * sizeof(uint32_t)),
                               entry->depth, entry->written};
    for (uint32_t next = describer->flow->blocks[block_number].start; next < bci;) {
        Bytecode bytecode = bytecode_decode(describer->code->bytes, next);
        execute(describer, &bytecode);
        next = bytecode.next_bci;
    }
}

static void merge(Describer *describer, uint32_t block_number, const State *incoming) {
    State *entry = &describer->entry_states[block_number];
    if (entry->sources == NULL) {
        entry->sources = arena_copy(&describer->arena, incoming->sources, incoming->depth * sizeof(uint32_t));
        entry->depth = incoming->depth;
    }
    for (uint32_t slot = 0; slot < entry->depth; slot++) {
        entry->sources[slot] = entry->sources[slot] == incoming->sources[slot] ? entry->sources[slot] : UNKNOWN_SOURCE;
    }
    entry->written = incoming->written;
}

/* One pass is enough, because compilers leave nothing on the stack that a loop replaces. Back edges are left out, so
 * following sources always leads to earlier instructions. */
static void trace_sources(Describer *describer) {
    const Flow *flow = describer->flow = flow_build(&describer->arena, describer->code);
    describer->entry_states = ARENA_NEW(&describer->arena, State, flow->block_count);
    describer->state.sources = ARENA_NEW(&describer->arena, uint32_t, describer->code->max_stack);
    bool *is_done = ARENA_NEW(&describer->arena, bool, flow->block_count);
    merge(describer, 0, &describer->state);
    for (uint32_t position = 0; position < flow->order_count; position++) {
        uint32_t number = flow->order[position];
        const FlowBlock *block = &flow->blocks[number];
        if (block->is_handler) {
            merge(describer, number, &(State){&(uint32_t){UNKNOWN_SOURCE}, 1, 0});
        }
        run_to(describer, number, block->end);
        is_done[number] = true;
        for (uint32_t i = 0; i < block->successor_count; i++) {
            if (!is_done[block->successors[i]]) {
                merge(describer, block->successors[i], &describer->state);
            }
        }
    }
}

/* The instruction that pushed the slot with `above` slots over it, as seen from `bci`; a nop if that is unknown. */
static Bytecode source_of(Describer *describer, uint32_t bci, uint32_t above) {
    run_to(describer, describer->flow->block_at[bci], bci);
    uint32_t source = describer->state.sources[describer->state.depth - 1 - above];
    return source == UNKNOWN_SOURCE ? (Bytecode){.opcode = OP_NOP} : bytecode_decode(describer->code->bytes, source);
}

/* ---- Wording ---- */

#define JAVA_LANG "java.lang."

static void print_class(Describer *describer, uint32_t class_index) {
    const Symbol *name = constant_class_name(describer->file, class_index);
    bool is_shortened = name == SYMBOL("java/lang/Object") || name == SYMBOL("java/lang/String");
    for (const char *next = name->text + (is_shortened ? strlen(JAVA_LANG) : 0); *next != '\0'; next++) {
        fputc(*next == '/' ? '.' : *next, describer->out);
    }
}

static void print_method(Describer *describer, uint32_t index) {
    MemberRef method = constant_member(describer->file, index);
    print_class(describer, method.class_index);
    fprintf(describer->out, ".%s(", method.name->text);
    const char *separator = "";
    for (DescriptorIterator each = descriptor_iterate(method.descriptor->text); descriptor_next(&each);
         separator = ", ") {
        char *type = descriptor_render_type(each.text);
        bool is_shortened = strstr(type, JAVA_LANG "Object") == type || strstr(type, JAVA_LANG "String") == type;
        fprintf(describer->out, "%s%s", separator, type + (is_shortened ? strlen(JAVA_LANG) : 0));
        free(type);
    }
    fputc(')', describer->out);
}

static void print_local(Describer *describer, const Bytecode *load) {
    uint32_t name = code_local_name_index(describer->code, load->bci, load->index);
    if (name != 0) {
        fputs(constant_utf8(describer->file, name)->text, describer->out);
        return;
    }
    bool is_unchanged = load->index < 64 && (describer->state.written >> load->index & 1) == 0;
    uint32_t local = (describer->method->access_flags & ACC_STATIC) == 0;
    if (is_unchanged && load->index < local) {
        fputs("this", describer->out);
        return;
    }
    DescriptorIterator each = descriptor_iterate(describer->method->descriptor->text);
    for (uint32_t number = 1; is_unchanged && descriptor_next(&each); number++) {
        local += basic_types[each.type].slots;
        if (load->index < local) {
            fprintf(describer->out, "<parameter%u>", number);
            return;
        }
    }
    fprintf(describer->out, "<local%u>", load->index);
}

static bool is_call(Opcode opcode) {
    return opcode >= OP_INVOKEVIRTUAL && opcode <= OP_INVOKEINTERFACE;
}

static bool can_describe(Opcode opcode) {
    return (opcode >= OP_ACONST_NULL && opcode <= OP_ICONST_5) || opcode == OP_BIPUSH || opcode == OP_SIPUSH ||
           opcode == OP_ILOAD || opcode == OP_ALOAD || opcode == OP_IALOAD || opcode == OP_AALOAD ||
           opcode == OP_GETSTATIC || opcode == OP_GETFIELD || is_call(opcode);
}

/* Prints nothing and returns false if the value has no description. */
static bool print_value(Describer *describer, uint32_t bci, uint32_t above, uint32_t detail) {
    if (detail == 0 || describer->values_left == 0) {
        return false;
    }
    describer->values_left--;
    Bytecode source = source_of(describer, bci, above);
    if (!can_describe(source.opcode)) {
        return false;
    }
    FILE *out = describer->out;
    switch (source.opcode) {
    case OP_ACONST_NULL:
        fputs("null", out);
        break;
    case OP_ILOAD:
    case OP_ALOAD:
        print_local(describer, &source);
        break;
    case OP_IALOAD:
    case OP_AALOAD:
        fputs(print_value(describer, source.bci, 1, detail - 1) ? "[" : "...[", out);
        fputs(print_value(describer, source.bci, 0, detail) ? "]" : "...]", out);
        break;
    case OP_GETSTATIC:
        print_class(describer, constant_member(describer->file, source.index).class_index);
        fprintf(out, ".%s", constant_member(describer->file, source.index).name->text);
        break;
    case OP_GETFIELD:
        fputs(print_value(describer, source.bci, 0, detail - 1) ? "." : "", out);
        fputs(constant_member(describer->file, source.index).name->text, out);
        break;
    case OP_INVOKEVIRTUAL ... OP_INVOKEINTERFACE:
        print_method(describer, source.index);
        break;
    default:
        fprintf(out, "%d", source.value);
        break;
    }
    return true;
}

/* Returns false if the instruction cannot meet a null. */
static bool print_action(Describer *describer, const Bytecode *bytecode) {
    static const char *const elements[] = {"int", "long", "float", "double", "object", "byte/boolean", "char", "short"};
    FILE *out = describer->out;
    Opcode opcode = bytecode->opcode;
    switch (opcode) {
    case OP_IALOAD ... OP_SALOAD:
        fprintf(out, "Cannot load from %s array", elements[opcode - OP_IALOAD]);
        return true;
    case OP_IASTORE ... OP_SASTORE:
        fprintf(out, "Cannot store to %s array", elements[opcode - OP_IASTORE]);
        return true;
    case OP_ARRAYLENGTH:
        fputs("Cannot read the array length", out);
        return true;
    case OP_ATHROW:
        fputs("Cannot throw exception", out);
        return true;
    case OP_MONITORENTER:
    case OP_MONITOREXIT:
        fprintf(out, "Cannot %s synchronized block", opcode == OP_MONITORENTER ? "enter" : "exit");
        return true;
    case OP_GETFIELD:
    case OP_PUTFIELD:
        fprintf(out, "Cannot %s field \"%s\"", opcode == OP_GETFIELD ? "read" : "assign",
                constant_member(describer->file, bytecode->index).name->text);
        return true;
    case OP_INVOKEVIRTUAL:
    case OP_INVOKESPECIAL:
    case OP_INVOKEINTERFACE:
        fputs("Cannot invoke \"", out);
        print_method(describer, bytecode->index);
        fputc('"', out);
        return constant_member(describer->file, bytecode->index).name != SYMBOL("<init>");
    default:
        return false;
    }
}

static void print_cause(Describer *describer, const Bytecode *bytecode) {
    trace_sources(describer);
    if (!describer->flow->blocks[describer->flow->block_at[bytecode->bci]].is_reachable) {
        return;
    }
    /* Whatever the instruction, the null is its deepest operand. */
    uint32_t above = bytecode_stack_effect(describer->file, bytecode).popped_slots - 1;
    Opcode source = source_of(describer, bytecode->bci, above).opcode;
    if (can_describe(source)) {
        fputs(is_call(source) ? " because the return value of \"" : " because \"", describer->out);
        print_value(describer, bytecode->bci, above, MAX_DETAIL);
        fputs("\" is null", describer->out);
    }
}

char *null_message_describe(const ClassFile *file, const MethodInfo *method, const Code *code, uint32_t bci) {
    char *message = NULL;
    size_t length;
    Describer describer = {.file = file, .method = method, .code = code, .values_left = MAX_DESCRIBED_VALUES};
    describer.out = open_memstream(&message, &length);
    if (describer.out == NULL) {
        return NULL;
    }
    Bytecode bytecode = bytecode_decode(code->bytes, bci);
    bool meets_null = print_action(&describer, &bytecode);
    if (meets_null) {
        print_cause(&describer, &bytecode);
    }
    fclose(describer.out);
    arena_free(&describer.arena);
    if (!meets_null) {
        free(message);
        return NULL;
    }
    return message;
}
