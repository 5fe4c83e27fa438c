/* An old marking outlasts young cycles, so it has vectors of its own. */
#include "gc/heap/discovered.h"

#include "gc/access.h"
#include "gc/heap/bitmap.h"
#include "gc/heap/forwarding.h"
#include "gc/state/state.h"

GcReferenceFields gc_reference_fields;

static GcDiscovered *in_old, *elsewhere;
/* Since marking ended, a weak root has given the program an object that only a finalizer could reach. */
static _Atomic bool has_late_revival;

GcSlot *gc_current_referent_slot(GcRef reference) {
    bool has_moved = gc_state_has(GC_EVACUATING) && gc_in_collection_set(reference);
    return gc_referent_slot(has_moved ? gc_resolve(reference) : reference);
}

void gc_discovered_initialize(void) {
    in_old = memory_allocate((size_t)gc_settings.parallel_workers * sizeof(GcDiscovered));
    elsewhere = memory_allocate((size_t)gc_settings.parallel_workers * sizeof(GcDiscovered));
}

GcDiscovered *gc_discovered(void) {
    return gc_cycle.scope == GC_SCOPE_OLD ? in_old : elsewhere;
}

static void forget(GcDiscovered *all) {
    for (GcDiscovered *found = all; found != all + gc_settings.parallel_workers; found++) {
        for (GcStrength strength = GC_STRENGTH_SOFT; strength <= GC_STRENGTH_PHANTOM; strength++) {
            VECTOR_FREE(&found->by_strength[strength]);
        }
        found->finals_marked_from = 0;
    }
}

void gc_discovered_forget(void) {
    forget(gc_discovered());
    has_late_revival = false;
}

void gc_discovered_forget_old(void) {
    forget(in_old);
}

static bool was_discovered(const GcSlot *slot, GcStrength strength) {
    GC_EACH_DISCOVERED(found) {
        VECTOR_EACH (reference, &found->by_strength[strength]) {
            if (slot == gc_referent_slot(*reference) || slot == gc_current_referent_slot(*reference)) {
                return true;
            }
        }
    }
    return false;
}

void gc_discovered_note_load(GcRef object) {
    if (!gc_is_strongly_marked(object)) {
        has_late_revival = true;
    }
}

/* A new reference to a revived object will not be cleared. Only a slow search tells it from a moved old one. */
bool gc_discovered_will_clear(const GcSlot *slot, GcRef object, GcStrength strength) {
    return gc_is_dead_at(object, strength) &&
           (!has_late_revival || !gc_is_marked(object) || was_discovered(slot, strength));
}
