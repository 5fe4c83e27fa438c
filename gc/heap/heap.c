/* Reserves the heap and its tables, and gives memory back. */
#include "gc/heap/heap.h"

#include "gc/gc.h"
#include "gc/heap/bitmap.h"
#include "gc/heap/connections.h"
#include "gc/heap/nodes.h"
#include "gc/settings/settings.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define PAGE_SIZE (4 * KB)
/* A program that allocates no more than this never pays for a huge page. */
#define SMALL_PAGE_PREFIX (8 * MB)
/* A low heap keeps the collection set map, which is indexed by address, small. Only a hint. */
#define PREFERRED_BASE ((void *)(32 * GB))

GcHeap gc_heap;

static void *try_map(void *hint, size_t size, int extra_flags) {
    void *memory =
        mmap(hint, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | extra_flags, -1, 0);
    return memory == MAP_FAILED ? NULL : memory;
}

static char *try_map_aligned(void *hint, size_t size, size_t alignment) {
    char *memory = try_map(hint, size + alignment, 0);
    return (char *)align_up((uintptr_t)memory, alignment);
}

/* As low as there is room, since references are cheaper to decode in the first window, and cheapest below 4 GB.
 * Classes have the addresses below 2 GB. */
static char *try_map_in_window(size_t size) {
    enum { TRIES = 64 };
    uintptr_t start = MAX(gc_settings.lowest_heap_address, 2 * GB);
    for (int i = 0; i < TRIES; i++, start += GB) {
        start = align_up(start, gc_heap_alignment());
        if (start % GC_NARROW_WINDOW == 0 || start % GC_NARROW_WINDOW + size > GC_NARROW_WINDOW) {
            start = align_up(start, GC_NARROW_WINDOW) + gc_heap_alignment();
        }
        char *memory = try_map((void *)start, size, 0);
        if (memory == NULL || memory == (char *)start) {
            return memory;
        }
        munmap(memory, size);
    }
    char *window = try_map_aligned(NULL, gc_heap_alignment() + size, GC_NARROW_WINDOW);
    return window == NULL ? NULL : window + gc_heap_alignment();
}

static char *try_map_narrow_heap(size_t size) {
    char *base = try_map_in_window(size);
    gc_config.narrow_base = (uintptr_t)base / GC_NARROW_WINDOW * GC_NARROW_WINDOW;
    gc_config.narrow_shift = (uintptr_t)base + size <= 4 * GB ? 0 : (unsigned)__builtin_ctz(GC_OBJECT_ALIGNMENT);
    return base;
}

void *gc_table_try_create(size_t size) {
    return try_map(NULL, size, 0);
}

void *gc_table_create(size_t size) {
    void *table = gc_table_try_create(size);
    if (table == NULL) {
        FATAL("cannot reserve %zuK for a table of the collector: %s", size / KB, strerror(errno));
    }
    return table;
}

void gc_table_destroy(void *table, size_t size) {
    munmap(table, size);
}

void gc_table_clear(void *table, size_t size) {
    /* It fails for memory that the program has locked. */
    if (madvise(table, size, MADV_DONTNEED) != 0) {
        memset(table, 0, size);
    }
}

/* Compiled code can reach a table below 2 GB without a base register. Classes need most of the room there. */
static uint8_t *try_map_low(size_t size) {
    uint8_t *table = size <= 64 * MB ? try_map(NULL, size, MAP_32BIT) : NULL;
    return table != NULL ? table : try_map(NULL, size, 0);
}

static bool try_map_generations(void) {
    if (!gc_has_generations() && !(gc_config.barriers & GC_BARRIER_CARD)) {
        return true;
    }
    uint8_t *cards = try_map_low(gc_heap.size >> GC_CARD_SHIFT);
    gc_config.cards = (uint8_t *)((uintptr_t)cards - ((uintptr_t)gc_heap.base >> GC_CARD_SHIFT));
    gc_config.card_barrier_span = gc_config.barriers & GC_BARRIER_CARD ? gc_heap.size : 0;
    gc_heap.old_mark_tops = try_map(NULL, gc_heap.region_count * sizeof(char *), 0);
    gc_heap.previous_marks.words = try_map(NULL, gc_bitmap_size(gc_heap.size), 0);
    return cards != NULL && gc_heap.old_mark_tops != NULL && gc_heap.previous_marks.words != NULL;
}

/* Maps the heap twice, so that forwarding can write to regions that everything else may only read. */
static bool map_unprotected_view(void) {
    int file = memfd_create("shenvm-heap", MFD_CLOEXEC);
    if (file < 0) {
        return false;
    }
    char *view = MAP_FAILED;
    if (ftruncate(file, (off_t)gc_heap.size) == 0 &&
        mmap(gc_heap.base, gc_heap.size, PROT_NONE, MAP_SHARED | MAP_FIXED, file, 0) != MAP_FAILED) {
        view = mmap(NULL, gc_heap.size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    }
    close(file);
    gc_heap.unprotected_offset = view - gc_heap.base;
    return view != MAP_FAILED;
}

/* Leaves `low` and `high` bytes at the ends in small pages. */
static void advise_huge_pages(char *start, size_t size, size_t low, size_t high) {
    madvise(start, size, MADV_NOHUGEPAGE);
    if (gc_settings.huge_pages && size > low + high) {
        madvise(start + low, size - low - high, MADV_HUGEPAGE);
    }
}

static void touch(char *start, size_t size) {
    for (size_t offset = 0; offset < size; offset += PAGE_SIZE) {
        *(volatile char *)(start + offset) = 0;
    }
}

char *gc_heap_reserve(void) {
    GcHeap *heap = &gc_heap;
    heap->size = gc_config.max_heap;
    heap->region_size = gc_settings.region_size;
    heap->region_count = heap->size / heap->region_size;
    heap->base = gc_config.is_narrow ? try_map_narrow_heap(heap->size)
                                     : try_map_aligned(PREFERRED_BASE, heap->size, gc_heap_alignment());
    heap->marks.words = (uint64_t *)try_map_aligned(NULL, gc_bitmap_size(heap->size), GC_HUGE_PAGE_SIZE);
    heap->finalizable_marks.words = try_map(NULL, gc_bitmap_size(heap->size), 0);
    heap->regions = try_map(NULL, heap->region_count * sizeof(GcRegion), 0);
    heap->mark_tops = try_map(NULL, heap->region_count * sizeof(char *), 0);
    heap->ages = try_map(NULL, heap->region_count, 0);
    heap->collection_set_map = try_map_low(((uintptr_t)(heap->base + heap->size) >> gc_config.region_shift) + 1);
    if (heap->base == NULL || heap->marks.words == NULL || heap->finalizable_marks.words == NULL ||
        heap->regions == NULL || heap->mark_tops == NULL || heap->collection_set_map == NULL || heap->ages == NULL ||
        !try_map_generations() || !gc_connections_initialize() ||
        (gc_settings.protect_from_space && !map_unprotected_view())) {
        return memory_format("cannot reserve a heap of %zuM (%s); try a smaller -Xmx", heap->size / MB,
                             strerror(errno));
    }
    gc_config.heap_base = heap->base;
    gc_config.collection_set_map = heap->collection_set_map;

    advise_huge_pages(heap->base, heap->size, gc_settings.pre_touch ? 0 : SMALL_PAGE_PREFIX, 0);
    advise_huge_pages((char *)heap->marks.words, gc_bitmap_size(heap->size), GC_HUGE_PAGE_SIZE, GC_HUGE_PAGE_SIZE);
    gc_nodes_initialize();
    if (gc_settings.pre_touch) {
        touch(heap->base + heap->unprotected_offset, gc_config.initial_heap);
        touch((char *)heap->marks.words, gc_bitmap_size(gc_config.initial_heap));
    }
    return NULL;
}

void gc_heap_uncommit(GcRegion *region) {
    char *bottom = gc_region_bottom(region);
    int advice = gc_settings.protect_from_space ? MADV_REMOVE : MADV_DONTNEED;
    /* It fails for memory that the program has locked. */
    if (madvise(bottom + gc_heap.unprotected_offset, gc_heap.region_size, advice) == 0) {
        region->dirty = 0;
    }
    madvise(gc_bitmap_word(gc_heap.marks, bottom), gc_bitmap_size(gc_heap.region_size), MADV_DONTNEED);
}

void gc_heap_protect(const GcRegion *region, GcAccess access) {
    static const int protections[] = {PROT_NONE, PROT_READ, PROT_READ | PROT_WRITE};
    if (gc_settings.protect_from_space &&
        mprotect(gc_region_bottom(region), gc_heap.region_size, protections[access]) != 0) {
        FATAL("cannot protect a region: %s", strerror(errno));
    }
}

bool gc_handle_fault(void *address) {
    if (!gc_settings.protect_from_space || !gc_heap_contains(address)) {
        return false;
    }
    GcRegionState state = gc_region_at(address)->state;
    dprintf(STDERR_FILENO, "ShenandoahProtectFromSpace: %s at %p, in %s region %zu, during %s: a barrier is missing\n",
            state == GC_REGION_FREE ? "access to freed memory" : "write to from-space", address,
            gc_region_state_name(state), gc_region_index_at(address), gc_phase_name());
    return true;
}
