/* What the parts of the verifier share. Both ways of verifying run each instruction on a frame of types; they differ in
 * where the frames at branch targets come from. The first fault ends the attempt with a long jump. */
#pragma once

#include "base/hash_map.h"
#include "classfile/code/flow.h"
#include "classfile/error.h"
#include "classfile/verifier/verifier.h"

#include <setjmp.h>

/* The type of one slot. A class or array type is the address of its name, whose low bits are zero. */
typedef uintptr_t SlotType;

enum { SLOT_TAG_BITS = 2, SLOT_TAG_SIMPLE = 1, SLOT_TAG_NEW = 2, SLOT_TAG_RETURN_ADDRESS = 3 };
#define SLOT_TYPE(tag, number) ((SlotType)(number) << SLOT_TAG_BITS | (tag))

/* The simple types, in the order of their tags in a stack map: X(NAME, text). */
#define SIMPLE_SLOT_TYPES(X)                   \
    X(TOP, "top")                              \
    X(INT, "integer")                          \
    X(FLOAT, "float")                          \
    X(DOUBLE, "double")                        \
    X(LONG, "long")                            \
    X(NULL, "null")                            \
    X(UNINITIALIZED_THIS, "uninitializedThis") \
    X(DOUBLE_SECOND, "double_2nd")             \
    X(LONG_SECOND, "long_2nd")

enum {
#define X(name, text) SLOT_NUMBER_##name,
    SIMPLE_SLOT_TYPES(X)
#undef X
#define X(name, text) SLOT_##name = SLOT_TYPE(SLOT_TAG_SIMPLE, SLOT_NUMBER_##name),
        SIMPLE_SLOT_TYPES(X)
#undef X
};

static inline uint32_t slot_tag(SlotType type) {
    return type & ((1 << SLOT_TAG_BITS) - 1);
}

/* The bci of a `new`, or the original bci that a return address leads to. */
static inline uint32_t slot_number(SlotType type) {
    return (uint32_t)(type >> SLOT_TAG_BITS);
}

static inline SlotType slot_of_name(const Symbol *name) {
    return (SlotType)name;
}

/* Null unless it is a class or array type. */
static inline const Symbol *slot_name(SlotType type) {
    return slot_tag(type) == 0 ? (const Symbol *)type : NULL;
}

#define SLOT_CLASS(literal) slot_of_name(SYMBOL(literal))

static inline bool slot_is_array(SlotType type) {
    return slot_tag(type) == 0 && slot_name(type)->text[0] == '[';
}

static inline bool slot_is_initialized_reference(SlotType type) {
    return slot_tag(type) == 0 || type == SLOT_NULL;
}

static inline bool slot_is_reference(SlotType type) {
    return slot_is_initialized_reference(type) || slot_tag(type) == SLOT_TAG_NEW || type == SLOT_UNINITIALIZED_THIS;
}

/* What fills the slot after a long or double; SLOT_TOP for other types. */
static inline SlotType slot_second_half(SlotType type) {
    return type == SLOT_LONG ? SLOT_LONG_SECOND : type == SLOT_DOUBLE ? SLOT_DOUBLE_SECOND : SLOT_TOP;
}

typedef struct {
    SlotType *locals, *stack;
    uint32_t local_count; /* the locals from here on are SLOT_TOP, and are not stored */
    uint32_t depth;
    bool this_is_uninitialized;
} TypeFrame;

static inline SlotType frame_local(const TypeFrame *frame, uint32_t local) {
    return local < frame->local_count ? frame->locals[local] : SLOT_TOP;
}

typedef struct {
    const ClassFile *file;
    VerifierHost *host;
    ClassFileError *error;
    jmp_buf failure;
    HashMap classes; /* by name, those that the host has loaded */
    int64_t steps_left;
    bool infers;
    TypeFrame frame; /* before the current instruction; its arrays have room for any method of the class */

    /* About the method being verified: */
    Arena arena;
    const MethodInfo *method;
    const Code *code; /* the method's, or its copy without subroutines */
    const Flow *flow;
    uint32_t bci;
    bool locals_changed;      /* since the handlers last saw them */
    bool locals_may_hold_new; /* saves searching them after each constructor call */
} Verifier;

/* ---- verifier.c ---- */

/* Fails with a VerifyError at the current instruction. */
_Noreturn void verifier_fail(Verifier *verifier, const char *format, ...) PRINTF_LIKE(2);
_Noreturn void verifier_fail_format(Verifier *verifier, const char *problem);
/* `wanted_text` describes what was wanted; if it is null, `wanted` does. */
_Noreturn void verifier_fail_type(Verifier *verifier, const char *problem, SlotType found, SlotType wanted,
                                  const char *wanted_text);

#define VERIFY(verifier, condition, ...) (LIKELY(condition) ? (void)0 : verifier_fail(verifier, __VA_ARGS__))

/* Counts work that is not in proportion to the size of the class, so that no class can stall the VM. */
static inline void verifier_spend(Verifier *verifier, uint64_t steps) {
    verifier->steps_left -= (int64_t)steps;
    VERIFY(verifier, verifier->steps_left >= 0, "Class is too complex to verify");
}

/* Sets `code` and `flow`, checks the catch types, and makes `frame` the one on entry. */
void verifier_enter(Verifier *verifier, const Code *code);

/* ---- types.c ---- */

SlotType slot_of_descriptor(const Verifier *verifier, const char *descriptor, size_t length);
SlotType slot_of_basic_type(BasicType type);
SlotType slot_array_of(const Verifier *verifier, SlotType element);
/* Of an array of references. */
SlotType slot_element_of(const Verifier *verifier, SlotType array);
bool slot_is_reference_array(SlotType type);
SlotType verifier_catch_type(const Verifier *verifier, const ExceptionHandler *entry);
bool verifier_is_assignable(Verifier *verifier, SlotType from, SlotType to);
/* The closest type to which both are assignable. */
SlotType verifier_merge(Verifier *verifier, SlotType first, SlotType second);
/* The superclass of the current class that has the name, or null. Loads nothing. */
VerifierClass verifier_find_superclass(Verifier *verifier, const Symbol *name);

/* ---- constraints.c ---- */

void verifier_check_constraints(Verifier *verifier);

/* ---- instructions.c and members.c ---- */

void verifier_push(Verifier *verifier, SlotType type);
SlotType verifier_pop_slot(Verifier *verifier);
/* Returns the type that was there. */
SlotType verifier_pop(Verifier *verifier, SlotType wanted);
void verifier_set_local(Verifier *verifier, uint32_t local, SlotType type);
void verifier_access_field(Verifier *verifier, const Bytecode *bytecode);
void verifier_invoke(Verifier *verifier, const Bytecode *bytecode);

/* Receives the current frame on its way to the handler in that block. */
typedef void (*HandlerVisitor)(Verifier *verifier, void *context, const FlowBlock *handler);
/* Runs the instruction at `bci` on the frame, and shows the handlers that cover it any locals that they have not seen.
 */
Bytecode verifier_step(Verifier *verifier, HandlerVisitor visit, void *context);

/* ---- type_checking.c and inference.c ---- */

void verifier_check_types(Verifier *verifier);
void verifier_infer_types(Verifier *verifier);
