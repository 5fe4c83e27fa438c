/* Bounds on what can hold a thread up. They are counts and sizes, never times. */
#include "gc/mutator/mutator.h"
#include "gc/mutator/requests.h"
#include "gc/policy/pacer.h"
#include "gc/policy/statistics.h"
#include "gc/space/space.h"
#include "tests/unit/gc/host.h"
#include "tests/unit/unit.h"

#include <sys/resource.h>

#define LARGE_REGIONS "MaxHeapSize=64m ShenandoahRegionSize=2m ShenandoahImmediateThreshold=100 ShenandoahVerify=true"

enum { LARGE = 300 * KB };

/* The rest of its region is garbage. */
static void make_large_array(Mutator *self, size_t root) {
    self->roots[root] = new_array(self, &layouts->references, (int32_t)(LARGE >> gc_slot_shift()));
    GcRef node = new_node(self, (int64_t)root);
    set_slot(self, self->roots[root], 0, node);
    make_garbage(self, gc_heap.region_size - LARGE);
}

START_TEST(only_the_collector_moves_a_large_object) {
    Mutator *self = host_start(configurations[_i], LARGE_REGIONS);
    make_large_array(self, 0);
    GcRef before = self->roots[0];
    gc_collect(&self->gc);
    ck_assert_int_gt(gc_statistics_total(GC_TIMER_EVACUATION), 0);
    ck_assert(gc_ref_same(self->roots[0], before));

    GcSlot *shared = gc_root_group_add(gc_root_group_create(GC_ROOTS_STRONG), 1);
    gc_store(&self->gc, shared, self->roots[0]);
    self->roots[0] = GC_NULL;
    gc_collect(&self->gc);
    GcRef after = gc_load(&self->gc, shared);
    ck_assert(!gc_ref_same(after, before));
    ck_assert_int_eq(get_value(get_slot(self, after, 0)), 0);
}

START_TEST(large_objects_that_stay_keep_little_garbage) {
    enum { COUNT = 12 };
    Mutator *self = host_start(configurations[_i], LARGE_REGIONS);
    for (size_t i = 0; i < COUNT; i++) {
        make_large_array(self, i);
    }
    gc_collect(&self->gc);
    ck_assert_uint_lt(gc_usage().used, COUNT * (size_t)LARGE + gc_heap.size / 8 + MB);
    for (size_t i = 0; i < COUNT; i++) {
        ck_assert_int_eq(get_value(get_slot(self, self->roots[i], 0)), i);
    }
}

/* Or else every young cycle would mark it, and try in vain to evacuate it. */
START_TEST(a_large_object_that_stays_turns_old) {
    Mutator *self = host_start(configurations[_i], LARGE_REGIONS);
    make_large_array(self, 0);
    GcRef array = self->roots[0];
    for (uint64_t cycle = 1; cycle <= 5; cycle++) {
        GcRef node = new_node(self, (int64_t)cycle);
        set_slot(self, self->roots[0], 1, node);
        uint64_t before = gc_statistics_cycles(GC_SCOPE_YOUNG);
        gc_request_scope("test", GC_SCOPE_YOUNG);
        while (gc_statistics_cycles(GC_SCOPE_YOUNG) == before) {
            host_sleep(self, 100);
        }
        ck_assert_int_eq(get_value(get_slot(self, self->roots[0], 0)), 0);
        ck_assert_int_eq(get_value(get_slot(self, self->roots[0], 1)), cycle);
    }
    ck_assert(gc_ref_same(self->roots[0], array));
    ck_assert_int_eq(gc_age_at(array.address), GC_AGE_OLD);
}

START_TEST(a_failed_allocation_climbs_the_ladder_once) {
    enum { REQUESTS = 10, DEGENERATED_RUNGS = 3 };
    Mutator *self = host_start(configurations[_i], "ShenandoahGCHeuristics=aggressive");
    for (int i = 0; i < REQUESTS; i++) {
        ck_assert(gc_ref_is_null(new_array(self, &layouts->bytes, 20 * MB)));
    }
    ck_assert_uint_eq(host_stop_count("ShenandoahFullGC"), REQUESTS);
    ck_assert_uint_le(host_stop_count("ShenandoahDegeneratedGC"), REQUESTS * (uintmax_t)DEGENERATED_RUNGS);
}

START_TEST(a_humongous_request_finds_its_regions_set_aside) {
    Mutator *self = host_start("", "");
    GcNeed need = {.size = 10 * MB};
    ck_assert(gc_await_memory(&self->gc, &need));
    ck_assert_ptr_nonnull(need.regions);
    ck_assert(!gc_space_has_room(need.size));
}

enum { LISTS = 12, LENGTH = 1200 };

static Mutator *reviver;

/* For a thread that is blocked meanwhile. The list is too long for a pause. */
static void revive_a_list(void) {
    static size_t revived;
    if (revived < LISTS && gc_state_has(GC_MARKING)) {
        GcSlot *referent = slot_in(get_slot(reviver, reviver->roots[0], revived++), REFERENT);
        EXPECT(get_value(gc_load_weak(&reviver->gc, referent, GC_STRENGTH_WEAK)) == LENGTH - 1);
    }
}

START_TEST(no_final_mark_does_more_than_a_little) {
    Mutator *self = host_start(configurations[_i], "ShenandoahVerify=true");
    self->roots[0] = new_array(self, &layouts->references, LISTS);
    for (size_t i = 0; i < LISTS; i++) {
        for (int64_t k = 0; k < LENGTH; k++) {
            EXPECT(push_node(self, 1, k));
        }
        GcRef reference = new_object(self, &layouts->reference[GC_STRENGTH_WEAK]);
        set_slot(self, reference, REFERENT, self->roots[1]);
        set_slot(self, self->roots[0], i, reference);
        self->roots[1] = GC_NULL;
    }
    reviver = self;
    host_before_stop = revive_a_list;
    gc_collect(&self->gc);
    ck_assert_uint_eq(host_stop_count("ShenandoahFinalMarkStartEvac"), LISTS + 1);
}

static void store_until_cycles_end(Mutator *mutator) {
    EXPECT(push_node(mutator, 0, 0));
    while (gc_statistics_cycles(GC_SCOPE_WHOLE) < 5) {
        for (int i = 0; i < GC_MARK_BUFFER_CAPACITY; i++) {
            set_slot(mutator, mutator->roots[0], 1, mutator->roots[0]);
        }
        poll(mutator);
    }
}

START_TEST(marking_ends_while_threads_store) {
    Mutator *self = host_start(configurations[_i], "ShenandoahGCHeuristics=aggressive");
    host_run_threads(self, 4, store_until_cycles_end);
    ck_assert_uint_le(host_stop_count("ShenandoahFinalMarkStartEvac"), host_stop_count("ShenandoahInitMark"));
}

/* What a marker is spared once it has nothing else to do. */
START_TEST(sifted_buffers_bring_no_marked_objects) {
    Mutator *self = host_start("ShenandoahGCMode=satb", "");
    gc_requests_close();
    GcRef node = new_node(self, 0);
    gc_state_change(GC_MARKING, 0);
    gc_thread_catch_up(&self->gc);
    gc_mark_buffers_demand_sifting();
    for (int i = 0; i < 10 * GC_MARK_BUFFER_CAPACITY; i++) {
        gc_record(&self->gc, node);
    }
    ck_assert(!gc_mark_buffers_wait(GC_MARKING));
}

START_TEST(objects_of_one_size_come_from_tlabs) {
    enum { COUNT = 2000, LENGTH = 400 };
    Mutator *self = host_start("", "");
    int from_heap = 0;
    for (int i = 0; i < COUNT; i++) {
        uint64_t before = gc_space_figures().allocated;
        new_array(self, &layouts->bytes, LENGTH);
        from_heap += gc_space_figures().allocated != before;
    }
    ck_assert_int_lt(from_heap, COUNT / 20);
}

static struct {
    _Atomic bool is_done;
    long sleeps;
} hog;

static long sleep_count(void) {
    struct rusage usage;
    getrusage(RUSAGE_THREAD, &usage);
    return usage.ru_nvcsw;
}

static void take_most_of_the_heap(Mutator *mutator) {
    long before = sleep_count();
    make_garbage(mutator, 12 * MB);
    hog.sleeps = sleep_count() - before;
    hog.is_done = true;
}

static void take_little_and_end_the_cycle(Mutator *mutator) {
    while (gc_usage().used < 7 * MB) {
        host_sleep(mutator, 1000);
    }
    host_sleep(mutator, 100000);
    make_garbage(mutator, 512 * KB);
    EXPECT(!hog.is_done && gc_statistics_total(GC_TIMER_PACING_STALL) == 0);
    gc_pacer_report(1);
}

static void play_part(Mutator *mutator) {
    (mutator->index == 1 ? take_most_of_the_heap : take_little_and_end_the_cycle)(mutator);
}

/* The test takes the place of the control thread. */
START_TEST(pacing_holds_the_hog_alone_and_wakes_it_with_credit) {
    Mutator *self = host_start("ShenandoahPacingMaxDelay=1000000", "");
    gc_requests_close();
    gc_pacer_begin_stage(0, 1, 1);
    host_run_threads(self, 2, play_part);
    ck_assert_int_lt(hog.sleeps, 50);
}

UNIT_TESTS(stall) {
    tcase_add_loop_test(tests, only_the_collector_moves_a_large_object, 0, CONCURRENT_CONFIGURATIONS);
    tcase_add_loop_test(tests, large_objects_that_stay_keep_little_garbage, 0, 2);
    tcase_add_loop_test(tests, a_large_object_that_stays_turns_old, 0, GENERATIONAL_CONFIGURATIONS);
    tcase_add_loop_test(tests, a_failed_allocation_climbs_the_ladder_once, 0, CONCURRENT_CONFIGURATIONS);
    tcase_add_test(tests, a_humongous_request_finds_its_regions_set_aside);
    tcase_add_loop_test(tests, no_final_mark_does_more_than_a_little, 0, CONCURRENT_CONFIGURATIONS);
    tcase_add_loop_test(tests, marking_ends_while_threads_store, 5, 7);
    tcase_add_test(tests, sifted_buffers_bring_no_marked_objects);
    tcase_add_test(tests, objects_of_one_size_come_from_tlabs);
    tcase_add_test(tests, pacing_holds_the_hog_alone_and_wakes_it_with_credit);
}
