/* Foreign calls, for System V on x86_64. The library takes structs apart and gives each primitive a register or a word
 * of the stack, so all that is left is to move those words. */
#pragma once

#include "vm/class/method.h"
#include "vm/jni/x86_64/register_call.h"

/* The words of a call are numbered. A place is one of those numbers. */
enum {
    FOREIGN_FUNCTION,      /* a downcall's */
    FOREIGN_RESULT_BUFFER, /* the address for a result that takes two registers */
    FOREIGN_ERRNO,         /* the address at which a downcall leaves it */
    FOREIGN_UNUSED,
    FOREIGN_FIRST_INTEGER,
    FOREIGN_FIRST_FLOAT = FOREIGN_FIRST_INTEGER + INTEGER_ARGUMENT_REGISTERS,
    FOREIGN_FIRST_STACK = FOREIGN_FIRST_FLOAT + FLOAT_ARGUMENT_REGISTERS,
    FOREIGN_STACK_WORDS = MAX_ARGUMENT_SLOTS + 1,
    FOREIGN_PLACES = FOREIGN_FIRST_STACK + FOREIGN_STACK_WORDS,
};

/* In the result buffer an integer register takes 8 bytes, and a floating-point one this many. */
enum { FOREIGN_BUFFERED_FLOAT_SIZE = 16 };

typedef struct {
    /* Of the Java side. A reference in it is the base of the long that follows, and both have the place of their sum.
     */
    const Symbol *descriptor;
    uint16_t places[MAX_ARGUMENT_SLOTS]; /* one for each argument */
    uint8_t result_count;                /* registers */
    bool result_is_float[2];
    bool captures_errno;
    bool is_critical; /* the function is brief and calls no Java, so the thread stays running */
} ForeignShape;

typedef struct {
    uint16_t slot, place;
    bool has_base; /* in the slot before */
} DowncallMove;

typedef struct Downcall {
    Method method;
    ForeignShape shape;
    struct Downcall *next; /* with the same descriptor */
    uint32_t stack_words, move_count;
    bool is_plain;    /* it has at most one result, passes no array, and leaves errno alone */
    const void *stub; /* the compiler's */
    DowncallMove moves[];
} Downcall;

/* A static method that makes the downcall. It lasts for good, and equal shapes share it. Not a safepoint. */
Method *downcall_method(const ForeignShape *shape);
/* Its MethodEntry. */
Slot downcall_enter(Thread *thread, Method *method, Slot *arguments);

/* A C function that calls a method handle, or null if there is no memory for it. Neither is a safepoint. */
void *upcall_create(Thread *thread, const ForeignShape *shape, GcRef method_handle);
/* False if it is no such function. */
bool upcall_destroy(Thread *thread, void *function);
