/* Generational mode's remembered set: a byte for each 512 of the heap, which a reference store makes dirty.
 * Invariant: at a safepoint, a slot of an old object that points at a young one lies in a dirty card. A young
 * region's cards are complete only just after its marking, and those of copies once they have been adopted. */
#pragma once

#include "gc/access.h"
#include "gc/heap/bitmap.h"

typedef void (*GcSlotAction)(GcSlot *slot, void *context);

/* Whether a slot's card must stay dirty, if the slot is an old object's. */
ALWAYS_INLINE bool gc_needs_card(const GcSlot *slot, GcRef value) {
    return !gc_ref_is_null(value) && ((uintptr_t)slot ^ (uintptr_t)value.address) >> gc_config.region_shift != 0 &&
           gc_age_at(value.address) != GC_AGE_OLD;
}

ALWAYS_INLINE void gc_remember_in_card(const GcSlot *slot, GcRef value) {
    if (gc_needs_card(slot, value)) {
        __atomic_store_n(gc_card_of(slot), GC_CARD_DIRTY, __ATOMIC_RELAXED);
    }
}

static inline bool gc_card_is_dirty(const GcSlot *slot) {
    return __atomic_load_n(gc_card_of(slot), __ATOMIC_RELAXED) != 0;
}

/* Both addresses are in the heap. */
static inline void gc_cards_dirty(const void *start, const void *end) {
    for (uint8_t *card = gc_card_of(start); start != end && card <= gc_card_of((const char *)end - 1); card++) {
        __atomic_store_n(card, GC_CARD_DIRTY, __ATOMIC_RELEASE);
    }
}

/* The bitmap that says where an old region's objects are. It leaves out those that a marking has found dead, whose
 * classes may be gone. */
static inline GcBitmap gc_objects_of_old_region(const GcRegion *region) {
    return gc_heap.old_mark_tops[gc_region_index(region)] != NULL ? gc_heap.previous_marks : gc_heap.marks;
}

/* For a young region, before it is marked. */
void gc_cards_clean_all(const GcRegion *region);

/* The rest is for an old region, and for one worker at a time. Mutators may be running. */

void gc_cards_dirty_all(const GcRegion *region);
/* The bytes that its dirty cards cover. */
size_t gc_cards_dirty_bytes(const GcRegion *region);
/* Enters the objects that were copied into the region in its bitmap, and dirties their cards. */
void gc_cards_adopt_copies(GcRegion *region);
/* Cleans the dirty cards, and visits their slots that need a card or point into the collection set. `action` dirties
 * the card again if the slot still needs that. Returns the bytes that the dirty cards covered. */
size_t gc_cards_scan(const GcRegion *region, GcSlotAction action, void *context);
