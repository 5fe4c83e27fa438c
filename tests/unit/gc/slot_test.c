/* The width of references, where the heap lies for each, and the slots that hold them. */
#include "gc/heap/heap.h"
#include "tests/unit/gc/host.h"
#include "tests/unit/unit.h"

#include <string.h>
#include <sys/mman.h>

static const struct {
    const char *flags;
    unsigned slot_shift;
    uint32_t header_bytes;
} widths[] = {
    {"MaxHeapSize=2g", 2, 12},
    {"MaxHeapSize=2050m", 2, 12},
    {"MaxHeapSize=30g ShenandoahBarriers=lrb", 2, 8},
    {"MaxHeapSize=32752m", 2, 12},
    {"HeapBaseMinAddress=95g MaxHeapSize=2g", 2, 12},
    {"MaxHeapSize=32g", 3, 16},
    {"UseCompressedOops=false ShenandoahBarriers=lrb", 3, 8},
};

static void expect_slots_to_reach_the_whole_heap(void) {
    GcSlot *slots = gc_root_group_add(gc_root_group_create(GC_ROOTS_TRACED), 2);
    GcRef values[] = {{gc_heap.base}, GC_NULL, {gc_heap.base + gc_heap.size - GC_OBJECT_ALIGNMENT}, GC_NULL};
    GcRef held = GC_NULL;
    for (size_t i = 0; i < COUNT_OF(values); held = values[i++]) {
        ck_assert(!gc_slot_replace(slots, values[i], held));
        ck_assert_ptr_eq(gc_slot_swap(slots, values[i]).address, held.address);
        ck_assert_ptr_eq(gc_slot_get(slots).address, values[i].address);
        ck_assert(gc_slot_is_null(gc_slot_index(slots, 1)));
    }
}

START_TEST(references_are_narrow_under_32_gb) {
    host_start(widths[_i].flags, "");
    ck_assert_uint_eq(gc_slot_shift(), widths[_i].slot_shift);
    ck_assert_uint_eq(gc_config.prefix_size + gc_config.header_size, widths[_i].header_bytes);
    expect_slots_to_reach_the_whole_heap();
}

START_TEST(the_heap_avoids_addresses_that_are_taken) {
    static const size_t taken[] = {MB, 3 * GB, 100 * GB};
    char *other = mmap((void *)(2 * GB), taken[_i], PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    ck_assert_ptr_ne(other, MAP_FAILED);
    host_start("", "");
    ck_assert(gc_config.is_narrow);
    ck_assert(gc_heap.base >= other + taken[_i] || gc_heap.base + gc_heap.size <= other);
    expect_slots_to_reach_the_whole_heap();
}

START_TEST(slots_move_as_bytes_do) {
    enum { LONGEST = 11, FARTHEST = 6 };
    host_start(_i == 0 ? "" : "UseCompressedOops=false", "");
    uint64_t moved[LONGEST + FARTHEST] = {0};
    uint64_t expected[LONGEST + FARTHEST];
    for (size_t shape = 0; shape < (size_t)LONGEST * FARTHEST * FARTHEST; shape++) {
        size_t to = shape % FARTHEST;
        size_t from = shape / FARTHEST % FARTHEST;
        size_t count = shape / FARTHEST / FARTHEST;
        for (size_t i = 0; i < COUNT_OF(moved); i++) {
            gc_slot_set(gc_slot_index((GcSlot *)moved, i), (GcRef){gc_heap.base + i * GC_OBJECT_ALIGNMENT});
        }
        memcpy(expected, moved, sizeof moved);
        memmove(gc_slot_index((GcSlot *)expected, to), gc_slot_index((GcSlot *)expected, from),
                count << gc_slot_shift());
        gc_slots_move(gc_slot_index((GcSlot *)moved, to), gc_slot_index((GcSlot *)moved, from), count);
        ck_assert_mem_eq(moved, expected, sizeof moved);
    }
}

UNIT_TESTS(slot) {
    tcase_add_loop_test(tests, references_are_narrow_under_32_gb, 0, COUNT_OF(widths));
    tcase_add_loop_test(tests, the_heap_avoids_addresses_that_are_taken, 0, 3);
    tcase_add_loop_test(tests, slots_move_as_bytes_do, 0, 2);
}
