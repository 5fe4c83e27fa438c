/* The names that all of the VM shares.
 *
 * Two conventions hold throughout. A function that takes a Thread is called by that thread while it is running, may
 * reach a safepoint unless it says otherwise, and fails by returning null or false with an exception pending.
 * A GcRef is stale after a safepoint; a Handle is not. */
#pragma once

#include "gc/slot.h"

typedef struct Activation Activation;
typedef struct Class Class;
typedef struct ClassGroup ClassGroup;
typedef struct Continuation Continuation;
typedef struct Field Field;
typedef struct Freezer Freezer;
typedef struct Loader Loader;
typedef struct Method Method;
typedef struct Module Module;
typedef struct Package Package;
typedef struct Thawer Thawer;
typedef struct Thread Thread;

/* A local variable, an operand, an argument or a result. A long or a double takes two, and lies in the first.
 * Boolean, byte, char and short are held as int; the upper half of an int's or a float's slot means nothing. */
typedef union {
    int32_t i;
    int64_t j;
    float f;
    double d;
    GcRef ref;
} Slot;

#define SLOT_VOID ((Slot){.j = 0})

static inline Slot slot_int(int32_t value) {
    return (Slot){.j = value}; /* a whole store, so that a later copy of the slot is forwarded from it */
}

static inline Slot slot_long(int64_t value) {
    return (Slot){.j = value};
}

static inline Slot slot_float(float value) {
    return slot_int((Slot){.f = value}.i);
}

static inline Slot slot_double(double value) {
    return (Slot){.d = value};
}

static inline Slot slot_ref(GcRef value) {
    return (Slot){.ref = value};
}

/* A reference that survives safepoints: the address of one of the thread's roots. See vm/thread/handle.h. */
typedef struct {
    GcRef *root; /* never null, though it may hold null */
} Handle;
