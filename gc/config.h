/* The collector's settings. Invariant: they do not change after gc_initialize. */
#pragma once

#include "base/flag.h"

typedef enum { GC_MODEL_BROOKS, GC_MODEL_LRB } GcModel;

/* The barriers, as bits. gc_config.barriers holds those that code must contain, given the model, the mode and the
 * switches for single barriers. GcThread.active holds those that have work to do at this moment. */
typedef enum {
    GC_BARRIER_SATB = 1 << 0,        /* before a reference store: record the old value */
    GC_BARRIER_WRITE = 1 << 1,       /* brooks, before any store or lock: evacuate the object */
    GC_BARRIER_LOAD = 1 << 2,        /* lrb, after a reference load: evacuate the value and heal the slot */
    GC_BARRIER_STORE_VALUE = 1 << 3, /* before a reference store: evacuate (brooks) or record (iu) the new value */
    GC_BARRIER_ACMP = 1 << 4,        /* brooks: unequal addresses may be copies of one object */
    GC_BARRIER_CAS = 1 << 5,         /* a reference CAS or swap is more than the bare instruction */
    GC_BARRIER_WEAK = 1 << 6,        /* a referent must be kept alive, or hidden because it is dead */
    GC_BARRIER_BULK = 1 << 7,        /* clone and reference array copies */
    GC_BARRIER_READ = 1 << 8,        /* brooks, before any load: follow the forwarding word. Never idle */
    GC_BARRIER_CONNECT = 1 << 9,     /* partial, after a reference store: note which region points where. Never idle */
    GC_BARRIER_CARD = 1 << 10,       /* generational, after a reference store: dirty the slot's card. Never idle */
} GcBarrier;

enum { GC_CARD_SHIFT = 9, GC_CARD_DIRTY = 1 };

typedef struct {
    GcModel model;
    uint32_t barriers; /* GcBarrier bits */
    bool is_narrow;    /* references in slots take 32 bits: see gc/slot.h */
    unsigned narrow_shift;
    uintptr_t narrow_base;
    size_t prefix_size;            /* bytes before the header: a wide forwarding word, or none */
    uint32_t header_size;          /* with a narrow forwarding word, if there is one */
    uint8_t array_data_offsets[4]; /* by log2 of an element's size */
    size_t max_heap;               /* -Xmx; zero asks for the default */
    size_t initial_heap;           /* -Xms; likewise */
    bool records_stored_values;    /* iu: the store-value barrier has work for values outside the collection set too */
    const char *heap_base;
    unsigned region_shift;
    /* collection_set_map[address >> region_shift] is not zero for objects in the collection set. Null may be looked up.
     */
    const uint8_t *collection_set_map;
    /* Partial mode's matrix, or null: connections[(slot >> region_shift) * connection_stride + (value >>
     * region_shift)].
     */
    uint8_t *connections;
    size_t connection_stride;
    /* The card table, or null: cards[slot >> GC_CARD_SHIFT]. */
    uint8_t *cards;
    size_t card_barrier_span; /* the heap's size, or zero without that barrier */
} GcConfig;

extern GcConfig gc_config;
extern const Flag gc_flags[];
