/* Discovered references are kept in vectors beside the heap, so that marking never writes to a reference object. */
#include "gc/mark/references.h"

#include "base/os.h"
#include "base/vector.h"
#include "gc/access.h"
#include "gc/gc.h"
#include "gc/heap/remembered.h"
#include "gc/heap/root_group.h"
#include "gc/move/evacuate.h"
#include "gc/phase/phase.h"
#include "gc/settings/settings.h"
#include "gc/state/state.h"

enum { STRENGTH_COUNT = GC_STRENGTH_PHANTOM + 1, NANOS_PER_MILLI = 1000000 };

typedef struct {
    VECTOR(GcRef) by_strength[STRENGTH_COUNT];
    uint32_t finals_marked_from;
} Discovered;

static GcReferenceFields fields;
static _Atomic bool has_fields;
static Discovered *discovered_in_old, *discovered_elsewhere; /* one for each worker */
static GcSlot *pending_list;
/* While any thread is still clearing, the weak barrier would tell a finalizer that its own object is dead. */
static _Atomic bool is_withheld;
/* Since marking ended, a weak root has given the program an object that only a finalizer could reach. */
static _Atomic bool has_late_revival;

static int64_t soft_clock;     /* as it stood when marking began */
static int64_t soft_life_span; /* how long before that a soft reference must have been used to be kept */

void gc_references_initialize(void) {
    pending_list = gc_root_group_add(gc_root_group_create(GC_ROOTS_STRONG), 1);
    discovered_in_old = memory_allocate((size_t)gc_settings.parallel_workers * sizeof(Discovered));
    discovered_elsewhere = memory_allocate((size_t)gc_settings.parallel_workers * sizeof(Discovered));
}

/* By the cycle under way. */
static Discovered *discovered(void) {
    return gc_cycle.scope == GC_SCOPE_OLD ? discovered_in_old : discovered_elsewhere;
}

#define EACH_DISCOVERED(found, all) \
    for (Discovered *found = (all); found != (all) + gc_settings.parallel_workers; found++)

static void advance_soft_clock(void) {
    if (has_fields && fields.soft_clock != NULL) {
        __atomic_store_n(fields.soft_clock, os_nanos() / NANOS_PER_MILLI, __ATOMIC_RELAXED);
    }
}

void gc_set_reference_fields(const GcReferenceFields *given) {
    fields = *given;
    has_fields = true;
    advance_soft_clock();
}

GcRef gc_take_pending_references(GcThread *thread) {
    return is_withheld ? GC_NULL : gc_swap(thread, pending_list, GC_NULL);
}

bool gc_can_take_pending_references(void) {
    return !is_withheld && gc_has_pending_references();
}

bool gc_has_pending_references(void) {
    return !gc_ref_is_null(gc_slot_get(pending_list));
}

GcSlot *gc_referent_slot(GcRef reference) {
    return gc_slot_at(reference, fields.referent);
}

void gc_references_begin_marking(void) {
    soft_clock = has_fields && fields.soft_clock != NULL ? __atomic_load_n(fields.soft_clock, __ATOMIC_RELAXED) : 0;
    size_t free = gc_heap.size - MIN(gc_heap.size, gc_usage().used_after_last_cycle);
    soft_life_span = (int64_t)(free / MB) * gc_settings.soft_millis_per_mb;
}

static bool keeps_soft_referent(GcRef reference) {
    int64_t last_use = __atomic_load_n((int64_t *)(reference.address + fields.timestamp), __ATOMIC_RELAXED);
    return !gc_cycle.clears_soft && soft_clock - last_use <= soft_life_span;
}

static bool is_inactive_final(GcRef reference) {
    return !gc_ref_is_null(gc_slot_get(gc_slot_at(reference, fields.next)));
}

bool gc_references_discover(unsigned worker, GcRef reference, GcRef referent) {
    GcStrength strength = gc_layout_of(reference)->strength;
    bool is_alive = gc_cycle.scope == GC_SCOPE_OLD ? !gc_awaits_old_marking(referent) : gc_is_strongly_marked(referent);
    if (is_alive || (strength == GC_STRENGTH_SOFT && keeps_soft_referent(reference)) ||
        (strength == GC_STRENGTH_FINAL && is_inactive_final(reference))) {
        return false;
    }
    VECTOR_PUSH(&discovered()[worker].by_strength[strength], reference);
    return true;
}

void gc_references_each_new_finalizable(void (*action)(GcRef referent)) {
    EACH_DISCOVERED(found, discovered()) {
        while (found->finals_marked_from < found->by_strength[GC_STRENGTH_FINAL].count) {
            GcRef reference = found->by_strength[GC_STRENGTH_FINAL].items[found->finals_marked_from++];
            GcRef referent = gc_slot_get(gc_referent_slot(reference));
            if (!gc_ref_is_null(referent) && !gc_is_marked(referent)) {
                action(referent);
            }
        }
    }
}

bool gc_references_have_new_finalizable(void) {
    EACH_DISCOVERED(found, discovered()) {
        if (found->finals_marked_from < found->by_strength[GC_STRENGTH_FINAL].count) {
            return true;
        }
    }
    return false;
}

static void add_to_pending_list(GcRef reference) {
    GcRef head;
    do {
        head = gc_slot_get(pending_list);
        GcRef next = gc_evacuate_if_chosen(head);
        gc_slot_set(gc_slot_at(reference, fields.discovered), next);
        gc_remember(gc_slot_at(reference, fields.discovered), next);
    } while (!gc_slot_replace(pending_list, head, reference));
}

static GcSlot *current_referent_slot(GcRef reference) {
    bool has_moved = gc_state_has(GC_EVACUATING) && gc_in_collection_set(reference);
    return gc_referent_slot(has_moved ? gc_resolve(reference) : reference);
}

static bool was_discovered(const GcSlot *slot, GcStrength strength) {
    EACH_DISCOVERED(found, discovered()) {
        VECTOR_EACH (reference, &found->by_strength[strength]) {
            if (slot == gc_referent_slot(*reference) || slot == current_referent_slot(*reference)) {
                return true;
            }
        }
    }
    return false;
}

void gc_references_note_load(GcRef object) {
    if (!gc_is_strongly_marked(object)) {
        has_late_revival = true;
    }
}

/* A new reference to a revived object will not be cleared. Only a slow search tells it from a moved old one. */
bool gc_references_will_clear(const GcSlot *slot, GcRef object, GcStrength strength) {
    return gc_is_dead_at(object, strength) &&
           (!has_late_revival || !gc_is_marked(object) || was_discovered(slot, strength));
}

/* Returns whether the reference became pending. */
static bool process(GcRef reference, GcStrength strength) {
    GcRef referent = gc_slot_get(current_referent_slot(reference));
    if (gc_ref_is_null(referent) || !gc_is_dead_at(referent, strength)) {
        return false;
    }
    reference = gc_evacuate_if_chosen(reference);
    /* The program may be clearing the reference at this moment, and then it must not be enqueued. */
    bool is_pending = strength == GC_STRENGTH_FINAL
                          ? gc_slot_replace(gc_slot_at(reference, fields.next), GC_NULL, reference)
                          : gc_slot_replace(gc_referent_slot(reference), referent, GC_NULL);
    if (is_pending) {
        add_to_pending_list(reference);
    }
    return is_pending;
}

static size_t process_all(const GcRef *references, size_t count, GcStrength strength) {
    enum { PREFETCH_DISTANCE = 8 };
    size_t pending = 0;
    for (size_t i = 0; i < count; i++) {
        GcRef ahead = references[MIN(i + PREFETCH_DISTANCE, count - 1)];
        __builtin_prefetch(ahead.address - gc_config.prefix_size);
        __builtin_prefetch(gc_slot_at(ahead, fields.discovered));
        pending += process(references[i], strength);
    }
    return pending;
}

static void log_counts(const char *what, const size_t counts[STRENGTH_COUNT]) {
    gc_phase_log(LOG_GC_REF, "%s references: Soft: %zu, Weak: %zu, Final: %zu, Phantom: %zu", what,
                 counts[GC_STRENGTH_SOFT], counts[GC_STRENGTH_WEAK], counts[GC_STRENGTH_FINAL],
                 counts[GC_STRENGTH_PHANTOM]);
}

static void forget(Discovered *all) {
    EACH_DISCOVERED(found, all) {
        for (GcStrength strength = GC_STRENGTH_SOFT; strength <= GC_STRENGTH_PHANTOM; strength++) {
            VECTOR_FREE(&found->by_strength[strength]);
        }
        found->finals_marked_from = 0;
    }
}

void gc_references_forget_old(void) {
    forget(discovered_in_old);
}

void gc_references_process(void) {
    size_t seen[STRENGTH_COUNT] = {0};
    size_t enqueued[STRENGTH_COUNT] = {0};
    EACH_DISCOVERED(found, discovered()) {
        for (GcStrength strength = GC_STRENGTH_SOFT; strength <= GC_STRENGTH_PHANTOM; strength++) {
            seen[strength] += found->by_strength[strength].count;
            enqueued[strength] +=
                process_all(found->by_strength[strength].items, found->by_strength[strength].count, strength);
        }
    }
    advance_soft_clock();
    log_counts("Discovered ", seen);
    log_counts("Enqueued   ", enqueued);
}

void gc_references_withhold(void) {
    is_withheld = true;
}

void gc_references_release(void) {
    forget(discovered());
    has_late_revival = false;
    is_withheld = false;
    if (gc_has_pending_references()) {
        gc_host_references_pending();
    }
}

static void process_weak_slots(GcSlot *slots, size_t count, UNUSED void *context) {
    for (size_t i = 0; i < count; i++) {
        GcRef value = gc_slot_get(gc_slot_index(slots, i));
        if (!gc_ref_is_null(value)) {
            GcRef survivor = gc_is_marked(value) ? gc_evacuate_if_chosen(value) : GC_NULL;
            if (!gc_ref_same(survivor, value)) {
                gc_slot_replace(gc_slot_index(slots, i), value, survivor);
            }
        }
    }
}

static void process_group_if_weak(GcRootGroup *group, UNUSED void *context) {
    if (gc_root_group_kind(group) == GC_ROOTS_WEAK) {
        gc_root_group_walk(group, process_weak_slots, NULL);
    }
}

void gc_weak_roots_process(void) {
    gc_root_groups_each(process_group_if_weak, NULL);
}
