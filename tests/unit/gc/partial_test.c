/* Partial cycles: what they leave alone, what they must not miss, and when a whole cycle takes over. */
#include "gc/heap/connections.h"
#include "gc/space/space.h"
#include "tests/unit/gc/host.h"
#include "tests/unit/unit.h"

#include <signal.h>
#include <stdio.h>

#define PARTIAL "ShenandoahGCMode=partial ShenandoahVerify=true MaxHeapSize=32m "

enum { OLD };

/* The garbage shows the policy that young regions are worth collecting. */
static void make_old_list(Mutator *self) {
    while (gc_usage().used < 2 * MB) {
        EXPECT(push_node(self, OLD, 0));
    }
    for (int i = 0; i < 2; i++) {
        make_garbage(self, 4 * MB);
        gc_collect(&self->gc);
    }
}

static void await_partial_cycle(Mutator *self) {
    unsigned partials = host_stop_count("ShenandoahFinalPartial");
    unsigned wholes = host_stop_count("ShenandoahInitMark");
    while (host_stop_count("ShenandoahFinalPartial") == partials) {
        make_garbage(self, 64 * KB);
        host_sleep(self, 100);
    }
    ck_assert_uint_eq(host_stop_count("ShenandoahInitMark"), wholes);
    while (gc_usage().cycles < partials + wholes + 1) {
        host_sleep(self, 100);
    }
}

static GcRef last_node(Mutator *self) {
    GcRef node = self->roots[OLD];
    for (GcRef next; !gc_ref_is_null(next = get_slot(self, node, 0));) {
        node = next;
    }
    return node;
}

START_TEST(an_old_object_keeps_a_young_one_alive_and_follows_it) {
    Mutator *self = host_start(configurations[_i], PARTIAL);
    make_old_list(self);
    make_garbage(self, MB);
    GcRef young = new_node(self, 42);
    set_slot(self, last_node(self), 1, young);
    await_partial_cycle(self);

    GcRef moved = get_slot(self, last_node(self), 1);
    ck_assert(!gc_ref_same(moved, young));
    ck_assert_int_eq(get_value(moved), 42);
    const GcRegion *old_region = gc_region_at(last_node(self).address);
    ck_assert(old_region->is_spared && gc_is_connected(old_region, gc_region_at(moved.address)));
    ck_assert_uint_lt(gc_usage().used, 8 * MB);
}

START_TEST(a_connection_that_has_gone_is_forgotten) {
    Mutator *self = host_start(PARTIAL, "");
    make_old_list(self);
    make_garbage(self, MB);
    GcRef young = new_node(self, 0);
    const GcRegion *old_region = gc_region_at(last_node(self).address);
    set_slot(self, last_node(self), 1, young);
    set_slot(self, last_node(self), 1, GC_NULL);
    ck_assert(gc_is_connected(old_region, gc_region_at(young.address)));
    await_partial_cycle(self);
    ck_assert(!gc_is_connected(old_region, gc_region_at(young.address)));
}

START_TEST(a_whole_cycle_takes_over_when_the_young_survive) {
    Mutator *self = host_start(PARTIAL, "");
    while (gc_usage().cycles == 0) {
        for (int i = 0; i < 1000; i++) {
            EXPECT(push_node(self, OLD, 0));
        }
        host_sleep(self, gc_usage().used < 14 * MB ? 0 : 2000);
    }
    self->roots[OLD] = GC_NULL;
    while (gc_usage().cycles == 1) {
        make_garbage(self, 64 * KB);
        host_sleep(self, 100);
    }
    ck_assert_uint_eq(host_stop_count("ShenandoahInitPartial"), 1);
}

START_TEST(the_verifier_catches_a_missing_connection) {
    Mutator *self = host_start(PARTIAL, "");
    make_old_list(self);
    make_garbage(self, MB);
    GcRef young = new_node(self, 0);
    gc_slot_set(slot_in(last_node(self), 1), young);
    ck_assert_ptr_nonnull(freopen("/dev/null", "w", stderr));
    gc_collect(&self->gc);
}

START_TEST(the_matrix_is_under_a_hundredth_of_the_heap) {
    static const char *const sizes[] = {"MaxHeapSize=1g", "MaxHeapSize=2047m", "MaxHeapSize=4095m"};
    host_start("ShenandoahGCMode=partial", sizes[_i]);
    ck_assert_uint_lt(gc_heap.region_count * gc_config.connection_stride, gc_heap.size / 100);
}

UNIT_TESTS(partial) {
    tcase_add_loop_test(tests, an_old_object_keeps_a_young_one_alive_and_follows_it, 0, 2);
    tcase_add_test(tests, a_connection_that_has_gone_is_forgotten);
    tcase_add_test(tests, a_whole_cycle_takes_over_when_the_young_survive);
    tcase_add_test_raise_signal(tests, the_verifier_catches_a_missing_connection, SIGABRT);
    tcase_add_loop_test(tests, the_matrix_is_under_a_hundredth_of_the_heap, 0, 3);
}
