/* The references that a marking has discovered. They are kept in vectors beside the heap, so that marking never writes
 * to a reference object. */
#pragma once

#include "base/vector.h"
#include "gc/gc.h"
#include "gc/settings/settings.h"
#include "gc/slot.h"

enum { GC_STRENGTH_COUNT = GC_STRENGTH_PHANTOM + 1 };

typedef struct {
    VECTOR(GcRef) by_strength[GC_STRENGTH_COUNT];
    uint32_t finals_marked_from;
} GcDiscovered;

extern GcReferenceFields gc_reference_fields;

static inline GcSlot *gc_referent_slot(GcRef reference) {
    return gc_slot_at(reference, gc_reference_fields.referent);
}

/* In the reference's current copy. */
GcSlot *gc_current_referent_slot(GcRef reference);

void gc_discovered_initialize(void);
/* By the cycle under way: one for each worker. */
GcDiscovered *gc_discovered(void);

#define GC_EACH_DISCOVERED(found) \
    for (GcDiscovered *found = gc_discovered(); found != gc_discovered() + gc_settings.parallel_workers; found++)

/* Once no thread is clearing. */
void gc_discovered_forget(void);
/* For an old marking that was abandoned. */
void gc_discovered_forget_old(void);

/* For the weak barrier, while clearing: whether `slot`, which holds `object`, is about to be cleared; and that the
 * program has been given an object. */
bool gc_discovered_will_clear(const GcSlot *slot, GcRef object, GcStrength strength);
void gc_discovered_note_load(GcRef object);
