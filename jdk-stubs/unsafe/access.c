/* Unsafe's loads, stores and compare-and-sets. Their arguments are the Unsafe, an object, an offset and the values. */
#include "jdk-stubs/unsafe/unsafe.h"
#include "vm/thread/safepoint.h"

#include <sched.h>

enum { PLACE = 1, VALUES = 4 };

ALWAYS_INLINE Slot run(Thread *thread, UnsafeAccess access, void *address, const Slot *arguments) {
    if (gc_ref_is_null(arguments[PLACE].ref)) {
        return unsafe_run_guarded(thread, access, address, arguments + VALUES);
    }
    return access(address, arguments + VALUES);
}

/* Loads are all acquiring and stores all releasing, which costs nothing on x86_64. A volatile store adds the fence that
 * keeps later loads behind it. A boolean is true if any of its bits is set. */
#define X(Name, Type, member)                                                                         \
    static Slot load_##Type(void *address, UNUSED const void *operands) {                             \
        Type value;                                                                                   \
        __atomic_load((Type *)address, &value, __ATOMIC_ACQUIRE);                                     \
        return (Slot){.member = __builtin_types_compatible_p(Type, uint8_t) ? value != 0 : value};    \
    }                                                                                                 \
    static Slot store_##Type(void *address, const void *operands) {                                   \
        Type value = (Type)((const Slot *)operands)->member;                                          \
        __atomic_store((Type *)address, &value, __ATOMIC_RELEASE);                                    \
        return SLOT_VOID;                                                                             \
    }                                                                                                 \
    Slot unsafe_get##Name(Thread *thread, Slot *arguments) {                                          \
        return run(thread, load_##Type, unsafe_read_address(arguments + PLACE), arguments);           \
    }                                                                                                 \
    Slot unsafe_put##Name(Thread *thread, Slot *arguments) {                                          \
        return run(thread, store_##Type, unsafe_write_address(thread, arguments + PLACE), arguments); \
    }
UNSAFE_PRIMITIVES(X)
#undef X

static GcStrength strength_of_place(const Slot *arguments) {
    return object_field_strength(arguments[PLACE].ref, arguments[PLACE + 1].j);
}

Slot unsafe_getReference(Thread *thread, Slot *arguments) {
    GcSlot *slot = (GcSlot *)unsafe_read_address(arguments + PLACE);
    GcStrength strength = strength_of_place(arguments);
    return slot_ref(strength == GC_STRENGTH_STRONG ? gc_load(&thread->gc, slot)
                                                   : gc_load_weak(&thread->gc, slot, strength));
}

Slot unsafe_putReference(Thread *thread, Slot *arguments) {
    gc_store(&thread->gc, (GcSlot *)unsafe_write_address(thread, arguments + PLACE), arguments[VALUES].ref);
    return SLOT_VOID;
}

#define X(Name, ...)                                                   \
    Slot unsafe_get##Name##Volatile(Thread *thread, Slot *arguments) { \
        return unsafe_get##Name(thread, arguments);                    \
    }                                                                  \
    Slot unsafe_put##Name##Volatile(Thread *thread, Slot *arguments) { \
        unsafe_put##Name(thread, arguments);                           \
        atomic_thread_fence(memory_order_seq_cst);                     \
        return SLOT_VOID;                                              \
    }
UNSAFE_PRIMITIVES(X)
X(Reference)
#undef X

#define ATOMICS(Name, Type, member, slots)                                                                             \
    static Slot exchange_##Type(void *address, const void *operands) {                                                 \
        const Slot *values = operands;                                                                                 \
        return (Slot){.member = __sync_val_compare_and_swap((Type *)address, values[0].member, values[slots].member)}; \
    }                                                                                                                  \
    Slot unsafe_compareAndExchange##Name(Thread *thread, Slot *arguments) {                                            \
        return run(thread, exchange_##Type, unsafe_write_address(thread, arguments + PLACE), arguments);               \
    }                                                                                                                  \
    Slot unsafe_compareAndSet##Name(Thread *thread, Slot *arguments) {                                                 \
        Type expected = arguments[VALUES].member;                                                                      \
        return slot_int(unsafe_compareAndExchange##Name(thread, arguments).member == expected);                        \
    }
ATOMICS(Int, int32_t, i, 1)
ATOMICS(Long, int64_t, j, 2)

/* An exchange returns what it finds, so it must not find a dead referent, and must keep a live one alive. The collector
 * is about to clear a dead one. */
static void settle_referent(Thread *thread, Slot *arguments) {
    while (gc_ref_is_null(unsafe_getReference(thread, arguments).ref) &&
           !gc_slot_is_null((GcSlot *)unsafe_read_address(arguments + PLACE))) {
        safepoint_enter_safe(thread);
        sched_yield();
        safepoint_leave_safe(thread);
    }
}

Slot unsafe_compareAndExchangeReference(Thread *thread, Slot *arguments) {
    if (strength_of_place(arguments) != GC_STRENGTH_STRONG) {
        settle_referent(thread, arguments);
    }
    GcSlot *slot = (GcSlot *)unsafe_write_address(thread, arguments + PLACE);
    return slot_ref(gc_compare_exchange(&thread->gc, slot, arguments[VALUES].ref, arguments[VALUES + 1].ref));
}

Slot unsafe_compareAndSetReference(Thread *thread, Slot *arguments) {
    GcRef found = unsafe_compareAndExchangeReference(thread, arguments).ref;
    return slot_int(gc_ref_same(found, arguments[VALUES].ref));
}
