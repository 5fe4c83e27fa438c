/* New addresses lie beside the heap, so no header is disturbed and both barrier models are served alike. The objects
 * that start in one block of the bitmap move together. An object's address is its block's, plus the live words before
 * it in the block, as in Kermany and Petrank, "The Compressor" (2006).
 * Invariant: a small object never moves up, so moving in address order overwrites nothing that is still needed. */
#include "gc/move/compact.h"

#include "gc/heap/connections.h"
#include "gc/heap/root_group.h"
#include "gc/phase/phase.h"
#include "gc/space/space.h"

#include <stdlib.h>
#include <string.h>

/* Packed, so that the table and the mark bitmap together stay under 4% of the heap. */
typedef struct __attribute__((packed, aligned(4))) {
    /* Of the objects whose headers lie in the block: from each header on, as many words as the object takes up. */
    uint64_t live_words;
    uint32_t offset : 31; /* where the first of them goes, in a region */
    uint32_t overflows : 1;
} Block;

typedef struct {
    size_t used;   /* by small objects, afterwards */
    bool is_taken; /* afterwards, by something that does not slide */
    bool slides;   /* its objects are in the block table */
    /* Where its objects go, and where those go that overflow. The second starts empty, so there is no third. */
    char *targets[2];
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

/* The objects of a block lay side by side in one region, so they fit an empty one. */
static void place(Block *block, size_t size, RegionPlan *source) {
    while (plan.regions[plan.filling].is_taken || plan.regions[plan.filling].used + size > gc_heap.region_size) {
        plan.filling++;
    }
    char *target = gc_region_bottom(&gc_heap.regions[plan.filling]);
    block->overflows = source->targets[0] != NULL && source->targets[0] != target;
    block->offset = (uint32_t)(plan.regions[plan.filling].used + gc_config.prefix_size);
    source->targets[block->overflows] = target;
    plan.regions[plan.filling].used += size;
}

static void plan_block(char *address) {
    Block *block = block_at(address);
    size_t size = 0;
    for (uint64_t marks = *gc_bitmap_word(gc_heap.marks, address); marks != 0; marks &= marks - 1) {
        int first = __builtin_ctzll(marks);
        size_t footprint = gc_footprint((GcRef){address + first * GC_OBJECT_ALIGNMENT});
        size_t words = footprint / GC_OBJECT_ALIGNMENT;
        block->live_words |= (words < 64 ? ((uint64_t)1 << words) - 1 : UINT64_MAX) << first;
        size += footprint;
    }
    if (size > 0) {
        place(block, size, plan_of(gc_region_at(address)));
    }
}

static void plan_small_objects(void) {
    GC_EACH_REGION(region) {
        plan_of(region)->slides = region->state == GC_REGION_REGULAR && region->pin_count == 0;
        plan_of(region)->is_taken = region->state != GC_REGION_FREE && !plan_of(region)->slides;
    }
    GC_EACH_REGION(region) {
        if (plan_of(region)->slides) {
            for (char *block = gc_region_bottom(region); block < gc_region_top(region); block += GC_BITMAP_BLOCK) {
                plan_block(block);
            }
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
    return (GcRef){region->targets[block->overflows] + block->offset + words_before * GC_OBJECT_ALIGNMENT};
}

static inline void adjust_slots(GcSlot *slots, size_t count, UNUSED void *context) {
    for (size_t i = 0; i < count; i++) {
        gc_slot_set(gc_slot_index(slots, i), new_address(gc_slot_get(gc_slot_index(slots, i))));
    }
}

static void adjust_object(GcRef object, UNUSED void *context) {
    gc_walk_slots(object, adjust_slots, NULL);
}

static void adjust_regions(UNUSED unsigned worker, void *next_index) {
    for (GcRegion *region; (region = gc_phase_claim_region(next_index)) != NULL;) {
        if (region->state != GC_REGION_HUMONGOUS_TAIL) {
            gc_walk_marked(region, adjust_object, NULL);
        }
    }
}

static void adjust_group(GcRootGroup *group, UNUSED void *context) {
    gc_root_group_walk(group, adjust_slots, NULL);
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
    gc_root_groups_each(adjust_group, NULL);
    _Atomic size_t next_index = 0;
    gc_phase_run_workers(adjust_regions, (void *)&next_index);
}

static void move(GcRef from, GcRef to, size_t footprint) {
    /* A humongous object's old regions are free by now, and may be protected. */
    ptrdiff_t unprotected = gc_heap.unprotected_offset;
    memmove(to.address + unprotected, from.address + unprotected, footprint - gc_config.prefix_size);
    gc_forwarding_initialize(to);
}

static void move_small_object(GcRef object, UNUSED void *context) {
    GcRef destination = new_address(object);
    if (!gc_ref_same(destination, object)) {
        move(object, destination, gc_footprint(object));
    }
}

static void move_small_objects(void) {
    GC_EACH_REGION(region) {
        size_t used = plan_of(region)->used;
        if (used > 0 && region->state == GC_REGION_FREE) {
            gc_space_claim(region, GC_REGION_REGULAR);
        }
        gc_space_close(region);
        if (plan_of(region)->slides) {
            gc_walk_marked(region, move_small_object, NULL);
        }
    }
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

static void move_humongous_objects(void) {
    for (GcRegion *region = gc_heap.regions + gc_heap.region_count; region-- != gc_heap.regions;) {
        GcRegion *destination = plan_of(region)->destination;
        if (destination != NULL) {
            size_t footprint = gc_footprint(gc_humongous_object(region));
            gc_space_free(region);
            gc_space_claim_humongous(destination, footprint);
            move(gc_humongous_object(region), gc_humongous_object(destination), footprint);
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
