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

enum { NANOS_PER_MILLI = 1000000, REFERENCES_IN_BATCH = 1024 };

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

/* Discovered references of one strength, for one worker. */
typedef struct {
    const GcRef *references;
    size_t count;
    GcStrength strength;
    size_t pending_count;
} Batch;

static void set_next_pending(GcRef reference, GcRef next) {
    gc_slot_set(gc_slot_at(reference, gc_reference_fields.discovered), next);
    gc_remember(gc_slot_at(reference, gc_reference_fields.discovered), next);
}

static void add_to_pending_list(unsigned worker, GcRef first, GcRef last) {
    GcRef head;
    do {
        head = gc_slot_get(pending_list);
        set_next_pending(last, gc_evacuate_if_chosen(worker, head));
    } while (!gc_slot_replace(pending_list, head, first));
}

/* Returns the reference's current copy if it became pending, or else null. */
static GcRef process(unsigned worker, GcRef reference, GcStrength strength) {
    GcRef referent = gc_slot_get(gc_current_referent_slot(reference));
    if (gc_ref_is_null(referent) || !gc_is_dead_at(referent, strength)) {
        return GC_NULL;
    }
    reference = gc_evacuate_if_chosen(worker, reference);
    /* The program may be clearing the reference at this moment, and then it must not be enqueued. */
    bool is_pending = strength == GC_STRENGTH_FINAL
                          ? gc_slot_replace(gc_slot_at(reference, gc_reference_fields.next), GC_NULL, reference)
                          : gc_slot_replace(gc_referent_slot(reference), referent, GC_NULL);
    return is_pending ? reference : GC_NULL;
}

/* Chains its pending references first, so that workers meet at the list once for each batch. */
static void process_batch(unsigned worker, size_t index, void *batches) {
    enum { PREFETCH_DISTANCE = 8 };
    Batch *batch = (Batch *)batches + index;
    GcRef first = GC_NULL;
    GcRef last = GC_NULL;
    size_t pending_count = 0;
    for (size_t i = 0; i < batch->count; i++) {
        GcRef ahead = batch->references[MIN(i + PREFETCH_DISTANCE, batch->count - 1)];
        __builtin_prefetch(ahead.address - gc_config.prefix_size);
        __builtin_prefetch(gc_slot_at(ahead, gc_reference_fields.discovered));
        GcRef pending = process(worker, batch->references[i], batch->strength);
        if (!gc_ref_is_null(pending)) {
            set_next_pending(pending, first);
            first = pending;
            last = pending_count++ == 0 ? pending : last;
        }
    }
    if (pending_count > 0) {
        add_to_pending_list(worker, first, last);
    }
    batch->pending_count = pending_count;
}

static void log_counts(const char *what, const size_t counts[GC_STRENGTH_COUNT]) {
    gc_phase_log(LOG_GC_REF, "%s references: Soft: %zu, Weak: %zu, Final: %zu, Phantom: %zu", what,
                 counts[GC_STRENGTH_SOFT], counts[GC_STRENGTH_WEAK], counts[GC_STRENGTH_FINAL],
                 counts[GC_STRENGTH_PHANTOM]);
}

void gc_references_process(void) {
    size_t seen[GC_STRENGTH_COUNT] = {0};
    size_t enqueued[GC_STRENGTH_COUNT] = {0};
    size_t total = 0;
    VECTOR(Batch) batches = {0};
    GC_EACH_DISCOVERED(found) {
        for (GcStrength strength = GC_STRENGTH_SOFT; strength <= GC_STRENGTH_PHANTOM; strength++) {
            size_t count = found->by_strength[strength].count;
            for (size_t at = 0; at < count; at += REFERENCES_IN_BATCH) {
                const GcRef *references = found->by_strength[strength].items + at;
                VECTOR_PUSH(&batches, (Batch){references, MIN(count - at, REFERENCES_IN_BATCH), strength, 0});
            }
            total += count;
        }
    }
    gc_share_out(batches.count, total / REFERENCES_IN_BATCH, process_batch, batches.items);
    VECTOR_EACH (batch, &batches) {
        seen[batch->strength] += batch->count;
        enqueued[batch->strength] += batch->pending_count;
    }
    VECTOR_FREE(&batches);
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

static void process_weak_slots(unsigned worker, GcSlot *slots, size_t count) {
    for (size_t i = 0; i < count; i++) {
        GcRef value = gc_slot_get(gc_slot_index(slots, i));
        if (!gc_ref_is_null(value)) {
            GcRef survivor = gc_is_marked(value) ? gc_evacuate_if_chosen(worker, value) : GC_NULL;
            if (!gc_ref_same(survivor, value)) {
                gc_slot_replace(gc_slot_index(slots, i), value, survivor);
            }
        }
    }
}

void gc_weak_roots_process(void) {
    gc_root_groups_share(true, process_weak_slots);
}
