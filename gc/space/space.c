/* The free set. Small objects fill the heap from the bottom, in committed regions first because their pages are warm.
 * Humongous objects fill it from the top, so that small ones do not break up the runs that they need. */
#include "gc/space/space.h"

#include "base/lock.h"
#include "base/os.h"
#include "gc/heap/connections.h"
#include "gc/settings/settings.h"
#include "gc/space/open.h"
#include "gc/space/warmer.h"

#include <pthread.h>

static struct {
    pthread_mutex_t lock;
    /* One bit for each region. */
    uint64_t *taken, *committed;
    unsigned growing_node; /* the last that took cold memory */
    size_t reserve_count;
    _Atomic size_t reserve_left; /* what copies have not yet taken of it in this cycle */
    _Atomic size_t taken_count, committed_count, used, peak_used;
    _Atomic uint64_t allocated;
    _Atomic bool mark_tops_frozen, update_limits_frozen;
} space = {.lock = PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP, .mark_tops_frozen = true};

static bool has_bit(const uint64_t *set, size_t index) {
    return (set[index / 64] >> (index % 64) & 1) != 0;
}

static void flip_bit(uint64_t *set, size_t index) {
    set[index / 64] ^= (uint64_t)1 << (index % 64);
}

void gc_space_initialize(void) {
    size_t set_size = align_up(gc_heap.region_count, 64) / 8;
    space.taken = memory_allocate(set_size);
    space.committed = memory_allocate(set_size);
    space.committed_count = gc_config.initial_heap / gc_heap.region_size;
    for (size_t i = 0; i < space.committed_count; i++) {
        flip_bit(space.committed, i);
    }
    bool evacuates = gc_settings.mode != GC_MODE_PASSIVE || gc_settings.degenerated_cycles;
    size_t share = gc_heap.region_count * (size_t)gc_settings.evacuation_reserve_percent / 100;
    space.reserve_left = space.reserve_count = evacuates ? MAX(share, 1) : 0;
    gc_open_initialize();
}

void gc_space_restore_reserve(void) {
    space.reserve_left = space.reserve_count;
}

/* Enough for a caller that leaves the lanes' regions alone. */
static void lock_free_set(void) {
    lock_take(&space.lock, LOCK_HEAP_SPACE);
}

void gc_space_lock(void) {
    lock_free_set();
    gc_lanes_recall_all();
}

void gc_space_unlock(void) {
    pthread_mutex_unlock(&space.lock);
}

static size_t available_count(GcAge age) {
    size_t unavailable = space.taken_count + (age == GC_AGE_NEW ? space.reserve_left : 0);
    return gc_heap.region_count - MIN(unavailable, gc_heap.region_count);
}

size_t gc_space_available(void) {
    return available_count(GC_AGE_NEW) * gc_heap.region_size;
}

GcSpaceFigures gc_space_figures(void) {
    size_t used = space.used;
    size_t taken = space.taken_count * gc_heap.region_size;
    size_t committed = space.committed_count * gc_heap.region_size;
    committed = MAX(committed, MAX(used, taken));
    return (GcSpaceFigures){
        .used = used,
        .peak_used = MAX(space.peak_used, used),
        .committed = committed,
        .free = gc_heap.size - taken,
        .reserve = space.reserve_count * gc_heap.region_size,
        .allocated = space.allocated,
    };
}

static void commit(size_t index) {
    if (!has_bit(space.committed, index)) {
        flip_bit(space.committed, index);
        space.committed_count++;
    }
}

bool gc_space_commit(GcRegion *region) {
    lock_free_set();
    bool is_cold = region->state == GC_REGION_FREE && region->dirty == 0;
    if (is_cold) {
        gc_nodes_place(region, space.growing_node);
        commit(gc_region_index(region));
        region->freed_at = os_nanos();
    }
    gc_space_unlock();
    return is_cold;
}

void gc_space_claim(GcRegion *region, GcRegionState state) {
    size_t index = gc_region_index(region);
    gc_nodes_place(region, gc_current_node());
    gc_region_become(region, state);
    commit(index);
    flip_bit(space.taken, index);
    space.taken_count++;
    gc_heap_protect(region, GC_ACCESS_ALL);
}

void gc_space_set_used(GcRegion *region, size_t used) {
    size_t before = region->used;
    if (used < before) {
        region->dirty = MAX(region->dirty, before);
        space.peak_used = MAX(space.peak_used, space.used);
    }
    space.used += used - before;
    region->used = used;
}

static void take_snapshot(GcRegion *region) {
    region->snapshot_limit = region->used;
    if (!region->is_spared) {
        region->marked_limit = region->used;
    }
    char *top = region->is_spared || region->used == 0 ? NULL : gc_region_top(region);
    __atomic_store_n(&gc_heap.mark_tops[gc_region_index(region)], top, __ATOMIC_RELAXED);
}

static void raise_top(GcRegion *region, size_t used, GcAge age) {
    if (age == GC_AGE_NEW) {
        space.allocated += used - region->used;
    }
    gc_space_set_used(region, used);
    gc_region_set_age(region, age);
    if (!space.mark_tops_frozen) {
        take_snapshot(region);
    }
    if (gc_connections_are_kept()) {
        region->last_visit = space.allocated;
        region->has_copies |= age != GC_AGE_NEW;
    }
    /* A copy takes its from-space references along. Mutators store none once evacuation has begun. */
    if (!space.update_limits_frozen || age != GC_AGE_NEW) {
        region->update_limit = used;
    }
}

static GcRegion *lowest_free_region(bool must_be_committed, const uint64_t *excluded) {
    for (size_t word = 0; word * 64 < gc_heap.region_count; word++) {
        uint64_t bits = ~space.taken[word] & (must_be_committed ? space.committed[word] : UINT64_MAX) &
                        (excluded != NULL ? ~excluded[word] : UINT64_MAX);
        if (bits != 0) {
            size_t index = word * 64 + (size_t)__builtin_ctzll(bits);
            return index < gc_heap.region_count ? &gc_heap.regions[index] : NULL;
        }
    }
    return NULL;
}

/* Cold memory on the node comes before warm memory on another, since it is cold only once. */
static GcRegion *best_free_region(unsigned node) {
    bool has_committed = space.committed_count > space.taken_count;
    GcRegion *region = has_committed ? lowest_free_region(true, gc_nodes_remote_from(node)) : NULL;
    if (region == NULL && (!has_committed || space.committed_count * gc_heap.region_size < gc_settings.soft_max_heap)) {
        region = lowest_free_region(false, gc_nodes_remote_from(node));
    }
    return region != NULL ? region : lowest_free_region(has_committed, NULL);
}

void gc_space_open(GcRegion *region) {
    /* Objects that reach into the reserve must not open the rest of a region there to mutators. */
    bool is_of_reserve = space.taken_count + space.reserve_count > gc_heap.region_count;
    gc_open_add(is_of_reserve ? GC_AGE_SURVIVOR : GC_AGE_NEW, region);
}

void gc_space_close(GcRegion *region) {
    gc_open_remove(region);
}

/* An open region or a free one, on the node if possible. */
static GcRegion *region_with_room(GcAge share, size_t size, unsigned node) {
    GcRegion *open = gc_open_find(share, size, node);
    if (open != NULL) {
        return open;
    }
    GcRegion *unused = available_count(share) > 0 ? best_free_region(node) : NULL;
    if (unused == NULL) {
        gc_lanes_recall_all();
    }
    if (unused == NULL || has_bit(gc_nodes_remote_from(node), gc_region_index(unused))) {
        open = gc_open_find(share, size, GC_ANY_NODE);
    }
    return open != NULL ? open : unused;
}

static GcBlock cut(GcRegion *region, GcAge age, size_t most) {
    size_t start = region->used;
    size_t end = start + MIN(most, gc_room_in(region));
    char *bottom = gc_region_bottom(region);
    raise_top(region, end, age);
    return (GcBlock){bottom + start, bottom + end, bottom + MIN(end, MAX(start, region->dirty))};
}

/* Takes the memory as for objects of the age `share`. The `lane`, if there is one, gets the rest of the region. */
static bool take(GcLane *lane, GcAge share, GcAge age, size_t least, size_t most, GcBlock *block) {
    unsigned node = gc_current_node();
    lock_free_set();
    if (lane != NULL) {
        gc_lane_recall(lane);
    }
    GcRegion *region = region_with_room(share, least, node);
    bool has_grown = false;
    if (region != NULL && region->state == GC_REGION_FREE) {
        gc_space_claim(region, GC_REGION_REGULAR);
        gc_open_add(share, region);
        space.reserve_left -= share != GC_AGE_NEW && space.reserve_left > 0;
        has_grown = region->dirty == 0;
        space.growing_node = has_grown ? node : space.growing_node;
    }
    if (region != NULL) {
        *block = cut(region, age, most);
        if (lane != NULL) {
            gc_lane_lend(lane, region);
        }
    }
    gc_space_unlock();
    if (has_grown) {
        gc_warmer_note_growth(region);
    }
    return region != NULL;
}

bool gc_space_take(GcAge age, size_t least, size_t most, GcBlock *block) {
    if (age != GC_AGE_NEW) {
        return take(NULL, age, age, least, most, block);
    }
    GcLane *lane = gc_lane_enter(gc_current_node());
    bool fits = gc_room_in(lane->region) >= least;
    if (fits) {
        *block = cut(lane->region, age, most);
    }
    gc_lane_leave(lane);
    return fits || take(lane, age, age, least, most, block);
}

bool gc_space_take_in_emergency(size_t size, GcBlock *block) {
    return take(NULL, GC_AGE_SURVIVOR, GC_AGE_NEW, size, size, block);
}

static size_t span_of(size_t size) {
    return align_up(size, gc_heap.region_size) / gc_heap.region_size;
}

static GcRegion *highest_free_run(size_t span) {
    if (span > available_count(GC_AGE_NEW)) {
        return NULL;
    }
    size_t run = 0;
    for (size_t index = gc_heap.region_count; index-- > 0;) {
        run = has_bit(space.taken, index) ? 0 : run + 1;
        if (run == span) {
            return &gc_heap.regions[index];
        }
    }
    return NULL;
}

static void claim_run(GcRegion *start, size_t span) {
    for (size_t i = 0; i < span; i++) {
        start[i].span = (uint32_t)(i == 0 ? span : i);
        gc_space_claim(&start[i], i == 0 ? GC_REGION_HUMONGOUS_START : GC_REGION_HUMONGOUS_TAIL);
    }
}

static size_t part_in_region(size_t size, size_t position) {
    return MIN(gc_heap.region_size, size - position * gc_heap.region_size);
}

void gc_space_claim_humongous(GcRegion *start, size_t size) {
    claim_run(start, span_of(size));
    for (size_t i = 0; i < start->span; i++) {
        gc_space_set_used(&start[i], part_in_region(size, i));
    }
}

GcRegion *gc_space_take_humongous(size_t size) {
    lock_free_set();
    GcRegion *start = highest_free_run(span_of(size));
    if (start != NULL) {
        start->pin_count++;
        claim_run(start, span_of(size));
    }
    gc_space_unlock();
    return start;
}

void gc_space_publish_humongous(GcRegion *start, size_t size) {
    lock_free_set();
    for (size_t i = 0; i < start->span; i++) {
        raise_top(&start[i], part_in_region(size, i), GC_AGE_NEW);
    }
    start->pin_count--;
    gc_space_unlock();
}

bool gc_space_has_room(size_t size) {
    gc_space_lock();
    bool has_room = size > gc_heap.region_size
                        ? highest_free_run(span_of(size)) != NULL
                        : available_count(GC_AGE_NEW) > 0 || gc_open_find(GC_AGE_NEW, size, GC_ANY_NODE) != NULL;
    gc_space_unlock();
    return has_room;
}

void gc_space_free(GcRegion *region) {
    const GcRegion *end = region + gc_region_span(region);
    int64_t now = os_nanos();
    for (; region != end; region++) {
        ASSERT(region->pin_count == 0);
        gc_region_become(region, GC_REGION_FREE);
        gc_space_close(region);
        gc_space_set_used(region, 0);
        region->is_picked = region->is_spared = region->has_large_stayer = false;
        gc_region_set_age(region, GC_AGE_NEW);
        take_snapshot(region);
        if (gc_connections_are_kept()) {
            gc_connections_set_all(region, false);
        }
        region->update_limit = 0;
        region->live = 0;
        region->freed_at = now;
        flip_bit(space.taken, gc_region_index(region));
        space.taken_count--;
        gc_heap_protect(region, GC_ACCESS_NONE);
    }
}

void gc_space_begin_cycle(void) {
    gc_space_lock();
    GC_EACH_REGION(region) {
        if (has_bit(space.taken, gc_region_index(region))) {
            take_snapshot(region);
            region->update_limit = region->used;
        }
    }
    space.mark_tops_frozen = false;
    space.update_limits_frozen = false;
    gc_space_unlock();
}

void gc_space_freeze_mark_tops(void) {
    space.mark_tops_frozen = true;
}

void gc_space_freeze_update_limits(void) {
    space.update_limits_frozen = true;
}

static bool is_free_and_committed(size_t index) {
    return has_bit(space.committed, index) && !has_bit(space.taken, index);
}

size_t gc_space_uncommit(int64_t freed_before, size_t floor) {
    size_t released = 0;
    /* From the top, which small objects reach last. The lock is taken anew for each, so that allocation can go on. */
    for (size_t index = gc_heap.region_count; index-- > 0 && space.committed_count * gc_heap.region_size > floor;) {
        GcRegion *region = &gc_heap.regions[index];
        lock_free_set();
        if (is_free_and_committed(index) && region->freed_at <= freed_before) {
            if (region->freed_at != 0) {
                gc_heap_uncommit(region);
            }
            flip_bit(space.committed, index);
            space.committed_count--;
            released += gc_heap.region_size;
        }
        gc_space_unlock();
    }
    return released;
}
