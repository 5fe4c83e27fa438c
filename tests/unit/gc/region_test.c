/* The region state machine, and where the allocator puts things. */
#include "gc/space/space.h"
#include "tests/unit/gc/host.h"
#include "tests/unit/unit.h"

#include <signal.h>
#include <stdio.h>

#define QUIET "ShenandoahGCMode=passive"

START_TEST(the_machine_has_exactly_its_edges) {
    /* Rows and columns are free, regular, humongous start, humongous tail, chosen and evacuated. */
    static const char *const edges[GC_REGION_STATE_COUNT] = {".xxx..", "x...x.", "x.....",
                                                             "x.....", ".x...x", "xx...."};
    for (GcRegionState from = 0; from < GC_REGION_STATE_COUNT; from++) {
        for (GcRegionState to = 0; to < GC_REGION_STATE_COUNT; to++) {
            ck_assert_int_eq(gc_region_may_become(from, to), edges[from][to] == 'x');
        }
    }
}

START_TEST(a_chosen_region_cannot_be_freed) {
    GcRegion region = {0};
    gc_region_become(&region, GC_REGION_REGULAR);
    gc_region_become(&region, GC_REGION_CHOSEN);
    ck_assert_ptr_nonnull(freopen("/dev/null", "w", stderr));
    gc_region_become(&region, GC_REGION_FREE);
}

START_TEST(small_objects_start_at_the_bottom_and_humongous_ones_at_the_top) {
    Mutator *self = host_start(QUIET, "");
    ck_assert_uint_eq(gc_region_index_at(new_node(self, 0).address), 0);
    GcRegion *start = gc_region_at(new_array(self, &layouts->bytes, (int32_t)(2 * gc_heap.region_size)).address);
    ck_assert_uint_eq(gc_region_index(start), gc_heap.region_count - 3);
    ck_assert_int_eq(start[0].state, GC_REGION_HUMONGOUS_START);
    ck_assert_int_eq(start[2].state, GC_REGION_HUMONGOUS_TAIL);
}

START_TEST(only_copies_get_the_reserve) {
    host_start(QUIET, "ShenandoahEvacReserve=25");
    size_t counts[2] = {0};
    GcBlock block;
    for (GcAge age = GC_AGE_NEW; age <= GC_AGE_SURVIVOR; age++) {
        while (gc_space_take(age, gc_heap.region_size, gc_heap.region_size, &block)) {
            counts[age]++;
        }
    }
    ck_assert_uint_eq(counts[GC_AGE_NEW], 48);
    ck_assert_uint_eq(counts[GC_AGE_SURVIVOR], 16);
}

START_TEST(copies_use_up_the_reserve_before_the_share_of_mutators) {
    host_start(QUIET, "ShenandoahEvacReserve=25");
    GcBlock block;
    for (size_t copied = 1; copied <= 20; copied++) {
        ck_assert(gc_space_take(GC_AGE_SURVIVOR, gc_heap.region_size, gc_heap.region_size, &block));
        ck_assert_uint_eq(gc_space_available() / gc_heap.region_size, copied <= 16 ? 48 : 64 - copied);
    }
    gc_space_restore_reserve();
    ck_assert_uint_eq(gc_space_available() / gc_heap.region_size, 64 - 20 - 16);
}

START_TEST(a_warm_region_is_taken_before_a_lower_cold_one) {
    host_start(QUIET, "InitialHeapSize=256k MinHeapSize=0");
    GcBlock block;
    for (int i = 0; i < 2; i++) {
        ck_assert(gc_space_take(GC_AGE_NEW, gc_heap.region_size, gc_heap.region_size, &block));
    }
    for (int i = 0; i < 2; i++) {
        gc_space_lock();
        gc_space_free(&gc_heap.regions[i]);
        gc_space_unlock();
        ck_assert(i == 1 || gc_space_uncommit(INT64_MAX, 0) == gc_heap.region_size);
    }
    ck_assert(gc_space_take(GC_AGE_NEW, 8, 64, &block));
    ck_assert_uint_eq(gc_region_index_at(block.start), 1);
    ck_assert_ptr_eq(block.zero_from, block.end);
}

START_TEST(a_thread_knows_how_much_it_allocated) {
    Mutator *self = host_start(configurations[_i], "");
    for (int i = 0; i < 100000; i++) {
        new_node(self, i);
    }
    gc_collect(&self->gc);
    new_array(self, &layouts->bytes, MB);
    ck_assert_uint_eq(gc_thread_allocated_bytes(&self->gc),
                      100000 * NODE_SIZE + layouts->bytes.data_offset + MB + 100001 * gc_config.prefix_size);
}

UNIT_TESTS(region) {
    tcase_add_test(tests, the_machine_has_exactly_its_edges);
    tcase_add_test_raise_signal(tests, a_chosen_region_cannot_be_freed, SIGABRT);
    tcase_add_test(tests, small_objects_start_at_the_bottom_and_humongous_ones_at_the_top);
    tcase_add_test(tests, only_copies_get_the_reserve);
    tcase_add_test(tests, copies_use_up_the_reserve_before_the_share_of_mutators);
    tcase_add_test(tests, a_warm_region_is_taken_before_a_lower_cold_one);
    tcase_add_loop_test(tests, a_thread_knows_how_much_it_allocated, 0, 2);
}
