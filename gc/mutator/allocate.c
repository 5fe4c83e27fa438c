/* Allocation once the TLAB's zeroed part has run out.
 * Invariant: at a safepoint, all memory that a thread has taken is an object, a filler or the rest of its TLAB. */
#include "base/stall.h"
#include "gc/gc.h"
#include "gc/heap/walk.h"
#include "gc/host.h"
#include "gc/mutator/mutator.h"
#include "gc/mutator/requests.h"
#include "gc/policy/pacer.h"
#include "gc/settings/settings.h"
#include "gc/space/faults.h"
#include "gc/space/space.h"
#include "gc/space/warmer.h"

#include <string.h>

#define MIN_TLAB_SIZE (2 * KB)
#define MAX_TLAB_SIZE (1 * MB)
#define WASTE_FOR_EACH_MISS ((size_t)256)
/* Small enough to be still in the first-level cache when the objects are written. */
#define ZEROING_STEP (16 * KB)
/* Zeroing more than this without a poll would show in the time to reach a safepoint. */
#define LONG_ZEROING (256 * KB)

typedef struct {
    const GcLayout *layout;
    size_t footprint;
    int32_t length;
} Request;

static void record_owner(GcRef object, void *thread) {
    GcRootGroup *owner = gc_layout_of(object)->owner;
    if (owner != NULL) {
        gc_record_group(thread, owner);
    }
}

/* Markers never scan a new object. Under satb its class was reachable in the snapshot; under iu it may be the only
 * thing left that needs the class. */
static bool reports_owners(const GcThread *thread) {
    return gc_config.records_stored_values && gc_thread_state_has(thread, GC_MARKING);
}

void gc_tlab_report_owners(GcThread *thread) {
    if (reports_owners(thread)) {
        gc_walk_adjacent(thread->rest->tlab_reported, thread->tlab_top, record_owner, thread);
        thread->rest->tlab_reported = thread->tlab_top;
    }
}

static size_t tlab_room(const GcThread *thread) {
    return (size_t)(thread->rest->tlab_limit - thread->tlab_top);
}

static void install_tlab(GcThread *thread, GcBlock block) {
    GcThreadPrivate *rest = thread->rest;
    gc_fill(thread->tlab_top, rest->tlab_limit);
    rest->allocated += (size_t)(block.end - block.start) - tlab_room(thread);
    thread->tlab_top = thread->tlab_end = rest->tlab_reported = block.start;
    rest->tlab_limit = block.end;
    rest->tlab_misses = 0;
    rest->tlab_zero_from = block.zero_from;
}

void gc_tlab_retire(GcThread *thread) {
    /* A thread that seldom fills its TLAB should waste little when it is taken away. */
    thread->rest->tlab_size /= 4;
    install_tlab(thread, (GcBlock){0});
}

uint64_t gc_thread_allocated_bytes(GcThread *thread) {
    uint64_t taken = thread->rest->allocated;
    /* Another thread may ask, and find the two pointers from different TLABs. */
    size_t room = (size_t)(__atomic_load_n(&thread->rest->tlab_limit, __ATOMIC_RELAXED) -
                           __atomic_load_n(&thread->tlab_top, __ATOMIC_RELAXED));
    return room <= MIN(taken, MAX_TLAB_SIZE) ? taken - room : taken;
}

static GcRef allocate_in_tlab(GcThread *thread, Request request) {
    GcThreadPrivate *rest = thread->rest;
    char *start = thread->tlab_top;
    char *zero_to = MIN(start + request.footprint + ZEROING_STEP, rest->tlab_zero_from);
    if (thread->tlab_end < zero_to) {
        memset(thread->tlab_end, 0, (size_t)(zero_to - thread->tlab_end));
    }
    thread->tlab_end = zero_to == rest->tlab_zero_from ? rest->tlab_limit : zero_to;
    thread->tlab_top = start + request.footprint;
    return gc_object_initialize(start, request.layout, request.length);
}

static size_t largest_tlab(void) {
    return MIN(MIN(MAX_TLAB_SIZE, gc_heap.region_size / 2), gc_heap.size / 128);
}

static size_t next_tlab_size(const GcThread *thread, Request request) {
    return MIN(MAX(2 * thread->rest->tlab_size, MAX(MIN_TLAB_SIZE, 2 * request.footprint)), largest_tlab());
}

static bool take_tlab(GcThread *thread, Request request) {
    GcThreadPrivate *rest = thread->rest;
    size_t size = next_tlab_size(thread, request);
    GcBlock block;
    if (!gc_space_take(GC_AGE_NEW, request.footprint, align_up(size, GC_OBJECT_ALIGNMENT), &block)) {
        return false;
    }
    rest->tlab_size = size;
    gc_tlab_report_owners(thread);
    install_tlab(thread, block);
    return true;
}

static GcRef allocate_in_new_tlab(GcThread *thread, Request request) {
    if (!take_tlab(thread, request)) {
        return GC_NULL;
    }
    /* No pause should wait for a page fault. One that passes meanwhile takes the TLAB away again. */
    char *start = thread->tlab_top;
    if (gc_settings.warms_ahead && thread->rest->tlab_zero_from == start) {
        gc_host_enter_safe(thread);
        Stall stall = stall_begin();
        gc_warmer_touch(start);
        stall_end(STALL_FRESH_MEMORY, stall);
        gc_host_leave_safe(thread);
    }
    return request.footprint <= tlab_room(thread) || take_tlab(thread, request) ? allocate_in_tlab(thread, request)
                                                                                : GC_NULL;
}

static GcRef initialize_outside_tlab(GcThread *thread, char *start, Request request) {
    thread->rest->allocated += request.footprint;
    GcRef object = gc_object_initialize(start, request.layout, request.length);
    if (reports_owners(thread)) {
        record_owner(object, thread);
    }
    return object;
}

static void zero(char *start, size_t size) {
    Stall stall = size > ZEROING_STEP ? stall_begin() : (Stall){0};
    memset(start, 0, size);
    stall_end(STALL_FRESH_MEMORY, stall);
}

/* Zeroes a block as a safe thread. False if a phase changed meanwhile: the block may now lie below a mark top, where a
 * new object would be taken for dead, so it stays a filler. */
static bool zero_while_safe(GcThread *thread, GcBlock block) {
    uint32_t epoch = thread->epoch;
    GcRegion *region = gc_region_at(block.start);
    gc_fill(block.start, block.end);
    gc_region_pin(thread, region);
    gc_host_enter_safe(thread);
    zero(block.start + sizeof(uint64_t), (size_t)(block.zero_from - block.start) - sizeof(uint64_t));
    gc_host_leave_safe(thread);
    region->pin_count--;
    return thread->epoch == epoch;
}

static GcRef allocate_outside_tlab(GcThread *thread, Request request) {
    GcBlock block;
    for (bool is_first_try = true; gc_space_take(GC_AGE_NEW, request.footprint, request.footprint, &block);
         is_first_try = false) {
        size_t dirty = (size_t)(block.zero_from - block.start);
        if (dirty <= LONG_ZEROING || !is_first_try) {
            zero(block.start, dirty);
        } else if (!zero_while_safe(thread, block)) {
            continue;
        }
        return initialize_outside_tlab(thread, block.start, request);
    }
    return GC_NULL;
}

static GcRef initialize_humongous(GcThread *thread, GcRegion *start, Request request) {
    gc_host_enter_safe(thread);
    Stall stall = stall_begin();
    for (size_t i = 0; i < start->span; i++) {
        memset(gc_region_bottom(&start[i]), 0, MIN(start[i].dirty, request.footprint - i * gc_heap.region_size));
    }
    stall_end(STALL_FRESH_MEMORY, stall);
    gc_host_leave_safe(thread);
    GcRef object = initialize_outside_tlab(thread, gc_region_bottom(start), request);
    gc_space_publish_humongous(start, request.footprint);
    return object;
}

/* One that has a good part left is worth keeping, but less with each miss: if all requests are a little too large for
 * the rest, each would take the heap lock. */
static bool keeps_tlab(GcThread *thread) {
    GcThreadPrivate *rest = thread->rest;
    return tlab_room(thread) > rest->tlab_size / 32 + WASTE_FOR_EACH_MISS * ++rest->tlab_misses;
}

static GcRef allocate_in_heap(GcThread *thread, Request request) {
    if (request.footprint > gc_heap.region_size) {
        GcRegion *start = gc_space_take_humongous(request.footprint);
        return start == NULL ? GC_NULL : initialize_humongous(thread, start, request);
    }
    if (request.footprint > largest_tlab() / 4 || keeps_tlab(thread)) {
        return allocate_outside_tlab(thread, request);
    }
    return allocate_in_new_tlab(thread, request);
}

static GcRef allocate_after_collecting(GcThread *thread, Request request) {
    GcNeed need = {.size = request.footprint};
    GcRef object = GC_NULL;
    while (gc_ref_is_null(object) && gc_await_memory(thread, &need)) {
        object = need.regions != NULL ? initialize_humongous(thread, need.regions, request)
                                      : allocate_in_heap(thread, request);
    }
    return object;
}

GcRef gc_allocate_slow(GcThread *thread, const GcLayout *layout, size_t size, int32_t length) {
    Request request = {layout, gc_config.prefix_size + size, length};
    if (request.footprint <= tlab_room(thread)) {
        return allocate_in_tlab(thread, request);
    }
    if (gc_fault_fails_allocation()) {
        gc_await_memory(thread, &(GcNeed){0});
    }
    gc_pacer_pace(thread, &thread->rest->pacing, MAX(request.footprint, next_tlab_size(thread, request)));
    GcRef object = allocate_in_heap(thread, request);
    if (gc_ref_is_null(object)) {
        object = allocate_after_collecting(thread, request);
    }
    gc_note_allocation();
    return object;
}

GcRef gc_allocate_in_emergency(GcThread *thread, const GcLayout *layout, size_t size, int32_t length) {
    Request request = {layout, gc_config.prefix_size + size, length};
    GcBlock block;
    if (request.footprint > gc_heap.region_size || !gc_space_take_in_emergency(request.footprint, &block)) {
        return GC_NULL;
    }
    memset(block.start, 0, (size_t)(block.zero_from - block.start));
    return initialize_outside_tlab(thread, block.start, request);
}
