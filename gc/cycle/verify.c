/* The verifier's own traversal. It shares no marks and no queues with the collector, and follows no pointer that it has
 * not checked. */
#include "gc/cycle/verify.h"

#include "base/os.h"
#include "base/vector.h"
#include "gc/access.h"
#include "gc/heap/remembered.h"
#include "gc/heap/root_group.h"
#include "gc/mark/references.h"
#include "gc/phase/phase.h"
#include "gc/settings/settings.h"
#include "gc/space/space.h"
#include "gc/state/state.h"

#include <stdio.h>

static const struct {
    const char *name;
    bool all_is_marked;
    bool all_has_moved; /* out of the collection set */
} boundaries[] = {
    [GC_BEFORE_MARKING] = {"before marking", false, true},
    [GC_AFTER_MARKING] = {"after marking", true, false},
    [GC_BEFORE_EVACUATION] = {"before evacuation", true, false},
    [GC_AFTER_EVACUATION] = {"after evacuation", true, true},
    [GC_AFTER_UPDATING] = {"after updating references", true, true},
    [GC_AFTER_CYCLE] = {"after the cycle", false, true},
};

typedef struct {
    GcRootVisitor visitor;
    GcBoundary boundary;
    GcBitmap seen;
    VECTOR(GcRef) unscanned;
    /* Where the reference in hand was found. */
    const char *source;
    GcRef holder;
    const void *slot;
} Verifier;

static void describe(char *text, size_t capacity, GcRef object) {
    if (!gc_heap_contains(object.address)) {
        snprintf(text, capacity, "%p, outside the heap", (void *)object.address);
        return;
    }
    const GcRegion *region = gc_region_at(object.address);
    bool is_readable = object.address < gc_region_top(region);
    snprintf(text, capacity, "%p, header %#018lx, %s, in %s%s region %zu%s", (void *)object.address,
             is_readable ? (unsigned long)gc_header_of(object) : 0,
             gc_is_newer_than_mark(object.address) ? "above the mark top"
             : gc_is_marked(object)                ? "marked"
                                                   : "unmarked",
             gc_region_is_old(region) ? "old " : "", gc_region_state_name(region->state), gc_region_index(region),
             region->is_retained ? " (retained)" : "");
}

static void require(const Verifier *verifier, bool condition, GcRef object, const char *complaint) {
    if (condition) {
        return;
    }
    char object_text[160];
    char holder_text[160] = "";
    describe(object_text, sizeof object_text, object);
    if (!gc_ref_is_null(verifier->holder)) {
        describe(holder_text, sizeof holder_text, verifier->holder);
    }
    FATAL("ShenandoahVerify, %s of GC(%u): %s\n  object: %s\n  slot:   %p in %s %s",
          boundaries[verifier->boundary].name, gc_cycle.id, complaint, object_text, verifier->slot, verifier->source,
          holder_text);
}

static void check_address(const Verifier *verifier, GcRef object) {
    require(verifier, gc_heap_contains(object.address) && (uintptr_t)object.address % GC_OBJECT_ALIGNMENT == 0, object,
            "a reference is no aligned address in the heap");
    const GcRegion *region = gc_region_at(object.address);
    require(verifier, object.address < gc_region_top(region), object, "a reference points at free memory");
    require(verifier,
            region->state != GC_REGION_HUMONGOUS_TAIL &&
                (region->state != GC_REGION_HUMONGOUS_START || gc_ref_same(object, gc_humongous_object(region))),
            object, "a reference points inside a humongous object");
}

/* Returns the current copy. */
static GcRef check_forwarding(const Verifier *verifier, GcRef object) {
    uint64_t bits = gc_header_of(object) & GC_HEADER_FORWARDING_MASK;
    GcRef copy = gc_resolve(object);
    const GcRegion *region = gc_region_at(object.address);
    bool is_in_set = region->state == GC_REGION_CHOSEN || region->state == GC_REGION_EVACUATED;
    require(verifier, bits != GC_HEADER_FILLER, object, "a reference points at a gap");
    require(verifier, (bits == GC_HEADER_MOVED) == !gc_ref_same(copy, object), object,
            "the forwarding word and the header disagree");
    require(verifier, bits == 0 || is_in_set, object, "an object outside the collection set is forwarded");
    require(verifier, bits != GC_HEADER_STAYS || region->is_retained, object, "an object stays in a doomed region");
    require(verifier, bits != 0 || !is_in_set || !boundaries[verifier->boundary].all_has_moved, object,
            "a reachable object was not evacuated");
    if (bits == GC_HEADER_MOVED) {
        require(verifier, gc_state_has(GC_FORWARDED) && gc_in_collection_set(object), object,
                "a reference to an old copy was not updated");
        check_address(verifier, copy);
        require(verifier, (gc_header_of(copy) & GC_HEADER_FORWARDING_MASK) == 0 && !gc_in_collection_set(copy), copy,
                "a copy is not in to-space");
    }
    return copy;
}

static void check_shape(const Verifier *verifier, GcRef object) {
    const GcLayout *layout = gc_layout_of(object);
    require(verifier,
            (uintptr_t)layout >= 4 * KB && (uintptr_t)layout < 2 * GB && layout->kind <= GC_LAYOUT_REFERENCE_ARRAY,
            object, "an object has no valid layout");
    const GcRegion *region = gc_region_at(object.address);
    const char *top = gc_region_top(region + gc_region_span(region) - 1);
    require(verifier, gc_size_with_layout(object, layout) <= (size_t)(top - object.address), object,
            "an object reaches past its region's top");
    const GcRootGroup *groups[] = {layout->owner, gc_group_in_field(object, layout)};
    for (size_t i = 0; i < COUNT_OF(groups); i++) {
        require(verifier, groups[i] == NULL || !gc_root_group_is_dead(groups[i]), object,
                "a reachable object belongs to a dead group");
    }
}

/* Copies are covered once they have been adopted, which is before forwarding ends. */
static bool awaits_adoption(const void *address) {
    const GcRegion *region = gc_region_at(address);
    return gc_state_has(GC_FORWARDED) && (const char *)address >= gc_region_mark_top(region);
}

static void check_cards(const Verifier *verifier, const void *slot, GcRef object) {
    const GcRegion *region = gc_region_at(object.address);
    if (!gc_region_is_old(region)) {
        require(verifier,
                !gc_heap_contains(slot) || gc_age_at(slot) < GC_AGE_OLD || awaits_adoption(slot) ||
                    gc_card_is_dirty(slot),
                object, "a reference from an old object to a young one lies in a clean card");
    } else if (region->state == GC_REGION_REGULAR && !awaits_adoption(object.address)) {
        require(verifier, gc_bitmap_test(gc_objects_of_old_region(region), object.address), object,
                "an old object is hidden from card scanning");
    }
}

static void visit(Verifier *verifier, const void *slot, GcRef object) {
    if (gc_ref_is_null(object)) {
        return;
    }
    verifier->slot = slot;
    check_address(verifier, object);
    require(verifier, !boundaries[verifier->boundary].all_is_marked || gc_is_marked(object), object,
            "a reachable object is not marked");
    /* Until references are updated, those of copies and those to copies are not in the matrix. */
    require(verifier,
            !gc_connections_are_kept() || gc_state_has(GC_FORWARDED) || !gc_heap_contains(slot) ||
                gc_is_connected(gc_region_at(slot), gc_region_at(object.address)),
            object, "the connection matrix misses a reference");
    if (gc_has_generations()) {
        check_cards(verifier, slot, object);
    }
    GcRef copy = check_forwarding(verifier, object);
    if (gc_bitmap_set(verifier->seen, copy.address, true)) {
        check_shape(verifier, copy);
        VECTOR_PUSH(&verifier->unscanned, copy);
    }
}

static void visit_weak_slots(GcSlot *slots, size_t count, void *verifier) {
    for (size_t i = 0; i < count; i++) {
        GcRef value = gc_slot_get(gc_slot_index(slots, i));
        bool awaits_clearing = gc_state_has(GC_CLEARING) && gc_heap_contains(value.address) && !gc_is_marked(value);
        if (!awaits_clearing) {
            visit(verifier, gc_slot_index(slots, i), value);
        }
    }
}

static void visit_slots(GcSlot *slots, size_t count, void *context) {
    Verifier *verifier = context;
    GcRef holder = verifier->holder;
    if (!gc_ref_is_null(holder) && gc_layout_of(holder)->strength != GC_STRENGTH_STRONG &&
        slots == gc_referent_slot(holder)) {
        visit_weak_slots(slots, count, verifier);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        visit(verifier, gc_slot_index(slots, i), gc_slot_get(gc_slot_index(slots, i)));
    }
}

static void visit_root_group(GcRootGroup *group, void *verifier) {
    gc_root_group_walk(group, gc_root_group_kind(group) == GC_ROOTS_WEAK ? visit_weak_slots : visit_slots, verifier);
}

static void visit_thread_root(GcRootVisitor *visitor, GcRef *root) {
    Verifier *verifier = CONTAINER_OF(visitor, Verifier, visitor);
    visit(verifier, root, *root);
    if (gc_config.model == GC_MODEL_LRB && gc_in_collection_set(*root)) {
        require(verifier, gc_header_of(*root) & GC_HEADER_STAYS, *root, "a thread holds a from-space reference");
    }
}

static void visit_thread_group(GcRootVisitor *visitor, GcRootGroup *group) {
    require(CONTAINER_OF(visitor, Verifier, visitor), group == NULL || !gc_root_group_is_dead(group), GC_NULL,
            "a thread runs code of a dead group");
}

static void visit_thread(GcThread *thread, void *verifier) {
    gc_thread_catch_up(thread);
    gc_host_visit_roots(thread, &((Verifier *)verifier)->visitor);
}

static void check_regions(const Verifier *verifier) {
    size_t used = 0;
    GC_EACH_REGION(region) {
        GcRef bottom = {gc_region_bottom(region)};
        GcRegionState state = region->state;
        used += region->used;
        require(verifier, state != GC_REGION_FREE || (region->used == 0 && region->pin_count == 0), bottom,
                "a free region is in use");
        require(verifier, state != GC_REGION_CHOSEN || gc_in_collection_set(bottom), bottom,
                "a chosen region is missing from the map");
        require(verifier, !gc_in_collection_set(bottom) || state == GC_REGION_CHOSEN || state == GC_REGION_EVACUATED,
                bottom, "the map holds a region that was not chosen");
        require(verifier,
                state != GC_REGION_HUMONGOUS_TAIL || (region - region->span)->state == GC_REGION_HUMONGOUS_START,
                bottom, "a humongous tail has no start");
        require(verifier,
                !boundaries[verifier->boundary].all_is_marked || state != GC_REGION_REGULAR ||
                    region->live <= region->used,
                bottom, "a region has more live bytes than used ones");
    }
    require(verifier, used == gc_space_figures().used, GC_NULL, "the regions' used bytes do not add up");
}

static void check_heap(GcBoundary boundary) {
    Verifier verifier = {.visitor = {visit_thread_root, visit_thread_group, NULL}, .boundary = boundary};
    verifier.seen.words = gc_table_create(gc_bitmap_size(gc_heap.size));
    verifier.source = "a thread's roots";
    gc_host_each_thread(visit_thread, &verifier);
    verifier.source = "the region table";
    check_regions(&verifier);
    verifier.source = "a root group";
    gc_root_groups_each(visit_root_group, &verifier);
    verifier.source = "object";
    while (verifier.unscanned.count > 0) {
        verifier.holder = VECTOR_POP(&verifier.unscanned);
        gc_walk_slots(verifier.holder, visit_slots, &verifier);
    }
    VECTOR_FREE(&verifier.unscanned);
    gc_table_destroy(verifier.seen.words, gc_bitmap_size(gc_heap.size));
}

/* Without this, mutators would hardly run in the short phases between two checks, which is where the races are. */
static void let_mutators_run(int64_t nanos) {
    enum { NAP_NANOS = 500000 };
    _Atomic uint32_t never_woken = 0;
    for (int64_t end = os_nanos() + nanos, now; (now = os_nanos()) < end && !gc_allocation_has_failed;) {
        os_futex_wait(&never_woken, 0, MIN(end, now + NAP_NANOS));
    }
}

void gc_verify(GcBoundary boundary) {
    enum { LONGEST_RESPITE_NANOS = 20000000 };
    if (!gc_settings.verify) {
        return;
    }
    if (gc_cycle.is_stopped) {
        check_heap(boundary);
        return;
    }
    gc_host_stop_world("ShenandoahVerify");
    int64_t start = os_nanos();
    check_heap(boundary);
    int64_t nanos = os_nanos() - start;
    gc_host_resume_world();
    let_mutators_run(MIN(nanos, LONGEST_RESPITE_NANOS));
}
