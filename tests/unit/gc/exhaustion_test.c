/* A full heap: allocation fails only when it must, and the program goes on afterwards. */
#include "gc/policy/statistics.h"
#include "gc/space/space.h"
#include "tests/unit/gc/host.h"
#include "tests/unit/unit.h"

enum { THREADS = 4 };

static GcSlot *hoards;
static int32_t array_length;

static void fill_heap(Mutator *mutator) {
    GcSlot *hoard = gc_slot_index(hoards, mutator->index % THREADS);
    for (;;) {
        mutator->roots[1] = new_array(mutator, &layouts->bytes, array_length);
        if (gc_ref_is_null(mutator->roots[1]) || !push_node(mutator, 0, 0)) {
            return;
        }
        set_slot(mutator, mutator->roots[0], 1, mutator->roots[1]);
        gc_store(&mutator->gc, hoard, mutator->roots[0]);
    }
}

static void fill_and_recover(size_t configuration, int32_t length, size_t least_held) {
    Mutator *self = host_start(configurations[configuration], "");
    hoards = gc_root_group_add(gc_root_group_create(GC_ROOTS_STRONG), THREADS);
    array_length = length;
    host_run_threads(self, THREADS, fill_heap);
    ck_assert_uint_gt(host_stop_count("ShenandoahFullGC"), 0);
    size_t held = 0;
    for (size_t i = 0; i < THREADS; i++) {
        for (GcRef node = gc_load(&self->gc, gc_slot_index(hoards, i)); !gc_ref_is_null(node);
             node = get_slot(self, node, 0)) {
            held += (size_t)gc_array_length(get_slot(self, node, 1));
        }
        gc_store(&self->gc, gc_slot_index(hoards, i), GC_NULL);
    }
    ck_assert_uint_gt(held, least_held);
    ck_assert(!gc_ref_is_null(new_array(self, &layouts->bytes, 12 * MB)));
    make_garbage(self, 20 * MB);
}

START_TEST(small_objects_fill_the_heap) {
    fill_and_recover(_i, 1000, 13 * MB);
}

START_TEST(humongous_objects_fill_the_heap) {
    fill_and_recover(_i, 500000, 12 * MB);
}

START_TEST(a_request_beyond_the_heap_fails) {
    Mutator *self = host_start(configurations[_i], "");
    ck_assert(gc_ref_is_null(new_array(self, &layouts->references, INT32_MAX)));
    ck_assert(push_node(self, 0, 1));
}

START_TEST(a_full_collection_moves_humongous_objects_together) {
    enum { COUNT = 14, LENGTH = MB / 8 - 100 };
    Mutator *self = host_start(configurations[_i], "ShenandoahVerify=true ShenandoahProtectFromSpace=true");
    for (size_t i = 0; i < COUNT; i++) {
        self->roots[i] = new_array(self, &layouts->references, LENGTH);
        GcRef node = new_node(self, (int64_t)i);
        set_slot(self, self->roots[i], LENGTH - 1, node);
    }
    for (size_t i = 0; i < COUNT; i += 2) {
        self->roots[i] = GC_NULL;
    }
    ck_assert(!gc_ref_is_null(new_array(self, &layouts->bytes, 6 * MB)));
    for (size_t i = 1; i < COUNT; i += 2) {
        ck_assert_int_eq(get_value(get_slot(self, self->roots[i], LENGTH - 1)), i);
    }
}

START_TEST(futile_full_collections_end_in_failure) {
    Mutator *self = host_start("ShenandoahGCMode=passive", "MaxHeapSize=32m");
    while (gc_space_available() > gc_heap.region_size) {
        EXPECT(push_node(self, 0, 0));
    }
    while (!gc_ref_is_null(new_array(self, &layouts->bytes, 1000))) {
    }
    ck_assert_uint_eq(host_stop_count("ShenandoahFullGC"), 3);
}

START_TEST(full_collections_leave_the_reserve_to_emergencies) {
    enum { LENGTH = 1000, EMERGENCIES = 8 };
    Mutator *self = host_start("ShenandoahGCMode=passive", "UseGCOverheadLimit=false");
    size_t size = gc_array_size(&layouts->bytes, LENGTH);
    for (int i = 0; i < EMERGENCIES; i++) {
        while (push_node(self, 0, 0)) {
        }
        self->roots[2 + i] = gc_allocate_in_emergency(&self->gc, &layouts->bytes, size, LENGTH);
        ck_assert(!gc_ref_is_null(self->roots[2 + i]));
    }
}

START_TEST(a_thread_is_paced_before_it_hits_the_wall) {
    Mutator *self = host_start("", "");
    while (gc_usage().used < 11 * MB) {
        EXPECT(push_node(self, 0, 0));
    }
    while (gc_statistics_total(GC_TIMER_PACING_STALL) == 0) {
        make_garbage(self, MB);
    }
    ck_assert_int_eq(get_value(self->roots[0]), 0);
}

UNIT_TESTS(exhaustion) {
    tcase_add_loop_test(tests, small_objects_fill_the_heap, 0, CONFIGURATIONS);
    tcase_add_loop_test(tests, humongous_objects_fill_the_heap, 0, CONFIGURATIONS);
    tcase_add_loop_test(tests, a_request_beyond_the_heap_fails, 0, 2);
    tcase_add_loop_test(tests, a_full_collection_moves_humongous_objects_together, 0, 2);
    tcase_add_test(tests, futile_full_collections_end_in_failure);
    tcase_add_test(tests, full_collections_leave_the_reserve_to_emergencies);
    tcase_add_test(tests, a_thread_is_paced_before_it_hits_the_wall);
}
