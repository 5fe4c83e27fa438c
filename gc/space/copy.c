/* Whoever wants an object moved copies it first, and then asks whether that copy won. */
#include "gc/space/copy.h"

#include "base/stall.h"
#include "gc/heap/walk.h"
#include "gc/space/faults.h"
#include "gc/space/space.h"

#define MIN_BUFFER_SIZE (1 * KB)
#define MAX_BUFFER_SIZE (128 * KB)
/* Some tens of microseconds. */
#define LARGEST_COPY_FOR_THREAD (256 * KB)
/* A region that stays for the sake of one object keeps its garbage. Only so much may be lost that way. */
#define HEAP_TO_WASTE_RATIO 8

static _Atomic size_t waste;

static void retire(GcCopyRoom *room) {
    gc_fill(room->top, room->end);
    *room = (GcCopyRoom){0};
}

void gc_copy_buffer_retire(GcCopyBuffer *buffer) {
    for (size_t age = 0; age < COUNT_OF(buffer->by_age); age++) {
        retire(&buffer->by_age[age]);
    }
}

static NOINLINE char *allocate_copy_slow(GcCopyRoom *room, GcAge age, size_t footprint) {
    size_t size = MIN(MAX(2 * room->size, MIN_BUFFER_SIZE), MIN(MAX_BUFFER_SIZE, gc_heap.size / 256));
    bool keeps_room = footprint > size / 4;
    GcBlock block;
    if (!gc_space_take(age, footprint, keeps_room ? footprint : size, &block)) {
        return NULL;
    }
    if (!keeps_room) {
        retire(room);
        room->top = block.start + footprint;
        room->end = block.end;
    }
    room->size = size;
    return block.start;
}

ALWAYS_INLINE char *allocate_copy(GcCopyRoom *room, GcAge age, size_t footprint) {
    if (UNLIKELY(footprint > (size_t)(room->end - room->top))) {
        return allocate_copy_slow(room, age, footprint);
    }
    room->top += footprint;
    return room->top - footprint;
}

static void undo_copy(GcCopyRoom *room, char *start, size_t footprint) {
    if (start + footprint == room->top) {
        room->top = start;
    } else {
        gc_fill(start, start + footprint);
    }
}

/* The object stays where it is, and so does its region. Nobody waits for memory, so nobody can deadlock. */
static NOINLINE GcRef forward_to_self(GcRef object, uint64_t header) {
    GcRegion *region = gc_region_at(object.address);
    if (!region->is_retained) {
        gc_space_lock();
        gc_heap_protect(region, GC_ACCESS_ALL);
        region->is_retained = true;
        gc_space_unlock();
    }
    return gc_try_forward(object, header, object);
}

ALWAYS_INLINE size_t size_with_header(GcRef object, uint64_t header) {
    return gc_size_with_layout(object, (const GcLayout *)(uintptr_t)(header >> 32));
}

ALWAYS_INLINE GcRef evacuate(GcCopyBuffer *buffer, GcRef object) {
    /* One read of the header serves throughout: under lrb another thread may replace it at any moment. */
    uint64_t header = gc_header_of(object);
    if (header & GC_HEADER_FORWARDING_MASK) {
        return gc_forwardee(object, header);
    }
    size_t size = size_with_header(object, header);
    size_t footprint = gc_config.prefix_size + size;
    GcAge age = gc_age_of_copies(gc_age_at(object.address));
    GcCopyRoom *room = &buffer->by_age[age];
    char *start = gc_fault_fails_evacuation(object) ? NULL : allocate_copy(room, age, footprint);
    if (UNLIKELY(start == NULL)) {
        return forward_to_self(object, header);
    }

    GcRef copy = {start + gc_config.prefix_size};
    *(uint64_t *)copy.address = header;
    gc_copy_words((uint64_t *)copy.address + 1, (const uint64_t *)object.address + 1, size / sizeof(uint64_t) - 1);
    gc_forwarding_initialize(copy);

    GcRef winner = gc_try_forward(object, header, copy);
    if (UNLIKELY(!gc_ref_same(winner, copy))) {
        undo_copy(room, start, footprint);
    }
    return winner;
}

GcRef gc_evacuate(GcCopyBuffer *buffer, GcRef object) {
    return evacuate(buffer, object);
}

void gc_copy_begin_cycle(void) {
    waste = 0;
}

/* Past the limit a long copy is the lesser evil: the cycles would free too little, and end with the world stopped. */
static bool may_stay(GcRef object, size_t footprint) {
    if (gc_cycle.is_stopped) {
        return false;
    }
    size_t more = gc_region_at(object.address)->is_retained ? 0 : gc_heap.region_size - footprint;
    return more == 0 || atomic_fetch_add(&waste, more) + more <= gc_heap.size / HEAP_TO_WASTE_RATIO;
}

GcRef gc_evacuate_for_thread(GcCopyBuffer *buffer, GcRef object) {
    uint64_t header = gc_header_of(object);
    if (header & GC_HEADER_FORWARDING_MASK) {
        return gc_forwardee(object, header);
    }
    Stall stall = stall_begin();
    size_t footprint = gc_config.prefix_size + size_with_header(object, header);
    bool stays = footprint > LARGEST_COPY_FOR_THREAD && may_stay(object, footprint);
    if (stays) {
        gc_region_at(object.address)->has_large_stayer = true;
    }
    GcRef winner = stays ? forward_to_self(object, header) : evacuate(buffer, object);
    stall_end(STALL_COPY, stall);
    return winner;
}

static inline void evacuate_marked(GcRef object, void *buffer) {
    evacuate(buffer, object);
}

void gc_evacuate_region(GcCopyBuffer *buffer, const GcRegion *region) {
    gc_walk_marked(region, evacuate_marked, buffer);
}
