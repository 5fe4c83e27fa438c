/* What the collector knows of an object: its header, and a table that describes its layout.
 *
 *   -8  a wide forwarding word (brooks only): the object's current copy
 *    0  header, low half:  identity hash (27 bits) | lock (3 bits) | forwarding (2 bits)
 *    4  header, high half: the address of the object's GcLayout, which lies below 2 GB
 *    8  a narrow forwarding word (brooks only). Before the header, it would put every long out of line
 *       then, from gc_config.header_size on: fields; or an array's 32-bit length, and its elements
 *
 * Invariant: locking and hashing never displace the header, and change it only atomically, in the current copy.
 * Under brooks the high half and an array's length are the same in every copy, so reading them needs no barrier. */
#pragma once

#include "gc/config.h"

/* A raw reference. It is stale after the thread's next safepoint unless it lies in a root. */
typedef struct {
    char *address;
} GcRef;

#define GC_NULL ((GcRef){NULL})

enum {
    GC_OBJECT_ALIGNMENT = 8,
    GC_WIDE_FORWARDING_OFFSET = -8,
    GC_NARROW_FORWARDING_OFFSET = 8,
    GC_LAYOUT_OFFSET = 4,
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
    uint8_t data_offset;   /* arrays: of the first element */
    uint32_t size;         /* instances: aligned bytes from the header on, without the prefix */
    uint32_t slot_count;
    uint32_t group_offset; /* if not zero, a field here holds null or a GcRootGroup * that the object keeps alive */
    const uint32_t *slot_offsets; /* instances: every reference field, a referent included */
    GcRootGroup *owner;           /* null, or a traced group that every object of this layout keeps alive */
} GcLayout;

static inline bool gc_ref_is_null(GcRef object) {
    return object.address == NULL;
}

/* Compares addresses. Two copies of one object differ here: programs compare with gc_ref_equal. */
static inline bool gc_ref_same(GcRef a, GcRef b) {
    return a.address == b.address;
}

static inline const GcLayout *gc_layout_of(GcRef object) {
    return (const GcLayout *)(uintptr_t)__atomic_load_n((uint32_t *)(object.address + GC_LAYOUT_OFFSET),
                                                        __ATOMIC_RELAXED);
}

static inline GcLayout gc_array_layout(GcLayoutKind kind, unsigned element_shift) {
    return (GcLayout){.kind = (uint8_t)kind,
                      .element_shift = (uint8_t)element_shift,
                      .data_offset = gc_config.array_data_offsets[element_shift]};
}

static inline int32_t gc_array_length(GcRef array) {
    return *(int32_t *)(array.address + gc_config.header_size);
}

static inline size_t gc_array_size(const GcLayout *layout, int32_t length) {
    return align_up(layout->data_offset + ((size_t)length << layout->element_shift), GC_OBJECT_ALIGNMENT);
}
