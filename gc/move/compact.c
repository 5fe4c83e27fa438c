/* New addresses lie beside the heap, so no header is disturbed and both barrier models are served alike. The objects
 * that start in one block of the bitmap move together. An object's address is its block's, plus the live words before
 * it in the block, as in Kermany and Petrank, "The Compressor" (2006).
 * Invariant: a small object never moves up. So a region waits only for lower ones to be vacated, and workers that take
 * the regions in address order cannot deadlock. */
#include "gc/move/compact.h"

#include "base/os.h"
#include "gc/heap/connections.h"
#include "gc/heap/root_group.h"
#include "gc/phase/phase.h"
#include "gc/space/space.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#define HUMONGOUS_PIECE (1 * MB)

/* Packed, so that the table and the mark bitmap together stay under 4% of the heap. */
typedef struct __attribute__((packed, aligned(4))) {
    /* Of the objects whose headers lie in the block: from each header on, as many words as the object takes up. */
    uint64_t live_words;
    uint32_t live_before; /* the bytes of the objects in the region's earlier blocks */
} Block;

enum { OCCUPIED, OCCUPIED_AND_AWAITED, VACATED };

typedef struct {
    size_t used;   /* by small objects, afterwards */
    bool is_taken; /* afterwards, by something that does not slide */
    bool slides;   /* its objects are in the block table */
    /* Of its live bytes, those before the split go to the first target and the rest to the second. That one starts an
     * empty region, so there is no third. */
    size_t live, split;
    char *targets[2];
    _Atomic uint32_t progress;
    GcRegion *destination; /* of a humongous object that moves */
} RegionPlan;

static struct {
    Block *blocks;
    RegionPlan *regions;
    size_t filling; /* the region that small objects go to */
} plan;

static Block *block_at(const char *address) {
    return &plan.blocks[(size_t)(address - gc_heap.base) / GC_BITMAP_BLOCK];
}

static RegionPlan *plan_of(const GcRegion *region) {
    return &plan.regions[gc_region_index(region)];
}

/* Returns the bytes of its objects. */
static size_t measure_block(char *address, size_t live_before) {
    uint64_t live_words = 0;
    size_t size = 0;
    for (uint64_t marks = *gc_bitmap_word(gc_heap.marks, address); marks != 0; marks &= marks - 1) {
        int first = __builtin_ctzll(marks);
        size_t footprint = gc_footprint((GcRef){address + first * GC_OBJECT_ALIGNMENT});
        size_t words = footprint / GC_OBJECT_ALIGNMENT;
        live_words |= (words < 64 ? ((uint64_t)1 << words) - 1 : UINT64_MAX) << first;
        size += footprint;
    }
    if (size > 0) {
        *block_at(address) = (Block){live_words, (uint32_t)live_before};
    }
    return size;
}

static void measure_regions(UNUSED unsigned worker, void *cursor) {
    for (GcRegion *region; (region = gc_phase_claim_region(cursor)) != NULL;) {
        size_t live = 0;
        const char *end = plan_of(region)->slides ? gc_region_top(region) : gc_region_bottom(region);
        for (char *block = gc_region_bottom(region); block < end; block += GC_BITMAP_BLOCK) {
            live += measure_block(block, live);
        }
        plan_of(region)->live = live;
    }
}

/* The most bytes, in whole blocks, that fit in `room`, given that not all do. Empty blocks have no entry. */
static size_t bytes_that_fit(const GcRegion *region, size_t room) {
    const uint64_t *marks = gc_bitmap_word(gc_heap.marks, gc_region_bottom(region));
    const Block *blocks = block_at(gc_region_bottom(region));
    size_t fitting = 0;
    for (size_t low = 0, high = gc_bitmap_size(region->used) / sizeof *marks; low < high;) {
        size_t middle = (low + high) / 2;
        size_t probe = middle;
        while (probe < high && marks[probe] == 0) {
            probe++;
        }
        if (probe < high && blocks[probe].live_before <= room) {
            fitting = blocks[probe].live_before;
            low = probe + 1;
        } else {
            high = middle;
        }
    }
    return fitting;
}

static size_t room_to_fill(void) {
    return plan.regions[plan.filling].is_taken ? 0 : gc_heap.region_size - plan.regions[plan.filling].used;
}

static char *fill(size_t size) {
    while (room_to_fill() < size) {
        plan.filling++;
    }
    plan.regions[plan.filling].used += size;
    return gc_region_bottom(&gc_heap.regions[plan.filling]) + plan.regions[plan.filling].used - size;
}

static void place(const GcRegion *region) {
    RegionPlan *source = plan_of(region);
    source->split = source->live <= room_to_fill() ? source->live : bytes_that_fit(region, room_to_fill());
    source->targets[0] = source->split > 0 ? fill(source->split) : NULL;
    source->targets[1] = source->split < source->live ? fill(source->live - source->split) : NULL;
}

static void plan_small_objects(void) {
    GC_EACH_REGION(region) {
        plan_of(region)->slides = region->state == GC_REGION_REGULAR && region->pin_count == 0;
        plan_of(region)->is_taken = region->state != GC_REGION_FREE && !plan_of(region)->slides;
    }
    gc_phase_run_workers(measure_regions, &(GcRegionCursor){0});
    GC_EACH_REGION(region) {
        if (plan_of(region)->slides) {
            place(region);
        }
    }
}

static void set_taken(const GcRegion *start, size_t span, bool is_taken) {
    for (size_t i = 0; i < span; i++) {
        plan_of(start + i)->is_taken = is_taken;
    }
}

static GcRegion *highest_vacant_run(size_t span) {
    size_t run = 0;
    for (size_t index = gc_heap.region_count; index-- > 0;) {
        run = plan.regions[index].is_taken || plan.regions[index].used > 0 ? 0 : run + 1;
        if (run == span) {
            return &gc_heap.regions[index];
        }
    }
    FATAL("a humongous object does not fit where it is");
}

static void plan_humongous_objects(void) {
    for (GcRegion *region = gc_heap.regions + gc_heap.region_count; region-- != gc_heap.regions;) {
        if (region->state == GC_REGION_HUMONGOUS_START && region->pin_count == 0) {
            set_taken(region, region->span, false);
            GcRegion *destination = highest_vacant_run(region->span);
            set_taken(destination, region->span, true);
            plan_of(region)->destination = destination == region ? NULL : destination;
        }
    }
}

static GcRef new_address(GcRef object) {
    if (gc_ref_is_null(object)) {
        return object;
    }
    const RegionPlan *region = &plan.regions[gc_region_index_at(object.address)];
    if (!region->slides) {
        return region->destination == NULL ? object : gc_humongous_object(region->destination);
    }
    const Block *block = block_at(object.address);
    int words_before = __builtin_popcountll(block->live_words & (gc_bitmap_bit(object.address) - 1));
    bool overflows = block->live_before >= region->split;
    char *start = region->targets[overflows] + (block->live_before - (overflows ? region->split : 0));
    return (GcRef){start + gc_config.prefix_size + words_before * GC_OBJECT_ALIGNMENT};
}

static inline void adjust_slots(GcSlot *slots, size_t count, UNUSED void *context) {
    for (size_t i = 0; i < count; i++) {
        gc_slot_set(gc_slot_index(slots, i), new_address(gc_slot_get(gc_slot_index(slots, i))));
    }
}

static void adjust_object(GcRef object, UNUSED void *context) {
    gc_walk_slots(object, adjust_slots, NULL);
}

static void adjust_regions(UNUSED unsigned worker, void *cursor) {
    for (GcRegion *region; (region = gc_phase_claim_region(cursor)) != NULL;) {
        if (region->state != GC_REGION_HUMONGOUS_TAIL) {
            gc_walk_marked(region, adjust_object, NULL);
        }
    }
}

static void adjust_root_slots(UNUSED unsigned worker, GcSlot *slots, size_t count) {
    adjust_slots(slots, count, NULL);
}

static void adjust_root(UNUSED GcRootVisitor *visitor, GcRef *root) {
    *root = new_address(*root);
}

static void ignore_group(UNUSED GcRootVisitor *visitor, UNUSED GcRootGroup *group) {}

static void adjust_thread(GcThread *thread, UNUSED void *context) {
    gc_host_visit_roots(thread, &(GcRootVisitor){adjust_root, ignore_group, NULL});
}

static void adjust_references(void) {
    gc_phase_each_thread(adjust_thread, NULL);
    gc_root_groups_share(false, adjust_root_slots);
    gc_root_groups_share(true, adjust_root_slots);
    gc_phase_run_workers(adjust_regions, &(GcRegionCursor){0});
}

static void move_small_object(GcRef object, UNUSED void *context) {
    GcRef destination = new_address(object);
    if (!gc_ref_same(destination, object)) {
        memmove(destination.address, object.address, gc_footprint(object) - gc_config.prefix_size);
        gc_forwarding_initialize(destination);
    }
}

/* The region whose own objects must leave before those of `source` can go to `target`, or null. */
static RegionPlan *obstacle(const GcRegion *source, const char *target) {
    bool is_other = target != NULL && gc_region_at(target) != source;
    return is_other && plan_of(gc_region_at(target))->slides ? plan_of(gc_region_at(target)) : NULL;
}

static void await_vacated(RegionPlan *region) {
    while (region != NULL && region->progress != VACATED) {
        atomic_compare_exchange_strong(&region->progress, &(uint32_t){OCCUPIED}, OCCUPIED_AND_AWAITED);
        os_futex_wait(&region->progress, OCCUPIED_AND_AWAITED, OS_FOREVER);
    }
}

static void slide_regions(UNUSED unsigned worker, void *next_index) {
    for (size_t index; (index = atomic_fetch_add((_Atomic size_t *)next_index, 1)) < gc_heap.region_count;) {
        const GcRegion *region = &gc_heap.regions[index];
        RegionPlan *source = plan_of(region);
        if (source->slides) {
            await_vacated(obstacle(region, source->targets[0]));
            await_vacated(obstacle(region, source->targets[1]));
            gc_walk_marked(region, move_small_object, NULL);
            if (atomic_exchange(&source->progress, VACATED) == OCCUPIED_AND_AWAITED) {
                os_futex_wake(&source->progress, INT_MAX);
            }
        }
    }
}

/* No number of workers slides the heap faster than its longest chain of regions that wait for each other. */
static void log_longest_chain(void) {
    size_t *chains = memory_allocate(gc_heap.region_count * sizeof *chains);
    size_t live = 0;
    size_t longest = 0;
    GC_EACH_REGION(region) {
        size_t before = 0;
        for (size_t i = 0; i < 2; i++) {
            const RegionPlan *awaited = obstacle(region, plan_of(region)->targets[i]);
            before = MAX(before, awaited == NULL ? 0 : chains[awaited - plan.regions]);
        }
        chains[gc_region_index(region)] = before + plan_of(region)->live;
        longest = MAX(longest, before + plan_of(region)->live);
        live += plan_of(region)->live;
    }
    free(chains);
    gc_phase_log(LOG_GC_STATS, "Sliding %zuK, of which %zuK in one chain", live / KB, longest / KB);
}

static void move_small_objects(void) {
    GC_EACH_REGION(region) {
        if (plan_of(region)->used > 0 && region->state == GC_REGION_FREE) {
            gc_space_claim(region, GC_REGION_REGULAR);
        }
        gc_space_close(region);
    }
    if (log_is_enabled(LOG_GC_STATS, LOG_INFO)) {
        log_longest_chain();
    }
    _Atomic size_t next_index = 0;
    gc_phase_run_workers(slide_regions, (void *)&next_index);
    GC_EACH_REGION(region) {
        size_t used = plan_of(region)->used;
        if (used > 0) {
            gc_space_set_used(region, used);
            region->marked_limit = region->live = 0; /* its marks are stale, and its objects lie end to end */
        } else if (plan_of(region)->slides) {
            gc_space_free(region);
        }
    }
}

typedef struct {
    char *from, *to;
    size_t size;
} Copy;

static void copy_piece(UNUSED unsigned worker, size_t index, void *context) {
    const Copy *copy = context;
    size_t offset = index * HUMONGOUS_PIECE;
    memcpy(copy->to + offset, copy->from + offset, MIN(HUMONGOUS_PIECE, copy->size - offset));
}

/* It moves up, perhaps onto itself. So it goes from the top down, in parts no longer than the distance. */
static void move_humongous_object(const GcRegion *start, const GcRegion *destination, size_t footprint) {
    /* Its old regions are free by now, and may be protected. */
    char *from = gc_region_bottom(start) + gc_heap.unprotected_offset;
    size_t distance = (size_t)(destination - start) * gc_heap.region_size;
    for (size_t left = footprint; left > 0;) {
        size_t size = MIN(left, distance);
        size_t pieces = align_up(size, HUMONGOUS_PIECE) / HUMONGOUS_PIECE;
        left -= size;
        gc_share_out(pieces, pieces, copy_piece, &(Copy){from + left, from + left + distance, size});
    }
    gc_forwarding_initialize(gc_humongous_object(destination));
}

static void move_humongous_objects(void) {
    for (GcRegion *region = gc_heap.regions + gc_heap.region_count; region-- != gc_heap.regions;) {
        GcRegion *destination = plan_of(region)->destination;
        if (destination != NULL) {
            size_t footprint = gc_footprint(gc_humongous_object(region));
            gc_space_free(region);
            gc_space_claim_humongous(destination, footprint);
            move_humongous_object(region, destination, footprint);
        }
    }
}

static void open_filled_regions(void) {
    GC_EACH_REGION(region) {
        if (plan_of(region)->used > 0) {
            gc_space_open(region);
        }
    }
}

/* The next partial cycle scans each region once, and so finds the true connections. Cards have nothing to cover while
 * all is young; what is dense turns old again in the next cycle. */
static void forget_what_was_remembered(void) {
    GC_EACH_REGION(region) {
        if (region->state != GC_REGION_FREE) {
            gc_region_set_age(region, GC_AGE_OLDEST_YOUNG);
            if (gc_connections_are_kept()) {
                gc_connections_set_all(region, true);
            }
        }
    }
}

void gc_compact(void) {
    gc_finalizable_marks_reset();
    size_t table_size = gc_heap.size / GC_BITMAP_BLOCK * sizeof(Block);
    plan.blocks = gc_table_create(table_size);
    plan.regions = memory_allocate(gc_heap.region_count * sizeof(RegionPlan));
    plan.filling = 0;

    plan_small_objects();
    plan_humongous_objects();
    adjust_references();
    gc_space_lock();
    move_small_objects();
    move_humongous_objects();
    open_filled_regions();
    gc_space_unlock();
    forget_what_was_remembered();

    free(plan.regions);
    gc_table_destroy(plan.blocks, table_size);
}
