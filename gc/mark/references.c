/* Discovering references, and clearing them. */
#include "gc/mark/references.h"

#include "base/os.h"
#include "gc/access.h"
#include "gc/gc.h"
#include "gc/heap/remembered.h"
#include "gc/heap/root_group.h"
#include "gc/move/evacuate.h"
#include "gc/phase/phase.h"
#include "gc/settings/settings.h"
#include "gc/state/state.h"

enum { NANOS_PER_MILLI = 1000000 };

static _Atomic bool has_fields;
static GcSlot *pending_list;
/* While any thread is still clearing, the weak barrier would tell a finalizer that its own object is dead. */
static _Atomic bool is_withheld;

static int64_t soft_clock;     /* as it stood when marking began */
static int64_t soft_life_span; /* how long before that a soft reference must have been used to be kept */

void gc_references_initialize(void) {
    pending_list = gc_root_group_add(gc_root_group_create(GC_ROOTS_STRONG), 1);
    gc_discovered_initialize();
}

static void advance_soft_clock(void) {
    if (has_fields && gc_reference_fields.soft_clock != NULL) {
        __atomic_store_n(gc_reference_fields.soft_clock, os_nanos() / NANOS_PER_MILLI, __ATOMIC_RELAXED);
    }
}

void gc_set_reference_fields(const GcReferenceFields *given) {
    gc_reference_fields = *given;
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

void gc_references_begin_marking(void) {
    soft_clock = has_fields && gc_reference_fields.soft_clock != NULL
                     ? __atomic_load_n(gc_reference_fields.soft_clock, __ATOMIC_RELAXED)
                     : 0;
    size_t free = gc_heap.size - MIN(gc_heap.size, gc_usage().used_after_last_cycle);
    soft_life_span = (int64_t)(free / MB) * gc_settings.soft_millis_per_mb;
}

static bool keeps_soft_referent(GcRef reference) {
    int64_t last_use =
        __atomic_load_n((int64_t *)(reference.address + gc_reference_fields.timestamp), __ATOMIC_RELAXED);
    return !gc_cycle.clears_soft && soft_clock - last_use <= soft_life_span;
}

static bool is_inactive_final(GcRef reference) {
    return !gc_ref_is_null(gc_slot_get(gc_slot_at(reference, gc_reference_fields.next)));
}

bool gc_references_discover(unsigned worker, GcRef reference, GcRef referent) {
    GcStrength strength = gc_layout_of(reference)->strength;
    bool is_alive = gc_cycle.scope == GC_SCOPE_OLD ? !gc_awaits_old_marking(referent) : gc_is_strongly_marked(referent);
    if (is_alive || (strength == GC_STRENGTH_SOFT && keeps_soft_referent(reference)) ||
        (strength == GC_STRENGTH_FINAL && is_inactive_final(reference))) {
        return false;
    }
    VECTOR_PUSH(&gc_discovered()[worker].by_strength[strength], reference);
    return true;
}

void gc_references_each_new_finalizable(void (*action)(GcRef referent)) {
    GC_EACH_DISCOVERED(found) {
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
    GC_EACH_DISCOVERED(found) {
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
        gc_slot_set(gc_slot_at(reference, gc_reference_fields.discovered), next);
        gc_remember(gc_slot_at(reference, gc_reference_fields.discovered), next);
    } while (!gc_slot_replace(pending_list, head, reference));
}

/* Returns whether the reference became pending. */
static bool process(GcRef reference, GcStrength strength) {
    GcRef referent = gc_slot_get(gc_current_referent_slot(reference));
    if (gc_ref_is_null(referent) || !gc_is_dead_at(referent, strength)) {
        return false;
    }
    reference = gc_evacuate_if_chosen(reference);
    /* The program may be clearing the reference at this moment, and then it must not be enqueued. */
    bool is_pending = strength == GC_STRENGTH_FINAL
                          ? gc_slot_replace(gc_slot_at(reference, gc_reference_fields.next), GC_NULL, reference)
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
        __builtin_prefetch(gc_slot_at(ahead, gc_reference_fields.discovered));
        pending += process(references[i], strength);
    }
    return pending;
}

static void log_counts(const char *what, const size_t counts[GC_STRENGTH_COUNT]) {
    gc_phase_log(LOG_GC_REF, "%s references: Soft: %zu, Weak: %zu, Final: %zu, Phantom: %zu", what,
                 counts[GC_STRENGTH_SOFT], counts[GC_STRENGTH_WEAK], counts[GC_STRENGTH_FINAL],
                 counts[GC_STRENGTH_PHANTOM]);
}

void gc_references_process(void) {
    size_t seen[GC_STRENGTH_COUNT] = {0};
    size_t enqueued[GC_STRENGTH_COUNT] = {0};
    GC_EACH_DISCOVERED(found) {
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
    gc_discovered_forget();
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
