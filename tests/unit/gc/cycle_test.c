/* Whole cycles: what moves, what is freed, what each trigger does, and what the checking flags catch. */
#include "gc/policy/statistics.h"
#include "gc/space/space.h"
#include "gc/state/state.h"
#include "tests/unit/gc/host.h"
#include "tests/unit/unit.h"

#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>

#define VERIFY "ShenandoahVerify=true "
#define NO_SHORTCUT "ShenandoahImmediateThreshold=100 "

/* The nodes lie among garbage, so their regions are worth evacuating. */
static void build_sparse_list(Mutator *self, size_t root, int64_t length) {
    for (int64_t i = 0; i < length; i++) {
        EXPECT(push_node(self, root, i));
        make_garbage(self, 1);
    }
}

static GcRef check_list(Mutator *self, size_t root, int64_t length) {
    GcRef last = GC_NULL;
    for (GcRef node = self->roots[root]; !gc_ref_is_null(node); node = get_slot(self, node, 0)) {
        EXPECT(get_value(node) == --length);
        last = node;
    }
    EXPECT(length == 0);
    return gc_for_read(last);
}

START_TEST(a_cycle_moves_the_living_and_frees_the_rest) {
    Mutator *self = host_start(configurations[_i], VERIFY NO_SHORTCUT);
    make_garbage(self, 1);
    build_sparse_list(self, 0, 2000);
    self->roots[1] = check_list(self, 0, 2000);
    GcRef before = self->roots[1];
    make_garbage(self, MB);
    gc_collect(&self->gc);
    ck_assert(gc_ref_same(check_list(self, 0, 2000), self->roots[1]));
    ck_assert(!gc_ref_same(self->roots[1], before));
    ck_assert_uint_lt(gc_usage().used, 256 * KB);
}

START_TEST(a_concurrent_cycle_has_two_pauses) {
    Mutator *self = host_start(configurations[_i], NO_SHORTCUT);
    build_sparse_list(self, 0, 1000);
    gc_collect(&self->gc);
    ck_assert_uint_eq(gc_usage().cycles, 1);
    ck_assert_uint_eq(gc_usage().pauses, 2);
    GcEvent event;
    ck_assert(gc_read_event(true, 2, &event) && !gc_read_event(true, 3, &event));
    ck_assert_str_eq(event.name, "Pause Final Mark");
    ck_assert_str_eq(event.cause, "System.gc()");
    ck_assert_int_gt(gc_statistics_total(GC_TIMER_UPDATE_REFS), 0);
}

START_TEST(dead_regions_are_freed_without_evacuation) {
    Mutator *self = host_start(configurations[_i], VERIFY);
    self->roots[0] = new_node(self, 7);
    GcRef before = self->roots[0];
    make_garbage(self, 2 * MB);
    new_array(self, &layouts->references, MB / 8);
    gc_collect(&self->gc);
    ck_assert(gc_ref_same(self->roots[0], before));
    ck_assert_uint_le(gc_usage().used, gc_heap.region_size);
    ck_assert_int_eq(gc_statistics_total(GC_TIMER_EVACUATION), 0);
}

static void await_cycles(Mutator *self, uint64_t count) {
    while (gc_usage().cycles < count) {
        host_sleep(self, 1000);
    }
}

START_TEST(piggyback_leaves_the_update_to_the_next_marking) {
    Mutator *self = host_start(configurations[_i], VERIFY NO_SHORTCUT "ShenandoahUpdateRefs=piggyback");
    build_sparse_list(self, 0, 2000);
    gc_request_cycle("test");
    await_cycles(self, 1);
    ck_assert(gc_state_has(GC_FORWARDED));
    ck_assert_uint_gt(gc_usage().used, MB);
    gc_request_cycle("test");
    await_cycles(self, 2);
    ck_assert_uint_lt(gc_usage().used, MB);
    ck_assert_int_eq(gc_statistics_total(GC_TIMER_UPDATE_REFS), 0);
    check_list(self, 0, 2000);
}

START_TEST(a_humongous_array_stays_put_while_its_elements_move) {
    enum { LENGTH = 100003, STEP = 50 };
    Mutator *self = host_start(configurations[_i], VERIFY NO_SHORTCUT "ConcGCThreads=2");
    self->roots[0] = new_array(self, &layouts->references, LENGTH);
    GcRef before = self->roots[0];
    for (int i = LENGTH - 1; i >= 0; i -= STEP) {
        make_garbage(self, 1);
        GcRef node = new_node(self, i);
        set_slot(self, self->roots[0], (size_t)i, node);
    }
    gc_collect(&self->gc);
    ck_assert(gc_ref_same(self->roots[0], before));
    for (int i = LENGTH - 1; i >= 0; i -= STEP) {
        EXPECT(get_value(get_slot(self, self->roots[0], (size_t)i)) == i);
    }
}

START_TEST(a_pinned_object_stays_and_holds_up_nothing) {
    Mutator *self = host_start(configurations[_i], VERIFY NO_SHORTCUT);
    build_sparse_list(self, 0, 2000);
    self->roots[1] = self->roots[0];
    GcRef pinned = gc_pin(&self->gc, self->roots[1]);
    gc_collect(&self->gc);
    gc_collect(&self->gc);
    ck_assert(gc_ref_same(self->roots[1], pinned));
    check_list(self, 0, 2000);
    gc_unpin(&self->gc, self->roots[1]);
    make_garbage(self, MB);
    gc_collect(&self->gc);
    ck_assert(!gc_ref_same(self->roots[1], pinned));
}

static const char *const heuristics[] = {"ShenandoahGCHeuristics=adaptive", "ShenandoahGCHeuristics=static",
                                         "ShenandoahGCHeuristics=compact", "ShenandoahGCHeuristics=aggressive"};

START_TEST(each_heuristic_starts_a_cycle_before_the_heap_is_full) {
    Mutator *self = host_start(heuristics[_i], "");
    make_garbage(self, 13 * MB);
    await_cycles(self, 1);
    ck_assert_uint_ge(host_stop_count("ShenandoahInitMark"), 1);
}

START_TEST(a_huge_heap_is_collected_before_it_grows_far) {
    Mutator *self = host_start("MaxHeapSize=4g InitialHeapSize=40m", "");
    while (gc_usage().used < 56 * MB && gc_usage().cycles == 0) {
        make_garbage(self, MB);
        host_sleep(self, 1000); /* lets the memory ahead be touched, which must not count as growth */
    }
    await_cycles(self, 1);
    ck_assert_uint_lt(gc_usage().committed, 80 * MB);
}

START_TEST(the_soft_maximum_starts_cycles_but_is_no_limit) {
    Mutator *self = host_start("MaxHeapSize=256m SoftMaxHeapSize=8m", "ShenandoahGCHeuristics=static");
    make_garbage(self, 8 * MB);
    await_cycles(self, 1);
    ck_assert(!gc_ref_is_null(new_array(self, &layouts->bytes, 64 * MB)));
}

static size_t resident_bytes(const char *start, size_t size) {
    static unsigned char pages[16 * MB / (4 * KB)];
    EXPECT(size <= 16 * MB && mincore((void *)start, size, pages) == 0);
    size_t count = 0;
    for (size_t i = 0; i < size / (4 * KB); i++) {
        count += pages[i] & 1;
    }
    return count * 4 * KB;
}

START_TEST(an_idle_heap_is_collected_and_given_back) {
    Mutator *self = host_start("ShenandoahGuaranteedGCInterval=20 ShenandoahUncommitDelay=20",
                               "InitialHeapSize=1m UseTransparentHugePages=false");
    while (gc_usage().used < 8 * MB) {
        EXPECT(push_node(self, 0, 1));
    }
    ck_assert_uint_gt(resident_bytes(gc_heap.base, gc_heap.size), 6 * MB);
    self->roots[0] = GC_NULL;
    while (gc_usage().committed > MB) {
        host_sleep(self, 1000);
    }
    ck_assert_uint_eq(gc_usage().committed, MB);
    ck_assert_uint_le(resident_bytes(gc_heap.base, gc_heap.size), MB);
    make_garbage(self, 8 * MB);
}

#ifndef __SANITIZE_THREAD__ /* which leaves too little address space */
START_TEST(a_terabyte_heap_costs_what_is_used) {
    Mutator *self = host_start("MaxHeapSize=1t", NO_SHORTCUT);
    build_sparse_list(self, 0, 100);
    ck_assert_uint_lt(resident_bytes((char *)gc_heap.regions, gc_heap.region_count * sizeof(GcRegion)), 16 * KB);
    ck_assert_uint_lt(resident_bytes(gc_heap.base, 16 * MB), MB);
    gc_collect(&self->gc);
    check_list(self, 0, 100);
}
#endif

static void silence(void) {
    ck_assert_ptr_nonnull(freopen("/dev/null", "w", stderr));
}

START_TEST(the_verifier_catches_a_stale_reference) {
    Mutator *self = host_start(configurations[_i], VERIFY NO_SHORTCUT);
    build_sparse_list(self, 0, 2000);
    GcRef stale = check_list(self, 0, 2000);
    gc_collect(&self->gc);
    set_slot(self, self->roots[0], 1, stale);
    silence();
    gc_collect(&self->gc);
}

START_TEST(protection_catches_a_write_to_from_space) {
    Mutator *self = host_start("ShenandoahProtectFromSpace=true ShenandoahUpdateRefs=piggyback", NO_SHORTCUT);
    build_sparse_list(self, 0, 2000);
    GcRef old_copy = check_list(self, 0, 2000);
    gc_request_cycle("test");
    await_cycles(self, 1);
    ck_assert_int_eq(add_to_value(self, old_copy, 1), 0);
    ck_assert_int_eq(get_value(old_copy), 1);
    signal(SIGSEGV, SIG_DFL);
    *(volatile int64_t *)(old_copy.address + NODE_VALUE) = 2;
}

UNIT_TESTS(cycle) {
    tcase_add_loop_test(tests, a_cycle_moves_the_living_and_frees_the_rest, 0, CONFIGURATIONS);
    tcase_add_loop_test(tests, a_concurrent_cycle_has_two_pauses, 0, CONCURRENT_CONFIGURATIONS);
    tcase_add_loop_test(tests, dead_regions_are_freed_without_evacuation, 0, CONCURRENT_CONFIGURATIONS);
    tcase_add_loop_test(tests, piggyback_leaves_the_update_to_the_next_marking, GENERATIONAL_CONFIGURATIONS,
                        GENERATIONAL_CONFIGURATIONS + 4);
    tcase_add_loop_test(tests, a_humongous_array_stays_put_while_its_elements_move, 0, CONFIGURATIONS);
    tcase_add_loop_test(tests, a_pinned_object_stays_and_holds_up_nothing, 0, CONFIGURATIONS);
    tcase_add_loop_test(tests, each_heuristic_starts_a_cycle_before_the_heap_is_full, 0, COUNT_OF(heuristics));
    tcase_add_test(tests, a_huge_heap_is_collected_before_it_grows_far);
    tcase_add_test(tests, the_soft_maximum_starts_cycles_but_is_no_limit);
    tcase_add_test(tests, an_idle_heap_is_collected_and_given_back);
#ifndef __SANITIZE_THREAD__
    tcase_add_test(tests, a_terabyte_heap_costs_what_is_used);
#endif
    tcase_add_loop_test_raise_signal(tests, the_verifier_catches_a_stale_reference, SIGABRT, 0, 2);
    tcase_add_test_raise_signal(tests, protection_catches_a_write_to_from_space, SIGSEGV);
}
