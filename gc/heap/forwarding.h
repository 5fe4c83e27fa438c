/* Where an object's current copy is. The two barrier models differ here and in gc/access.h, nowhere else.
 *
 * One CAS on the header decides an object's fate: it moves to one copy, or it stays because no room was found.
 * Under lrb that CAS replaces the header with the copy's address. Under brooks it only sets a bit, and the winner then
 * stores the forwarding word, which therefore is a clean pointer at all times. */
#pragma once

#include "gc/heap/heap.h"

#include <sched.h>
#ifdef __SANITIZE_THREAD__
#include <sanitizer/tsan_interface.h>
#endif

/* The header's forwarding bits. Their fourth value opens a filler: see gc/heap/walk.h. */
enum { GC_HEADER_MOVED = 1, GC_HEADER_STAYS = 2, GC_HEADER_FILLER = 3 };

static inline uint64_t gc_header_of(GcRef object) {
    /* Acquire order: whoever sees that an object has moved must see the copied fields. */
    return __atomic_load_n((uint64_t *)object.address, __ATOMIC_ACQUIRE);
}

/* The object's size without the prefix. */
ALWAYS_INLINE size_t gc_size_with_layout(GcRef object, const GcLayout *layout) {
    return layout->kind == GC_LAYOUT_INSTANCE ? layout->size : gc_array_size(layout, gc_array_length(object));
}

/* The bytes that an object which has not moved takes up. */
static inline size_t gc_footprint(GcRef object) {
    return gc_config.prefix_size + gc_size_with_layout(object, gc_layout_of(object));
}

/* The copy that won, given a header that has forwarding bits. */
static inline GcRef gc_forwardee(GcRef object, uint64_t header) {
    if (header & GC_HEADER_STAYS) {
        return object;
    }
    if (gc_config.model == GC_MODEL_LRB) {
        return (GcRef){(char *)(uintptr_t)(header - GC_HEADER_MOVED)};
    }
    GcRef copy;
    while (gc_ref_same(copy = gc_forwarding_word(object), object)) {
        sched_yield(); /* the winner is between its two instructions */
    }
    return copy;
}

/* The current copy. It does not evacuate. */
static inline GcRef gc_resolve(GcRef object) {
    if (gc_config.model == GC_MODEL_BROOKS) {
        return gc_forwarding_word(object);
    }
    uint64_t header = gc_header_of(object);
    return header & GC_HEADER_MOVED ? gc_forwardee(object, header) : object;
}

/* The object's address in the view of the heap that is never protected. */
static inline char *gc_address_for_forwarding(GcRef object) {
#ifdef __SANITIZE_THREAD__
    /* ThreadSanitizer cannot know that a release through one view pairs with an acquire through the other. */
    if (gc_heap.unprotected_offset != 0) {
        __tsan_release(object.address);
        __tsan_release(gc_forwarding_slot(object));
    }
#endif
    return object.address + gc_heap.unprotected_offset;
}

/* Proposes `copy`, which may be the object itself, and returns the winner. `header` has no forwarding bits. */
static inline GcRef gc_try_forward(GcRef object, uint64_t header, GcRef copy) {
    char *writable = gc_address_for_forwarding(object);
    bool stays = gc_ref_same(copy, object);
    bool is_brooks = gc_config.model == GC_MODEL_BROOKS;
    uint64_t forwarded =
        stays ? header | GC_HEADER_STAYS : (is_brooks ? header : (uintptr_t)copy.address) | GC_HEADER_MOVED;
    /* Release order, here and below: whoever sees the forwarding pointer must see the copied fields. */
    if (!__atomic_compare_exchange_n((uint64_t *)writable, &header, forwarded, false, __ATOMIC_ACQ_REL,
                                     __ATOMIC_ACQUIRE)) {
        return gc_forwardee(object, header);
    }
    if (is_brooks && !stays) {
        gc_slot_set(gc_forwarding_slot((GcRef){writable}), copy);
    }
    return copy;
}
