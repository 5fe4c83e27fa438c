/* Every heap access in C goes through this header. No function here is a safepoint.
 *
 * An access has two steps. gc_for_read or gc_for_write picks the copy of the object to use, which matters under brooks.
 * Then primitives are plain loads and stores in that copy, and references go through a slot function.
 * Invariant under brooks: writes happen only in to-space. Under lrb: threads only ever hold to-space references.
 *
 * The _as forms take the barriers that may be needed, so that a caller compiled for one model drops the other's. */
#pragma once

#include "gc/config.h"
#include "gc/thread.h"

#define GC_ALL_BARRIERS UINT32_MAX
#define GC_BROOKS_BARRIERS (GC_ALL_BARRIERS & ~(uint32_t)GC_BARRIER_LOAD)
#define GC_LRB_BARRIERS (GC_ALL_BARRIERS & ~(uint32_t)(GC_BARRIER_READ | GC_BARRIER_WRITE | GC_BARRIER_ACMP))

/* Slow paths, which compiled code calls too. Each is right for any non-null argument while its barrier is active. */
GcRef gc_write_barrier_slow(GcThread *thread, GcRef object);
GcRef gc_load_barrier_slow(GcThread *thread, GcRef value, GcSlot *slot);
void gc_satb_barrier_slow(GcThread *thread, GcRef old_value);
GcRef gc_store_value_barrier_slow(GcThread *thread, GcRef value);
bool gc_acmp_barrier_slow(GcRef a, GcRef b);
/* A whole store, with each barrier that is active. The value may be null. */
void gc_store_slow(GcThread *thread, GcSlot *slot, GcRef value);

ALWAYS_INLINE bool gc_barrier_is_active(uint32_t barriers, const GcThread *thread, GcBarrier barrier) {
    return UNLIKELY((barriers & barrier & thread->active) != 0);
}

ALWAYS_INLINE bool gc_in_collection_set(GcRef object) {
    return __atomic_load_n(&gc_config.collection_set_map[(uintptr_t)object.address >> gc_config.region_shift],
                           __ATOMIC_RELAXED);
}

ALWAYS_INLINE GcRef gc_for_read_as(uint32_t barriers, GcRef object) {
    return barriers & GC_BARRIER_READ ? gc_forwarding_word(object) : object;
}

ALWAYS_INLINE GcRef gc_for_write_as(uint32_t barriers, GcThread *thread, GcRef object) {
    if (gc_barrier_is_active(barriers, thread, GC_BARRIER_WRITE) && gc_in_collection_set(object)) {
        return gc_write_barrier_slow(thread, object);
    }
    return object;
}

ALWAYS_INLINE GcRef gc_load_as(uint32_t barriers, GcThread *thread, GcSlot *slot) {
    GcRef value = gc_slot_get(slot);
    if (gc_barrier_is_active(barriers, thread, GC_BARRIER_LOAD) && gc_in_collection_set(value)) {
        return gc_load_barrier_slow(thread, value, slot);
    }
    return value;
}

ALWAYS_INLINE bool gc_ref_equal_as(uint32_t barriers, GcThread *thread, GcRef a, GcRef b) {
    return gc_ref_same(a, b) || (gc_barrier_is_active(barriers, thread, GC_BARRIER_ACMP) && !gc_ref_is_null(a) &&
                                 !gc_ref_is_null(b) && gc_acmp_barrier_slow(a, b));
}

ALWAYS_INLINE GcRef gc_for_read(GcRef object) {
    return gc_for_read_as(gc_config.barriers, object);
}

ALWAYS_INLINE GcRef gc_for_write(GcThread *thread, GcRef object) {
    return gc_for_write_as(GC_ALL_BARRIERS, thread, object);
}

/* Whether both of those would return their argument, whatever it is. */
ALWAYS_INLINE bool gc_keeps_addresses(const GcThread *thread) {
    return !gc_barrier_is_active(GC_ALL_BARRIERS, thread, GC_BARRIER_WRITE);
}

ALWAYS_INLINE GcRef gc_load(GcThread *thread, GcSlot *slot) {
    return gc_load_as(GC_ALL_BARRIERS, thread, slot);
}

/* Java's ==. */
ALWAYS_INLINE bool gc_ref_equal(GcThread *thread, GcRef a, GcRef b) {
    return gc_ref_equal_as(GC_ALL_BARRIERS, thread, a, b);
}

/* Notes that `slot` holds `value`. The slot may lie outside the heap. */
ALWAYS_INLINE void gc_connect(const GcSlot *slot, GcRef value) {
    uintptr_t from = (uintptr_t)slot >> gc_config.region_shift;
    uintptr_t to = (uintptr_t)value.address >> gc_config.region_shift;
    if (from != to && to != 0 && (size_t)((const char *)slot - gc_config.heap_base) < gc_config.max_heap) {
        uint8_t *connection = (uint8_t *)((uintptr_t)gc_config.connections + from * gc_config.connection_stride + to);
        if (!__atomic_load_n(connection, __ATOMIC_RELAXED)) {
            __atomic_store_n(connection, 1, __ATOMIC_RELAXED);
        }
    }
}

ALWAYS_INLINE uint8_t *gc_card_of(const void *address) {
    return (uint8_t *)((uintptr_t)gc_config.cards + ((uintptr_t)address >> GC_CARD_SHIFT));
}

/* After a store to `slot`, which may lie outside the heap. Release order: whoever cleans the card must see the store.
 */
ALWAYS_INLINE void gc_card_barrier(const GcSlot *slot) {
    if ((size_t)((const char *)slot - gc_config.heap_base) < gc_config.card_barrier_span) {
        __atomic_store_n(gc_card_of(slot), GC_CARD_DIRTY, __ATOMIC_RELEASE);
    }
}

ALWAYS_INLINE void gc_card_barrier_for_run(GcSlot *first, size_t count) {
    if (count > 0 && (size_t)((const char *)first - gc_config.heap_base) < gc_config.card_barrier_span) {
        uint8_t *card = gc_card_of(first), *last = gc_card_of(gc_slot_index(first, count - 1));
        do {
            __atomic_store_n(card, GC_CARD_DIRTY, __ATOMIC_RELEASE);
        } while (card++ != last);
    }
}

/* Has release order. A volatile store adds a full fence. */
ALWAYS_INLINE void gc_store(GcThread *thread, GcSlot *slot, GcRef value) {
    if (gc_barrier_is_active(GC_ALL_BARRIERS, thread, GC_BARRIER_SATB | GC_BARRIER_STORE_VALUE | GC_BARRIER_CONNECT)) {
        gc_store_slow(thread, slot, value);
    } else {
        gc_slot_set(slot, value);
        gc_card_barrier(slot);
    }
}

/* Both are sequentially consistent, apply every barrier, and return what the slot held. */
GcRef gc_swap(GcThread *thread, GcSlot *slot, GcRef value);
/* The result has the same address as `expected` exactly when the exchange took place. */
GcRef gc_compare_exchange(GcThread *thread, GcSlot *slot, GcRef expected, GcRef value);

/* Reads a referent or a weak root: null if the object is dead at that strength, else it is kept alive. With
 * GC_BARRIER_WEAK idle this is gc_load. */
GcRef gc_load_weak(GcThread *thread, GcSlot *slot, GcStrength strength);
/* Compares a referent or a weak root with an object or null, without keeping it alive. */
bool gc_weak_refers_to(GcThread *thread, GcSlot *slot, GcStrength strength, GcRef object);
/* Stores null without keeping the old value alive. */
void gc_clear_weak(GcThread *thread, GcSlot *slot);

/* Like memmove. `to` lies in the result of gc_for_write, and `from` in that of a gc_for_read made after it. */
void gc_copy_slots(GcThread *thread, GcSlot *to, GcSlot *from, size_t count);

/* The same between two arrays, if that takes no barrier but the card's. No object has a second copy then. */
ALWAYS_INLINE bool gc_try_copying_elements(GcThread *thread, GcRef to, size_t to_index, GcRef from, size_t from_index,
                                           size_t count) {
    if (gc_barrier_is_active(GC_ALL_BARRIERS, thread, GC_BARRIER_BULK)) {
        return false;
    }
    GcSlot *target = gc_slot_index(gc_array_slots(to), to_index);
    gc_slots_move(target, gc_slot_index(gc_array_slots(from), from_index), count);
    gc_card_barrier_for_run(target, count);
    return true;
}

/* As gc_copy_slots with ranges that do not overlap, up to the first object that `accepts` refuses. Returns how many it
 * copied.
 */
ALWAYS_INLINE size_t gc_copy_slots_while(GcThread *thread, GcSlot *to, GcSlot *from, size_t count,
                                         GcObjectTest *accepts, void *context) {
    size_t done = 0;
    if (!gc_barrier_is_active(GC_ALL_BARRIERS, thread, GC_BARRIER_BULK)) {
        done = gc_slots_move_while(to, from, count, accepts, context);
        gc_card_barrier_for_run(to, done);
        return done;
    }
    for (; done < count; done++) {
        GcRef value = gc_load(thread, gc_slot_index(from, done));
        if (!gc_ref_is_null(value) && !accepts(value, context)) {
            break;
        }
        gc_store(thread, gc_slot_index(to, done), value);
    }
    return done;
}

/* Copies the fields or elements of `original` into `copy`, a new object of the same layout and length. */
void gc_clone_into(GcThread *thread, GcRef copy, GcRef original);
