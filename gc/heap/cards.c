/* A mutator stores and then dirties; the collector cleans and then reads. So a store that a scan misses leaves its card
 * dirty, and one table serves both sides without a fence in the barrier. */
#include "gc/heap/cards.h"

#include "gc/heap/walk.h"

_Static_assert(1 << GC_CARD_SHIFT == GC_BITMAP_BLOCK, "a card's objects are one word of a bitmap");

enum { CARD_SIZE = 1 << GC_CARD_SHIFT, CARDS_IN_WORD = 8, CARDS_AT_ONCE = 64 };

typedef struct {
    GcSlotAction action;
    void *context;
    GcBitmap objects;
    char *start, *end; /* of the run of dirty cards in hand */
    GcRef last;        /* the last object that starts below `searched`, or null */
    char *searched;
} CardScan;

void gc_cards_clean_all(const GcRegion *region) {
    uint64_t *words = (uint64_t *)gc_card_of(gc_region_bottom(region));
    for (size_t i = 0, count = gc_heap.region_size / CARD_SIZE / CARDS_IN_WORD; i < count; i++) {
        __atomic_store_n(&words[i], 0, __ATOMIC_RELAXED);
    }
}

void gc_cards_dirty_all(const GcRegion *region) {
    gc_cards_dirty(gc_region_bottom(region), gc_region_top(region));
}

size_t gc_cards_dirty_bytes(const GcRegion *region) {
    const uint64_t *words = (const uint64_t *)gc_card_of(gc_region_bottom(region));
    size_t count = 0;
    for (size_t i = 0; i < gc_heap.region_size / CARD_SIZE / CARDS_IN_WORD; i++) {
        /* The product sums the eight bytes in its highest. */
        count += __atomic_load_n(&words[i], __ATOMIC_RELAXED) * 0x0101010101010101 >> 56;
    }
    return count * CARD_SIZE;
}

static void adopt(GcRef object, UNUSED void *context) {
    gc_bitmap_set(gc_heap.marks, object.address, true);
}

void gc_cards_adopt_copies(GcRegion *region) {
    char *start = gc_region_mark_top(region);
    char *end = gc_region_top(region);
    if (region->state == GC_REGION_REGULAR && start != end) {
        gc_walk_adjacent(start, end, adopt, NULL);
        gc_cards_dirty(start, end);
        region->has_marks = true;
        region->live += (size_t)(end - start);
        region->marked_limit = region->used;
    }
}

static inline void scan_slots(GcSlot *slots, size_t count, void *context) {
    const CardScan *scan = context;
    GcSlot *end = MIN(gc_slot_index(slots, count), (GcSlot *)scan->end);
    for (GcSlot *slot = MAX(slots, (GcSlot *)scan->start); slot < end; slot = gc_slot_index(slot, 1)) {
        GcRef value = gc_slot_get(slot);
        if (gc_needs_card(slot, value) || gc_in_collection_set(value)) {
            scan->action(slot, scan->context);
        }
    }
}

static inline void scan_object(GcRef object, void *context) {
    CardScan *scan = context;
    scan->last = object;
    gc_walk_slots(object, scan_slots, scan);
}

/* No word of the bitmap is searched twice, however many runs lie in one long array. */
static void find_last_object_before_run(CardScan *scan) {
    for (char *block = scan->start; block > scan->searched;) {
        block -= CARD_SIZE;
        uint64_t bits = *gc_bitmap_word(scan->objects, block);
        if (bits != 0) {
            scan->last = (GcRef){block + (63 - __builtin_clzll(bits)) * GC_OBJECT_ALIGNMENT};
            return;
        }
    }
}

__attribute__((flatten)) static void scan_run(CardScan *scan, bool is_humongous) {
    if (!is_humongous) {
        find_last_object_before_run(scan);
    }
    if (!gc_ref_is_null(scan->last)) {
        scan_object(scan->last, scan);
    }
    if (!is_humongous) {
        gc_walk_bitmap(scan->objects, scan->start, scan->end, scan_object, scan);
    }
    scan->searched = scan->end;
}

/* Returns a bit for each card that was dirty. */
static uint64_t clean_cards(const char *start) {
    uint64_t *words = (uint64_t *)gc_card_of(start);
    uint64_t dirty = 0;
    for (size_t i = 0; i < CARDS_AT_ONCE / CARDS_IN_WORD; i++) {
        if (__atomic_load_n(&words[i], __ATOMIC_RELAXED) != 0) {
            /* The product gathers the lowest bits of the eight bytes in its highest byte. */
            uint64_t bytes = __atomic_exchange_n(&words[i], 0, __ATOMIC_SEQ_CST);
            dirty |= (bytes * 0x0102040810204080) >> 56 << (i * CARDS_IN_WORD);
        }
    }
    return dirty;
}

/* A scan starts at the object that reaches into the run, which is mostly the last of one of the two cards before. */
static void prefetch_runs(const CardScan *scan, const char *first, uint64_t dirty) {
    uint64_t starts = dirty & ~(dirty << 1);
    for (uint64_t cards = starts | starts >> 1 | starts >> 2; cards != 0; cards &= cards - 1) {
        const char *card = first + __builtin_ctzll(cards) * CARD_SIZE;
        uint64_t bits = *gc_bitmap_word(scan->objects, card);
        __builtin_prefetch(card + (63 - __builtin_clzll(bits | 1)) * GC_OBJECT_ALIGNMENT);
        __builtin_prefetch(card + (bits == 0 ? 0 : __builtin_ctzll(bits)) * GC_OBJECT_ALIGNMENT);
    }
}

size_t gc_cards_scan(const GcRegion *region, GcSlotAction action, void *context) {
    bool is_humongous = region->state != GC_REGION_REGULAR;
    CardScan scan = {action, context, gc_objects_of_old_region(region), .searched = gc_region_bottom(region)};
    if (is_humongous) {
        scan.last = gc_humongous_object(gc_first_region_of(region));
    }
    size_t count = 0;
    const char *top = gc_region_top(region);
    for (char *first = gc_region_bottom(region); first < top; first += CARDS_AT_ONCE * CARD_SIZE) {
        uint64_t dirty = clean_cards(first);
        prefetch_runs(&scan, first, dirty);
        while (dirty != 0) {
            uint64_t after_run = dirty + (dirty & -dirty); /* the carry ends on the first clean card */
            scan.start = first + __builtin_ctzll(dirty) * CARD_SIZE;
            scan.end = first + (after_run == 0 ? CARDS_AT_ONCE : __builtin_ctzll(after_run)) * CARD_SIZE;
            scan_run(&scan, is_humongous);
            count += (size_t)(scan.end - scan.start);
            dirty &= after_run;
        }
    }
    return count;
}
