/* Arrays. The accessors check nothing, and are no safepoints. */
#pragma once

#include "vm/object/object.h"

/* Fails with NegativeArraySizeException too. */
GcRef array_new(Thread *thread, Class *array_class, int32_t length);
GcRef array_new_primitive(Thread *thread, BasicType type, int32_t length);
GcRef array_new_multi(Thread *thread, Class *array_class, uint32_t dimensions, const int32_t *lengths);
GcRef array_clone(Thread *thread, Handle original);
/* System.arraycopy, with all of its checks. Polls during a long copy. */
bool array_copy(Thread *thread, Handle from, int32_t from_index, Handle to, int32_t to_index, int32_t count);
/* Copies between a primitive array and memory outside the heap, and polls. `start` and `size` are in bytes. */
typedef enum { ARRAY_TO_NATIVE, ARRAY_FROM_NATIVE } ArrayDirection;
void array_exchange_bytes(Thread *thread, ArrayDirection direction, GcRef object, size_t start, size_t size,
                          char *native);

static inline int32_t array_length(GcRef array) {
    return gc_array_length(array);
}

/* The elements, valid until the next safepoint. */
static inline void *array_for_read(GcRef array) {
    return object_read_address(array, gc_layout_of(array)->data_offset);
}

static inline void *array_for_write(Thread *thread, GcRef array) {
    return object_write_address(thread, array, gc_layout_of(array)->data_offset);
}

static inline GcRef array_get_ref(Thread *thread, GcRef array, int32_t index) {
    return gc_load(&thread->gc, gc_slot_index(gc_array_slots(gc_for_read(array)), (size_t)index));
}

static inline void array_set_ref(Thread *thread, GcRef array, int32_t index, GcRef value) {
    gc_store(&thread->gc, gc_slot_index(gc_array_slots(gc_for_write(&thread->gc, array)), (size_t)index), value);
}
