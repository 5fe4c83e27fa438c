/* Inlines subroutines, depth first. A call gets its own copy of whatever it reaches that none of its callers has
 * copied, so a jump or an exception that leaves a subroutine lands in the caller's code.
 *
 * Which call a ret ends is judged by the local that it names. The verifier checks the copy, that judgement included.
 * Invariant: `labels` describes the calls that are being expanded, and no others. */
#include "classfile/code/subroutines.h"

#include "base/vector.h"
#include "classfile/code/bytecode.h"
#include "classfile/error.h"

enum { NOT_COPIED = -1, GOTO_W_LENGTH = 5, MAX_INLINING_STEPS = 1 << 27 };

typedef struct Call {
    const struct Call *caller; /* null for the method itself */
    uint32_t depth;
    uint32_t return_bci;
    int32_t address_local; /* where the subroutine keeps its return address, or -1 */
    VECTOR(uint32_t) bcis; /* of the instructions in its copy */
} Call;

typedef struct {
    const Code *code;
    Arena scratch;
    int32_t *labels; /* for each original bci, where its copy is */
    VECTOR(uint8_t) bytes;
    VECTOR(uint16_t) original_bcis;
    VECTOR(ExceptionHandler) handlers;
    uint32_t bci; /* of the instruction being copied */
    uint64_t steps;
    const char *fault;
} Inliner;

static bool continues(const Bytecode *bytecode) {
    return (opcodes[bytecode->opcode].flags & BYTECODE_STOPS) == 0;
}

static void claim(Inliner *inliner, Call *call, uint32_t bci) {
    if (bci == inliner->code->length) {
        inliner->fault = "Falling off the end of the code";
    } else if (inliner->labels[bci] == NOT_COPIED) {
        inliner->labels[bci] = 0;
        VECTOR_PUSH_IN(&inliner->scratch, &call->bcis, bci);
    }
}

static int compare_bcis(const void *left, const void *right) {
    return (int)*(const uint32_t *)left - (int)*(const uint32_t *)right;
}

static void claim_reachable(Inliner *inliner, Call *call, uint32_t entry) {
    const Code *code = inliner->code;
    claim(inliner, call, entry);
    for (uint32_t i = 0; i < call->bcis.count && inliner->fault == NULL; i++) {
        uint32_t bci = call->bcis.items[i];
        Bytecode bytecode = bytecode_decode(code->bytes, bci);
        if (continues(&bytecode) && (bytecode.opcode != OP_JSR || bytecode.next_bci < code->length)) {
            claim(inliner, call, bytecode.next_bci);
        }
        for (uint32_t j = bytecode.opcode == OP_JSR ? 0 : bytecode_target_count(code->bytes, bci); j-- > 0;) {
            claim(inliner, call, bytecode_target_at(code->bytes, bci, j));
        }
        for (uint32_t j = 0; j < code->handler_count; j++) {
            if (code->handlers[j].start <= bci && bci < code->handlers[j].end) {
                claim(inliner, call, code->handlers[j].handler);
            }
        }
        inliner->steps += code->handler_count;
        if (inliner->steps > MAX_INLINING_STEPS) {
            inliner->fault = "Too many exception handlers to inline subroutines";
        }
    }
    qsort(call->bcis.items, call->bcis.count, sizeof(uint32_t), compare_bcis);
}

static void emit(Inliner *inliner, uint32_t value, uint32_t size) {
    while (size-- > 0) {
        VECTOR_PUSH(&inliner->bytes, (uint8_t)(value >> (8 * size)));
        VECTOR_PUSH(&inliner->original_bcis, (uint16_t)inliner->bci);
    }
}

static void emit_jump(Inliner *inliner, uint32_t target) {
    uint32_t offset = inliner->labels[target] - inliner->bytes.count;
    emit(inliner, OP_GOTO_W, 1);
    emit(inliner, offset, 4);
}

static void emit_switch(Inliner *inliner) {
    BytecodeSwitch cases = bytecode_switch(inliner->code->bytes, inliner->bci);
    uint32_t start = inliner->bytes.count;
    emit(inliner, cases.is_table ? OP_TABLESWITCH : OP_LOOKUPSWITCH, 1);
    emit(inliner, 0, 3 - start % 4);
    emit(inliner, inliner->labels[cases.default_target] - start, 4);
    if (cases.is_table) {
        emit(inliner, cases.low, 4);
    }
    emit(inliner, cases.is_table ? cases.low + cases.count - 1 : cases.count, 4);
    for (uint32_t i = 0; i < cases.count; i++) {
        emit(inliner, bytecode_switch_key(&cases, i), cases.is_table ? 0 : 4);
        emit(inliner, inliner->labels[bytecode_switch_target(&cases, i)] - start, 4);
    }
}

static void emit_return(Inliner *inliner, const Call *call, uint32_t local) {
    const Call *ended = call;
    while (ended != NULL && ended->address_local != (int32_t)local) {
        ended = ended->caller;
    }
    ended = ended != NULL ? ended : call;
    if (ended->caller == NULL || ended->return_bci == inliner->code->length) {
        inliner->fault = "Illegal return from subroutine";
    } else {
        emit_jump(inliner, ended->return_bci);
    }
}

/* Conditions come in pairs of opposites. */
static Opcode opposite_condition(Opcode opcode) {
    Opcode first = opcode >= OP_IFNULL ? OP_IFNULL : OP_IFEQ;
    return first + ((opcode - first) ^ 1);
}

static void emit_instruction(Inliner *inliner, const Call *call, const Bytecode *bytecode) {
    uint32_t flags = opcodes[bytecode->opcode].flags;
    if (bytecode->opcode == OP_JSR) {
        emit(inliner, OP_ACONST_NULL, 1);
        emit_jump(inliner, bytecode->bci); /* corrected when the subroutine has its place */
    } else if (bytecode->opcode == OP_RET) {
        emit_return(inliner, call, bytecode->index);
    } else if ((flags & BYTECODE_BRANCHES) != 0) {
        if (bytecode->opcode != OP_GOTO) {
            emit(inliner, opposite_condition(bytecode->opcode), 1);
            emit(inliner, 3 + GOTO_W_LENGTH, 2);
        }
        emit_jump(inliner, bytecode->target);
    } else if ((flags & BYTECODE_SWITCHES) != 0) {
        emit_switch(inliner);
    } else {
        for (uint32_t bci = bytecode->bci; bci < bytecode->next_bci; bci++) {
            emit(inliner, inliner->code->bytes[bci], 1);
        }
    }
}

static void emit_copy(Inliner *inliner, const Call *call) {
    for (uint32_t i = 0; i < call->bcis.count; i++) {
        inliner->bci = call->bcis.items[i];
        inliner->labels[inliner->bci] = (int32_t)inliner->bytes.count;
        Bytecode bytecode = bytecode_decode(inliner->code->bytes, inliner->bci);
        emit_instruction(inliner, call, &bytecode);
        bool next_is_elsewhere = i + 1 == call->bcis.count || call->bcis.items[i + 1] != bytecode.next_bci;
        if (next_is_elsewhere && continues(&bytecode) && bytecode.opcode != OP_JSR) {
            emit_jump(inliner, bytecode.next_bci);
        }
    }
}

/* Where the copy, which has just been emitted, reaches an original bci or passes it. */
static uint32_t position_of(const Inliner *inliner, const Call *call, uint32_t bci) {
    uint32_t low = 0;
    for (uint32_t high = call->bcis.count; low < high;) {
        uint32_t middle = (low + high) / 2;
        if (call->bcis.items[middle] < bci) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low == call->bcis.count ? inliner->bytes.count : (uint32_t)inliner->labels[call->bcis.items[low]];
}

static void copy_handlers(Inliner *inliner, const Call *call) {
    for (uint32_t i = 0; i < inliner->code->handler_count; i++) {
        ExceptionHandler entry = inliner->code->handlers[i];
        entry.start = position_of(inliner, call, entry.start);
        entry.end = position_of(inliner, call, entry.end);
        entry.handler = inliner->labels[entry.handler];
        if (entry.start < entry.end) {
            VECTOR_PUSH(&inliner->handlers, entry);
        }
    }
}

static uint32_t expand(Inliner *inliner, Call *call, uint32_t entry);

static void expand_jsr(Inliner *inliner, const Call *caller, const Bytecode *jsr) {
    if (inliner->labels[jsr->target] != NOT_COPIED) {
        inliner->fault = "Recursive call to jsr entry";
        return;
    }
    if (caller->depth == MAX_SUBROUTINE_DEPTH) {
        inliner->fault = "Subroutines are nested too deeply";
        return;
    }
    Bytecode first = bytecode_decode(inliner->code->bytes, jsr->target);
    Call call = {caller, caller->depth + 1, jsr->next_bci, first.opcode == OP_ASTORE ? (int32_t)first.index : -1, {0}};
    uint32_t jump = inliner->labels[jsr->bci] + 1;
    uint32_t offset = __builtin_bswap32(expand(inliner, &call, jsr->target) - jump);
    memcpy(&inliner->bytes.items[jump + 1], &offset, sizeof(offset));
}

/* Returns where the copy is entered. */
static uint32_t expand(Inliner *inliner, Call *call, uint32_t entry) {
    claim_reachable(inliner, call, entry);
    if (inliner->fault != NULL) {
        return 0;
    }
    /* The first time only finds the labels, which forward jumps need. */
    uint32_t start = inliner->bytes.count;
    emit_copy(inliner, call);
    inliner->bytes.count = inliner->original_bcis.count = start;
    emit_copy(inliner, call);
    copy_handlers(inliner, call);
    if (inliner->bytes.count > MAX_INLINED_CODE_LENGTH || inliner->handlers.count > UINT16_MAX) {
        inliner->fault = "Method is too large once its subroutines are inlined";
    }
    for (uint32_t i = 0; i < call->bcis.count && inliner->fault == NULL; i++) {
        Bytecode bytecode = bytecode_decode(inliner->code->bytes, call->bcis.items[i]);
        if (bytecode.opcode == OP_JSR) {
            expand_jsr(inliner, call, &bytecode);
        }
    }
    uint32_t label = inliner->labels[entry];
    VECTOR_EACH (bci, &call->bcis) {
        inliner->labels[*bci] = NOT_COPIED;
    }
    return label;
}

static bool has_subroutines(const Code *code) {
    for (uint32_t bci = 0; bci < code->length; bci += bytecode_length(code->bytes, bci)) {
        uint32_t opcode = code->bytes[code->bytes[bci] == OP_WIDE ? bci + 1 : bci];
        if (opcode == OP_JSR || opcode == OP_JSR_W || opcode == OP_RET) {
            return true;
        }
    }
    return false;
}

static Code *keep_copy(Arena *arena, const Inliner *inliner) {
    Code *copy = arena_copy(arena, inliner->code, sizeof(Code));
    copy->length = inliner->bytes.count;
    copy->bytes = arena_copy(arena, inliner->bytes.items, copy->length);
    copy->original_bcis = arena_copy(arena, inliner->original_bcis.items, copy->length * sizeof(uint16_t));
    copy->handler_count = inliner->handlers.count;
    copy->handlers = arena_copy(arena, inliner->handlers.items, copy->handler_count * sizeof(ExceptionHandler));
    copy->stack_map = (ByteSpan){0};
    return copy;
}

const Code *code_without_subroutines(Arena *arena, const Code *code, ClassFileError *error) {
    if (!has_subroutines(code)) {
        return code;
    }
    Inliner inliner = {.code = code};
    inliner.labels = ARENA_NEW(&inliner.scratch, int32_t, code->length);
    memset(inliner.labels, NOT_COPIED, code->length * sizeof(int32_t));
    expand(&inliner, &(Call){.address_local = -1}, 0);

    const Code *copy = inliner.fault == NULL ? keep_copy(arena, &inliner) : NULL;
    if (copy == NULL) {
        class_file_error_begin(error, VERIFY_ERROR);
        class_file_error_add(error, "%s", inliner.fault);
    }
    VECTOR_FREE(&inliner.bytes);
    VECTOR_FREE(&inliner.original_bcis);
    VECTOR_FREE(&inliner.handlers);
    arena_free(&inliner.scratch);
    return copy;
}
