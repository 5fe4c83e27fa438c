/* jdk.internal.misc.Unsafe. It names a place by an object and an offset: a null object makes the offset an address,
 * and UNSAFE_STATIC_OFFSET makes it a static field's. Invariant: a place in the heap is reached through the barriers.
 */
#pragma once

#include "jdk-stubs/builtin.h"
#include "vm/object/object.h"

/* `place` is the object's argument, which the offset follows. Valid until the next safepoint. */
static inline char *unsafe_read_address(const Slot *place) {
    if (gc_ref_is_null(place[0].ref)) {
        return (char *)place[1].j;
    }
    return place[1].j & UNSAFE_STATIC_OFFSET ? (char *)(place[1].j ^ UNSAFE_STATIC_OFFSET)
                                             : object_read_address(place[0].ref, place[1].j);
}

static inline char *unsafe_write_address(Thread *thread, const Slot *place) {
    if (gc_ref_is_null(place[0].ref) || place[1].j & UNSAFE_STATIC_OFFSET) {
        return unsafe_read_address(place);
    }
    return object_write_address(thread, place[0].ref, place[1].j);
}

/* Touches only memory: it may be abandoned at any point. */
typedef Slot (*UnsafeAccess)(void *address, const void *operands);

/* Runs an access to native memory, and throws InternalError if that lies in a mapped file that has been cut short. */
Slot unsafe_run_guarded(Thread *thread, UnsafeAccess access, void *address, const void *operands);
/* For the SIGBUS handler, which runs with the signal unblocked. Returns only if no guarded access was running. */
void unsafe_abandon_access(void);

/* X(name in the methods, C type, member of Slot) */
#define UNSAFE_PRIMITIVES(X) \
    X(Boolean, uint8_t, i)   \
    X(Byte, int8_t, i)       \
    X(Short, int16_t, i)     \
    X(Char, uint16_t, i)     \
    X(Int, int32_t, i)       \
    X(Long, int64_t, j)      \
    X(Float, float, f)       \
    X(Double, double, d)

#define UNSAFE_ACCESSORS(Name, ...)    \
    UNSAFE_METHOD(get##Name)           \
    UNSAFE_METHOD(put##Name)           \
    UNSAFE_METHOD(get##Name##Volatile) \
    UNSAFE_METHOD(put##Name##Volatile)
#define UNSAFE_ATOMICS(Name) UNSAFE_METHOD(compareAndSet##Name) UNSAFE_METHOD(compareAndExchange##Name)

/* The methods of access.c, which differ only in type and so keep the library's names. */
#define UNSAFE_ACCESS_METHODS           \
    UNSAFE_PRIMITIVES(UNSAFE_ACCESSORS) \
    UNSAFE_ACCESSORS(Reference) UNSAFE_ATOMICS(Int) UNSAFE_ATOMICS(Long) UNSAFE_ATOMICS(Reference)

#define UNSAFE_METHOD(name) Slot unsafe_##name(Thread *thread, Slot *arguments);
UNSAFE_ACCESS_METHODS
#undef UNSAFE_METHOD

/* memory.c */
Slot unsafe_allocate_memory(Thread *thread, Slot *arguments);
Slot unsafe_reallocate_memory(Thread *thread, Slot *arguments);
Slot unsafe_free_memory(Thread *thread, Slot *arguments);
Slot unsafe_set_memory(Thread *thread, Slot *arguments);
Slot unsafe_copy_memory(Thread *thread, Slot *arguments);
Slot unsafe_copy_swap_memory(Thread *thread, Slot *arguments);
/* scope.c */
Slot unsafe_close_scope(Thread *thread, Slot *arguments);
