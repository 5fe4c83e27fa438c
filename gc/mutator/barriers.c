/* The barriers' slow paths, and the accesses that are too long to inline. None of them reaches a safepoint.
 * Invariant: from Final Mark on, no thread stores a reference to an old copy. So updating references need not look at
 * anything that was allocated later, and never finds its work undone. */
#include "base/stall.h"
#include "gc/heap/cards.h"
#include "gc/heap/discovered.h"
#include "gc/heap/root_group.h"
#include "gc/mutator/mutator.h"
#include "gc/roots.h"
#include "gc/settings/settings.h"

static bool is_active(const GcThread *thread, GcBarrier barrier) {
    return gc_barrier_is_active(GC_ALL_BARRIERS, thread, barrier);
}

static bool records_new_values(const GcThread *thread) {
    return gc_config.records_stored_values && gc_thread_state_has(thread, GC_MARKING);
}

GcRef gc_write_barrier_slow(GcThread *thread, GcRef object) {
    return gc_to_space(thread, object);
}

GcRef gc_load_barrier_slow(GcThread *thread, GcRef value, GcSlot *slot) {
    GcRef copy = gc_to_space(thread, value);
    if (slot != NULL && !gc_ref_same(copy, value)) {
        gc_slot_replace(slot, value, copy);
    }
    return copy;
}

bool gc_root_may_move(GcSlot *slot) {
    return gc_in_collection_set(gc_slot_get(slot));
}

bool gc_root_evacuate(GcThread *thread, GcSlot *slot) {
    gc_load_barrier_slow(thread, gc_slot_get(slot), slot);
    return gc_thread_state_has(thread, GC_EVACUATING);
}

void gc_satb_barrier_slow(GcThread *thread, GcRef old_value) {
    gc_record(thread, old_value);
}

GcRef gc_store_value_barrier_slow(GcThread *thread, GcRef value) {
    if (gc_settings.evacuates_stored_values) {
        value = gc_to_space(thread, value);
    }
    if (records_new_values(thread)) {
        gc_record(thread, value);
    }
    return value;
}

bool gc_acmp_barrier_slow(GcRef a, GcRef b) {
    /* If they are copies of one object, it was forwarded before the newer one could be seen. */
    return gc_ref_same(gc_resolve(a), gc_resolve(b));
}

static GcRef before_storing(GcThread *thread, GcRef value) {
    return is_active(thread, GC_BARRIER_STORE_VALUE) && !gc_ref_is_null(value)
               ? gc_store_value_barrier_slow(thread, value)
               : value;
}

static GcRef after_loading(GcThread *thread, GcRef value) {
    return is_active(thread, GC_BARRIER_LOAD) ? gc_to_space(thread, value) : value;
}

/* Recording after the store is as good as before it, because no handshake can come between. */
static void after_overwriting(GcThread *thread, GcRef old_value) {
    if (is_active(thread, GC_BARRIER_SATB) && !gc_ref_is_null(old_value)) {
        gc_record(thread, old_value);
    }
}

static void after_storing(const GcThread *thread, const GcSlot *slot, GcRef value) {
    if (is_active(thread, GC_BARRIER_CONNECT)) {
        gc_connect(slot, value);
    }
    gc_card_barrier(slot);
}

void gc_store_slow(GcThread *thread, GcSlot *slot, GcRef value) {
    after_overwriting(thread, gc_slot_get(slot));
    value = before_storing(thread, value);
    gc_slot_set(slot, value);
    after_storing(thread, slot, value);
}

GcRef gc_swap(GcThread *thread, GcSlot *slot, GcRef value) {
    value = before_storing(thread, value);
    GcRef old_value = gc_slot_swap(slot, value);
    after_storing(thread, slot, value);
    after_overwriting(thread, old_value);
    return after_loading(thread, old_value);
}

static GcRef current_copy(const GcThread *thread, GcRef object) {
    return gc_thread_state_has(thread, GC_FORWARDED) && gc_in_collection_set(object) ? gc_resolve(object) : object;
}

GcRef gc_compare_exchange(GcThread *thread, GcSlot *slot, GcRef expected, GcRef value) {
    value = before_storing(thread, value);
    GcRef found = expected;
    for (GcRef tried = found; !gc_ref_same(found = gc_slot_compare_exchange(slot, tried, value), tried);
         tried = found) {
        /* Failing against another copy of the expected object does not count. */
        if (!is_active(thread, GC_BARRIER_CAS) ||
            !gc_ref_same(current_copy(thread, found), current_copy(thread, expected))) {
            return after_loading(thread, found);
        }
    }
    after_overwriting(thread, found);
    after_storing(thread, slot, value);
    return expected;
}

static GcRef peek_weak(const GcThread *thread, GcSlot *slot, GcStrength strength) {
    GcRef value = gc_slot_get(slot);
    bool is_dead = gc_thread_state_has(thread, GC_CLEARING) && !gc_ref_is_null(value) &&
                   gc_discovered_will_clear(slot, value, strength);
    return is_dead ? GC_NULL : value;
}

GcRef gc_load_weak(GcThread *thread, GcSlot *slot, GcStrength strength) {
    GcRef value = peek_weak(thread, slot, strength);
    if (gc_ref_is_null(value)) {
        return value;
    }
    if (gc_thread_state_has(thread, GC_CLEARING)) {
        gc_discovered_note_load(value);
    }
    if (is_active(thread, GC_BARRIER_LOAD) && gc_in_collection_set(value)) {
        value = gc_load_barrier_slow(thread, value, slot);
    }
    if (gc_thread_state_has(thread, GC_MARKING) && !gc_is_strongly_marked(current_copy(thread, value))) {
        gc_record(thread, value);
        gc_note_revival();
    } else if (gc_thread_state_has(thread, GC_OLD_MARKING) && gc_awaits_old_marking(value)) {
        gc_record(thread, value);
        /* A young marking need not wait for it, and the old one ends only after that. */
        if (!gc_thread_state_has(thread, GC_MARKING)) {
            gc_note_revival();
        }
    }
    return value;
}

bool gc_root_group_keep_alive(GcThread *thread, GcRootGroup *group) {
    if (gc_root_group_is_dead(group)) {
        return false;
    }
    if (gc_thread_state_has(thread, GC_MARKING) && !gc_root_group_is_strongly_marked(group)) {
        gc_record_group(thread, group);
        gc_note_revival();
    }
    return true;
}

bool gc_weak_refers_to(GcThread *thread, GcSlot *slot, GcStrength strength, GcRef object) {
    GcRef value = peek_weak(thread, slot, strength);
    return gc_ref_same(value, object) || gc_ref_same(current_copy(thread, value), current_copy(thread, object));
}

void gc_clear_weak(UNUSED GcThread *thread, GcSlot *slot) {
    gc_slot_set(slot, GC_NULL);
}

/* A value that goes from slot to slot meets the barriers of a load and of a store. */
static void pass_along(GcThread *thread, GcSlot *to, GcSlot *from) {
    GcRef value = gc_to_space(thread, gc_slot_get(from));
    if (records_new_values(thread) && !gc_ref_is_null(value)) {
        gc_record(thread, value);
    }
    gc_slot_set(to, value);
    after_storing(thread, to, value);
}

/* A new object is no part of the snapshot, so nothing that it held can be lost. */
static bool is_in_new_object(const GcSlot *slot) {
    const GcRegion *region = gc_heap_contains(slot) ? gc_region_at(slot) : NULL;
    return region != NULL && (const char *)slot >= gc_region_bottom(region) + region->snapshot_limit;
}

static void after_storing_run(const void *start, const void *end) {
    if ((gc_config.barriers & GC_BARRIER_CARD) && gc_heap_contains(start)) {
        gc_cards_dirty(start, end);
    }
}

/* A short run is over sooner than the clock is read. */
static Stall begin_bulk_stall(size_t slot_count) {
    enum { LEAST_TIMED_SLOTS = 64 };
    return slot_count >= LEAST_TIMED_SLOTS ? stall_begin() : (Stall){0};
}

void gc_copy_slots(GcThread *thread, GcSlot *to, GcSlot *from, size_t count) {
    bool runs_down = to > from && to < gc_slot_index(from, count);
    bool has_barriers = is_active(thread, GC_BARRIER_BULK);
    Stall stall = has_barriers ? begin_bulk_stall(count) : (Stall){0};
    if (has_barriers && is_active(thread, GC_BARRIER_SATB) && !is_in_new_object(to)) {
        for (size_t i = 0; i < count; i++) {
            after_overwriting(thread, gc_slot_get(gc_slot_index(to, i)));
        }
    }
    if (has_barriers && (gc_thread_state_has(thread, GC_FORWARDED) || records_new_values(thread) ||
                         is_active(thread, GC_BARRIER_CONNECT))) {
        for (size_t step = 0; step < count; step++) {
            size_t i = runs_down ? count - 1 - step : step;
            pass_along(thread, gc_slot_index(to, i), gc_slot_index(from, i));
        }
        stall_end(STALL_BULK, stall);
    } else {
        stall_end(STALL_BULK, stall);
        gc_slots_move(to, from, count);
        after_storing_run(to, gc_slot_index(to, count));
    }
}

static void pass_slots_along(GcSlot *slots, size_t count, void *thread) {
    Stall stall = begin_bulk_stall(count);
    for (size_t i = 0; i < count; i++) {
        pass_along(thread, gc_slot_index(slots, i), gc_slot_index(slots, i));
    }
    stall_end(STALL_BULK, stall);
}

void gc_clone_into(GcThread *thread, GcRef copy, GcRef original) {
    original = gc_for_read(original);
    size_t size = gc_size_with_layout(copy, gc_layout_of(copy));
    gc_copy_words((uint64_t *)copy.address + 1, (const uint64_t *)original.address + 1, size / sizeof(uint64_t) - 1);
    gc_forwarding_initialize(copy);
    if (is_active(thread, GC_BARRIER_BULK)) {
        gc_walk_slots(copy, pass_slots_along, thread);
    } else if (gc_layout_of(copy)->kind != GC_LAYOUT_PRIMITIVE_ARRAY) {
        after_storing_run(copy.address, copy.address + size);
    }
}
