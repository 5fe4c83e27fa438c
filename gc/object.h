/* What the collector knows of an object: its header, and a table that describes its layout.
 *
 *   -8  forwarding word (brooks only): the address of the object's current copy
 *    0  header, low half:  identity hash (27 bits) | lock (3 bits) | forwarding (2 bits)
 *    4  header, high half: the address of the object's GcLayout, which lies below 2 GB
 *    8  fields; or an array's 32-bit length, with the elements from offset 16
 *
 * Invariant: locking and hashing never displace the header, and change it only atomically, in the current copy.
 * Under brooks the high half and an array's length are the same in every copy, so reading them needs no barrier. */
#pragma once

#include "base/base.h"

/* A raw reference. It is stale after the thread's next safepoint unless it lies in a root. */
typedef struct {
    char *address;
} GcRef;

/* A place that holds a reference and that threads share: a field, an array element or an entry of a root group.
 * Only the collector, gc/access.h and the compiler's lowering look inside. */
typedef struct {
    char *bits;
} GcSlot;

#define GC_NULL ((GcRef){NULL})

enum {
    GC_OBJECT_ALIGNMENT = 8,
    GC_FORWARDING_OFFSET = -8,
    GC_HEADER_SIZE = 8,
    GC_LAYOUT_OFFSET = 4,
    GC_ARRAY_LENGTH_OFFSET = 8,
    GC_ARRAY_DATA_OFFSET = 16,
    GC_HEADER_FORWARDING_MASK = 3, /* the rest of the low half belongs to the host */
};

typedef enum {
    GC_LAYOUT_INSTANCE,
    GC_LAYOUT_PRIMITIVE_ARRAY,
    GC_LAYOUT_REFERENCE_ARRAY,
} GcLayoutKind;

typedef enum {
    GC_STRENGTH_STRONG,
    GC_STRENGTH_SOFT,
    GC_STRENGTH_WEAK,
    GC_STRENGTH_FINAL,
    GC_STRENGTH_PHANTOM
} GcStrength;

typedef struct GcRootGroup GcRootGroup;

typedef struct {
    uint8_t kind;          /* GcLayoutKind */
    uint8_t strength;      /* GcStrength: other than strong, the object has the fields of GcReferenceFields */
    uint8_t element_shift; /* arrays: log2 of an element's size */
    uint32_t size;         /* instances: aligned bytes from the header on, without the forwarding word */
    uint32_t slot_count;
    uint32_t group_offset; /* if not zero, a field here holds null or a GcRootGroup * that the object keeps alive */
    const uint32_t *slot_offsets; /* instances: every reference field, a referent included */
    GcRootGroup *owner;           /* null, or a traced group that every object of this layout keeps alive */
} GcLayout;

static inline bool gc_ref_is_null(GcRef object) {
    return object.address == NULL;
}

/* Needs no barrier, so any thread may ask. */
static inline bool gc_slot_is_null(const GcSlot *slot) {
    return __atomic_load_n(&slot->bits, __ATOMIC_ACQUIRE) == NULL;
}

/* Compares addresses. Two copies of one object differ here: programs compare with gc_ref_equal. */
static inline bool gc_ref_same(GcRef a, GcRef b) {
    return a.address == b.address;
}

static inline const GcLayout *gc_layout_of(GcRef object) {
    return (const GcLayout *)(uintptr_t)__atomic_load_n((uint32_t *)(object.address + GC_LAYOUT_OFFSET),
                                                        __ATOMIC_RELAXED);
}

static inline int32_t gc_array_length(GcRef array) {
    return *(int32_t *)(array.address + GC_ARRAY_LENGTH_OFFSET);
}

static inline size_t gc_array_size(const GcLayout *layout, int32_t length) {
    return align_up(GC_ARRAY_DATA_OFFSET + ((size_t)length << layout->element_shift), GC_OBJECT_ALIGNMENT);
}
