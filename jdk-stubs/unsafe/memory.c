/* Unsafe's native memory and bulk operations. The library has checked their arguments, and allows no reference arrays.
 * Invariant: a long operation polls, and looks its addresses up again afterwards. */
#include "jdk-stubs/unsafe/unsafe.h"
#include "vm/exception.h"
#include "vm/library.h"
#include "vm/thread/safepoint.h"

#include <stdlib.h>
#include <string.h>

#define STRIDE_BYTES (64 * KB)

/* What __builtin_setjmp saves. Unlike setjmp it costs three stores, which suits an access that seldom faults. */
typedef void *Landing[5];

static _Thread_local Landing *volatile landing_of_access;

NOINLINE Slot unsafe_run_guarded(Thread *thread, UnsafeAccess access, void *address, const void *operands) {
    Landing landing;
    if (__builtin_setjmp(landing)) {
        landing_of_access = NULL;
        throw_new(thread, "java/lang/InternalError", "a fault occurred in an unsafe memory access operation");
        return SLOT_VOID;
    }
    landing_of_access = &landing;
    Slot result = access(address, operands);
    landing_of_access = NULL;
    return result;
}

NOINLINE bool library_move_native_bytes(void *to, const void *from, size_t size) {
    Landing landing;
    if (__builtin_setjmp(landing)) {
        landing_of_access = NULL;
        return false;
    }
    landing_of_access = &landing;
    atomic_signal_fence(memory_order_seq_cst);
    memmove(to, from, size);
    atomic_signal_fence(memory_order_seq_cst);
    landing_of_access = NULL;
    return true;
}

NOINLINE void unsafe_abandon_access(void) {
    if (landing_of_access != NULL) {
        __builtin_longjmp(*landing_of_access, 1);
    }
}

/* The C library may take long over a large block, so it runs in the safe state. */
static Slot resize(Thread *thread, void *block, size_t size) {
    safepoint_enter_safe(thread);
    void *resized = realloc(block, size);
    safepoint_leave_safe(thread);
    return slot_long((intptr_t)resized);
}

Slot unsafe_allocate_memory(Thread *thread, Slot *arguments) {
    return resize(thread, NULL, arguments[1].j);
}

Slot unsafe_reallocate_memory(Thread *thread, Slot *arguments) {
    return resize(thread, (void *)arguments[1].j, arguments[3].j);
}

Slot unsafe_free_memory(Thread *thread, Slot *arguments) {
    void *block = (void *)arguments[1].j;
    safepoint_enter_safe(thread);
    free(block);
    safepoint_leave_safe(thread);
    return SLOT_VOID;
}

typedef struct {
    size_t size;
    const char *from;
    size_t element_size;
    int fill;
} Stride;

static Slot fill_stride(void *address, const void *operands) {
    const Stride *stride = operands;
    memset(address, stride->fill, stride->size);
    return SLOT_VOID;
}

Slot unsafe_set_memory(Thread *thread, Slot *arguments) {
    size_t size = arguments[4].j;
    for (size_t done = 0; done < size && !thread_has_exception(thread); done += STRIDE_BYTES) {
        Stride stride = {.size = MIN(size - done, STRIDE_BYTES), .fill = arguments[6].i};
        unsafe_run_guarded(thread, fill_stride, unsafe_write_address(thread, arguments + 1) + done, &stride);
        safepoint_poll(thread);
    }
    return SLOT_VOID;
}

#define SWAP_EACH(bits, address, size)                                                          \
    for (uint##bits##_t *each = (address); (char *)each < (char *)(address) + (size); each++) { \
        *each = __builtin_bswap##bits(*each);                                                   \
    }

static Slot copy_stride(void *address, const void *operands) {
    const Stride *stride = operands;
    memmove(address, stride->from, stride->size);
    if (stride->element_size == 2) {
        SWAP_EACH(16, address, stride->size)
    } else if (stride->element_size == 4) {
        SWAP_EACH(32, address, stride->size)
    } else if (stride->element_size == 8) {
        SWAP_EACH(64, address, stride->size)
    }
    return SLOT_VOID;
}

static Slot copy(Thread *thread, const Slot *arguments, size_t element_size) {
    const Slot *from = arguments + 1, *to = arguments + 4;
    size_t size = arguments[7].j;
    /* Overlapping places are in one object or both native, so their offsets tell the safe direction. */
    bool is_backwards = (uint64_t)(to[1].j - from[1].j) < size;
    for (size_t done = 0; done < size && !thread_has_exception(thread); done += STRIDE_BYTES) {
        Stride stride = {.size = MIN(size - done, STRIDE_BYTES), .element_size = element_size};
        size_t start = is_backwards ? size - done - stride.size : done;
        /* The write barrier comes first, as it may move the source too. */
        char *address = unsafe_write_address(thread, to) + start;
        stride.from = unsafe_read_address(from) + start;
        unsafe_run_guarded(thread, copy_stride, address, &stride);
        safepoint_poll(thread);
    }
    return SLOT_VOID;
}

Slot unsafe_copy_memory(Thread *thread, Slot *arguments) {
    return copy(thread, arguments, 1);
}

Slot unsafe_copy_swap_memory(Thread *thread, Slot *arguments) {
    return copy(thread, arguments, arguments[9].j);
}
