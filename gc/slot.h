/* Slots, the places that hold a reference and that threads share: fields, array elements, entries of root groups and
 * forwarding words. Only this header and the compiler's lowering know how wide one is, and what its bits mean.
 *
 * A wide slot holds the address. A narrow one holds the low 32 bits of address >> shift, which is enough because the
 * heap lies inside one aligned window of 4 GB << shift. The window's start is not in the heap, so zero is null.
 *
 * These functions apply no barriers: a mutator uses those of gc/access.h. */
#pragma once

#include "gc/object.h"

typedef struct GcSlot GcSlot;

/* log2 of a slot's size. */
ALWAYS_INLINE unsigned gc_slot_shift(void) {
    return gc_config.is_narrow ? 2 : 3;
}

ALWAYS_INLINE GcSlot *gc_slot_at(GcRef object, ptrdiff_t offset) {
    return (GcSlot *)(object.address + offset);
}

/* As slots + index. */
ALWAYS_INLINE GcSlot *gc_slot_index(GcSlot *slots, size_t index) {
    return (GcSlot *)((char *)slots + (index << gc_slot_shift()));
}

/* As end - first. */
ALWAYS_INLINE size_t gc_slot_count(const GcSlot *first, const GcSlot *end) {
    return (size_t)((const char *)end - (const char *)first) >> gc_slot_shift();
}

/* The first element of a reference array. */
ALWAYS_INLINE GcSlot *gc_array_slots(GcRef array) {
    return gc_slot_at(array, gc_config.array_data_offsets[gc_slot_shift()]);
}

ALWAYS_INLINE uint32_t gc_narrow(GcRef value) {
    return (uint32_t)((uintptr_t)value.address >> gc_config.narrow_shift);
}

ALWAYS_INLINE GcRef gc_widen_non_null(uint32_t bits) {
    return (GcRef){(char *)(gc_config.narrow_base + ((uintptr_t)bits << gc_config.narrow_shift))};
}

ALWAYS_INLINE GcRef gc_widen(uint32_t bits) {
    return bits == 0 ? GC_NULL : gc_widen_non_null(bits);
}

/* Acquire order, so that the object that it leads to is seen initialised. */
ALWAYS_INLINE GcRef gc_slot_get(const GcSlot *slot) {
    if (LIKELY(gc_config.is_narrow)) {
        return gc_widen(__atomic_load_n((const uint32_t *)slot, __ATOMIC_ACQUIRE));
    }
    return (GcRef){__atomic_load_n((char *const *)slot, __ATOMIC_ACQUIRE)};
}

/* Needs no barrier, so any thread may ask. */
ALWAYS_INLINE bool gc_slot_is_null(const GcSlot *slot) {
    return gc_ref_is_null(gc_slot_get(slot));
}

/* Release order. */
ALWAYS_INLINE void gc_slot_set(GcSlot *slot, GcRef value) {
    if (LIKELY(gc_config.is_narrow)) {
        __atomic_store_n((uint32_t *)slot, gc_narrow(value), __ATOMIC_RELEASE);
    } else {
        __atomic_store_n((char **)slot, value.address, __ATOMIC_RELEASE);
    }
}

/* These two are sequentially consistent, and return what the slot held. */
ALWAYS_INLINE GcRef gc_slot_swap(GcSlot *slot, GcRef value) {
    if (gc_config.is_narrow) {
        return gc_widen(__atomic_exchange_n((uint32_t *)slot, gc_narrow(value), __ATOMIC_SEQ_CST));
    }
    return (GcRef){__atomic_exchange_n((char **)slot, value.address, __ATOMIC_SEQ_CST)};
}

ALWAYS_INLINE GcRef gc_slot_compare_exchange(GcSlot *slot, GcRef expected, GcRef value) {
    if (gc_config.is_narrow) {
        uint32_t bits = gc_narrow(expected);
        return __atomic_compare_exchange_n((uint32_t *)slot, &bits, gc_narrow(value), false, __ATOMIC_SEQ_CST,
                                           __ATOMIC_SEQ_CST)
                   ? expected
                   : gc_widen(bits);
    }
    __atomic_compare_exchange_n((char **)slot, &expected.address, value.address, false, __ATOMIC_SEQ_CST,
                                __ATOMIC_SEQ_CST);
    return expected;
}

/* Fails if a mutator has stored something else meanwhile, and that store must stand. */
ALWAYS_INLINE bool gc_slot_replace(GcSlot *slot, GcRef old_value, GcRef value) {
    return gc_ref_same(gc_slot_compare_exchange(slot, old_value, value), old_value);
}

/* A run of whole slots. */
#define GC_RUN(bytes) volatile uint32_t __attribute__((vector_size(bytes), aligned(4), may_alias))

/* Two runs that may overlap cover any size from one run to two. Both are read before either is written. */
#define GC_MOVE_IN_TWO(bytes, to, from, size)                           \
    do {                                                                \
        typedef GC_RUN(bytes) Run;                                      \
        __auto_type head = *(Run *)(from);                              \
        __auto_type tail = *(Run *)((char *)(from) + (size) - (bytes)); \
        *(Run *)(to) = head;                                            \
        *(Run *)((char *)(to) + (size) - (bytes)) = tail;               \
    } while (0)

/* Like memmove, for slots that other threads may be writing. Each is read whole, which memmove does not promise. */
ALWAYS_INLINE void gc_slots_move(GcSlot *to, GcSlot *from, size_t count) {
    size_t size = count << gc_slot_shift();
    bool runs_down = (uintptr_t)to - (uintptr_t)from < size;
#ifdef __SANITIZE_THREAD__
    for (size_t step = 0; step < count; step++) {
        size_t i = runs_down ? count - 1 - step : step;
        gc_slot_set(gc_slot_index(to, i), gc_slot_get(gc_slot_index(from, i)));
    }
#else
    char *target = (char *)to, *source = (char *)from;
    typedef GC_RUN(16) Longest;
    for (; size > 32 && runs_down; size -= 16) {
        *(Longest *)(target + size - 16) = *(Longest *)(source + size - 16);
    }
    for (; size > 32; size -= 16, target += 16, source += 16) {
        *(Longest *)target = *(Longest *)source;
    }
    if (size >= 16) {
        GC_MOVE_IN_TWO(16, target, source, size);
    } else if (size >= 8) {
        GC_MOVE_IN_TWO(8, target, source, size);
    } else if (size > 0) {
        *(volatile uint32_t *)target = *(volatile uint32_t *)source;
    }
#endif
}

typedef bool GcObjectTest(GcRef object, void *context);

/* Stops at the first object that is refused, and returns how many slots it moved. What it stores is what it tested. */
ALWAYS_INLINE size_t gc_slots_move_while(GcSlot *to, GcSlot *from, size_t count, GcObjectTest *accepts, void *context) {
    size_t done = 0;
    if (LIKELY(gc_config.is_narrow)) {
        uintptr_t base = gc_config.narrow_base, shift = gc_config.narrow_shift;
        for (; done < count; done++) {
            uint32_t bits = __atomic_load_n((uint32_t *)from + done, __ATOMIC_ACQUIRE);
            if (bits != 0 && !accepts((GcRef){(char *)(base + ((uintptr_t)bits << shift))}, context)) {
                break;
            }
            __atomic_store_n((uint32_t *)to + done, bits, __ATOMIC_RELEASE);
        }
        return done;
    }
    for (; done < count; done++) {
        GcRef value = gc_slot_get(gc_slot_index(from, done));
        if (!gc_ref_is_null(value) && !accepts(value, context)) {
            break;
        }
        gc_slot_set(gc_slot_index(to, done), value);
    }
    return done;
}

/* For brooks. */
ALWAYS_INLINE GcSlot *gc_forwarding_slot(GcRef object) {
    return gc_slot_at(object, gc_config.is_narrow ? GC_NARROW_FORWARDING_OFFSET : GC_WIDE_FORWARDING_OFFSET);
}

/* Likewise. Acquire order: whoever sees the forwarding pointer must see the copied fields. */
ALWAYS_INLINE GcRef gc_forwarding_word(GcRef object) {
    if (LIKELY(gc_config.is_narrow)) {
        return gc_widen_non_null(__atomic_load_n((uint32_t *)gc_forwarding_slot(object), __ATOMIC_ACQUIRE));
    }
    return gc_slot_get(gc_forwarding_slot(object));
}

/* For a new object or a new copy, once its contents are there: a narrow forwarding word lies among them. */
ALWAYS_INLINE void gc_forwarding_initialize(GcRef object) {
    if (gc_config.model == GC_MODEL_BROOKS) {
        gc_slot_set(gc_forwarding_slot(object), object);
    }
}
