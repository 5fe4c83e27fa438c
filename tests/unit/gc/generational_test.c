/* Generational mode: cards, ageing and promotion, and the old generation's own marking. */
#include "gc/heap/cards.h"
#include "gc/mutator/requests.h"
#include "gc/policy/statistics.h"
#include "tests/unit/gc/host.h"
#include "tests/unit/unit.h"

#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#define FLAGS "ShenandoahVerify=true MaxHeapSize=32m ShenandoahImmediateThreshold=100"

enum { LIST, OTHER, REFERENCE };

static bool is_old(GcRef object) {
    return gc_age_at(gc_for_read(object).address) >= GC_AGE_OLD;
}

static void await_cycles(Mutator *self, GcScope scope, uint64_t count) {
    while (gc_statistics_cycles(scope) < count) {
        host_sleep(self, 100);
    }
}

static void run_cycle(Mutator *self, GcScope scope) {
    uint64_t before = gc_statistics_cycles(scope);
    gc_request_scope("test", scope);
    await_cycles(self, scope, before + 1);
}

static void make_old(Mutator *self, size_t root) {
    while (!is_old(self->roots[root])) {
        run_cycle(self, GC_SCOPE_YOUNG);
    }
}

static void make_list(Mutator *self, size_t root, size_t bytes) {
    for (size_t made = 0; made < bytes; made += NODE_SIZE) {
        EXPECT(push_node(self, root, 1));
    }
}

static size_t sum_of_list(Mutator *self, size_t root) {
    size_t sum = 0;
    for (GcRef node = self->roots[root]; !gc_ref_is_null(node); node = get_slot(self, node, 0)) {
        sum += (size_t)get_value(node);
    }
    return sum;
}

static Mutator *start_with_old_list(int configuration) {
    Mutator *self = host_start(configurations[configuration], FLAGS);
    make_list(self, LIST, 2 * MB);
    make_old(self, LIST);
    run_cycle(self, GC_SCOPE_YOUNG);
    return self;
}

START_TEST(a_card_keeps_a_young_object_alive_until_that_is_old) {
    Mutator *self = start_with_old_list(_i);
    GcRef young = new_node(self, 42);
    set_slot(self, self->roots[LIST], 1, young);
    ck_assert(gc_card_is_dirty(slot_in(self->roots[LIST], 1)));
    do {
        run_cycle(self, GC_SCOPE_YOUNG);
        ck_assert_int_eq(get_value(get_slot(self, self->roots[LIST], 1)), 42);
    } while (!is_old(get_slot(self, self->roots[LIST], 1)));
    run_cycle(self, GC_SCOPE_YOUNG);
    ck_assert(!gc_card_is_dirty(slot_in(self->roots[LIST], 1)));
}

START_TEST(cards_lead_into_a_humongous_array) {
    enum { LENGTH = 200000, STRIDE = 997 };
    Mutator *self = start_with_old_list(_i);
    self->roots[OTHER] = new_array(self, &layouts->references, LENGTH);
    make_old(self, OTHER);
    for (size_t i = 0; i < LENGTH; i += STRIDE) {
        GcRef young = new_node(self, (int64_t)i);
        set_slot(self, self->roots[OTHER], LENGTH - 1 - i, young);
    }
    run_cycle(self, GC_SCOPE_YOUNG);
    run_cycle(self, GC_SCOPE_YOUNG);
    for (size_t i = 0; i < LENGTH; i += STRIDE) {
        ck_assert_int_eq(get_value(get_slot(self, self->roots[OTHER], LENGTH - 1 - i)), i);
    }
}

START_TEST(an_object_ages_before_it_is_promoted) {
    Mutator *self = host_start(configurations[_i], FLAGS);
    push_node(self, LIST, 1);
    gc_collect(&self->gc);
    ck_assert_int_eq(gc_age_at(self->roots[LIST].address), GC_AGE_SURVIVOR);
    gc_collect(&self->gc);
    gc_collect(&self->gc);
    ck_assert(is_old(self->roots[LIST]));
}

START_TEST(a_dense_region_is_promoted_in_place) {
    Mutator *self = host_start(configurations[_i], FLAGS);
    make_list(self, LIST, MB);
    GcRef middle = self->roots[OTHER] = self->roots[LIST];
    make_list(self, LIST, MB);
    make_old(self, OTHER);
    ck_assert(gc_ref_same(self->roots[OTHER], middle));
}

START_TEST(a_full_region_does_not_age_while_survivors_last) {
    Mutator *self = start_with_old_list(_i);
    make_list(self, LIST, MB / 2);
    self->roots[OTHER] = self->roots[LIST];
    make_list(self, LIST, MB / 2);
    make_garbage(self, 2 * MB);
    run_cycle(self, GC_SCOPE_YOUNG);
    ck_assert(is_old(self->roots[OTHER]));
}

START_TEST(the_verifier_catches_a_missing_card) {
    Mutator *self = start_with_old_list(0);
    run_cycle(self, GC_SCOPE_YOUNG);
    GcRef young = new_node(self, 0);
    gc_slot_set(slot_in(self->roots[LIST], 1), young);
    ck_assert_ptr_nonnull(freopen("/dev/null", "w", stderr));
    gc_collect(&self->gc);
}

/* Every tenth node is of a class that dies, in regions too dense to evacuate. */
START_TEST(card_scanning_passes_over_the_dead_of_an_unloaded_class) {
    Mutator *self = host_start(configurations[_i], FLAGS);
    GcLayout *doomed = host_new_layout(layouts->node);
    for (size_t i = 0; i < 4000; i++) {
        GcRef node = new_object(self, doomed);
        set_slot(self, node, 0, self->roots[OTHER]);
        self->roots[OTHER] = node;
        make_list(self, LIST, 9 * NODE_SIZE);
    }
    make_old(self, LIST);
    self->roots[OTHER] = GC_NULL;
    gc_collect(&self->gc);
    ck_assert_int_eq(mprotect(doomed, sizeof *doomed, PROT_NONE), 0);
    GcRef young = new_node(self, 42);
    for (GcRef node = self->roots[LIST]; !gc_ref_is_null(node); node = get_slot(self, node, 0)) {
        set_slot(self, node, 1, young);
    }
    run_cycle(self, GC_SCOPE_YOUNG);
    ck_assert_int_eq(get_value(get_slot(self, self->roots[LIST], 1)), 42);
}

START_TEST(whole_cycles_take_over_where_little_dies_young) {
    enum { KEPT = 10 };
    Mutator *self = host_start(configurations[_i], "MaxHeapSize=32m");
    for (size_t turn = 0; gc_usage().cycles < 24; turn++) {
        self->roots[turn % KEPT] = GC_NULL;
        make_list(self, turn % KEPT, 3 * MB / 2);
    }
    ck_assert_uint_gt(gc_statistics_cycles(GC_SCOPE_WHOLE), 4);
}

START_TEST(a_whole_cycle_takes_over_once_most_cards_are_dirty) {
    Mutator *self = host_start(configurations[_i], "MaxHeapSize=256m");
    make_list(self, LIST, 4 * MB);
    make_old(self, LIST);
    make_list(self, OTHER, MB);
    run_cycle(self, GC_SCOPE_YOUNG);
    for (GcRef node = self->roots[LIST]; !gc_ref_is_null(node); node = get_slot(self, node, 0)) {
        set_slot(self, node, 1, node);
    }
    uint64_t cycles = gc_usage().cycles;
    uint64_t young_cycles = gc_statistics_cycles(GC_SCOPE_YOUNG);
    while (gc_usage().cycles == cycles) {
        make_garbage(self, MB / 4);
        host_sleep(self, 1000);
    }
    ck_assert_uint_eq(gc_statistics_cycles(GC_SCOPE_YOUNG), young_cycles);
}

static void let_old_referent_die(Mutator *self, GcStrength strength) {
    push_node(self, LIST, 7);
    push_node(self, LIST, 8);
    self->roots[REFERENCE] = new_object(self, &layouts->reference[strength]);
    set_slot(self, self->roots[REFERENCE], REFERENT, self->roots[LIST]);
    make_old(self, REFERENCE);
    self->roots[LIST] = GC_NULL;
    run_cycle(self, GC_SCOPE_YOUNG);
    ck_assert(!gc_has_pending_references());
    run_cycle(self, GC_SCOPE_OLD);
    ck_assert_uint_eq(gc_statistics_cycles(GC_SCOPE_WHOLE), 0);
}

START_TEST(an_old_cycle_clears_an_old_weak_reference) {
    Mutator *self = host_start(configurations[_i], FLAGS);
    let_old_referent_die(self, GC_STRENGTH_WEAK);
    ck_assert(gc_slot_is_null(slot_in(gc_for_read(self->roots[REFERENCE]), REFERENT)));
    ck_assert(gc_ref_equal(&self->gc, gc_take_pending_references(&self->gc), self->roots[REFERENCE]));
}

START_TEST(an_old_cycle_keeps_what_a_finalizer_needs) {
    Mutator *self = host_start(configurations[_i], FLAGS);
    let_old_referent_die(self, GC_STRENGTH_FINAL);
    ck_assert(gc_ref_equal(&self->gc, gc_take_pending_references(&self->gc), self->roots[REFERENCE]));
    run_cycle(self, GC_SCOPE_YOUNG);
    ck_assert_int_eq(get_value(get_slot(self, get_slot(self, self->roots[REFERENCE], REFERENT), 0)), 7);
}

static GcScope scope_to_follow;
static _Atomic bool collector_is_held;

static bool hold_collector(void) {
    host_unlink_dead = NULL;
    gc_request_scope("test", scope_to_follow);
    for (collector_is_held = true; collector_is_held;) {
        usleep(100);
    }
    return false;
}

/* Holds the collector after the young marking that begins an old one. A cycle of scope `next` will come before the old
 * markers have started. */
static void begin_old_marking(Mutator *self, GcScope next) {
    scope_to_follow = next;
    host_unlink_dead = hold_collector;
    gc_request_scope("test", GC_SCOPE_OLD);
    while (!collector_is_held) {
        host_sleep(self, 100);
    }
    ck_assert(gc_state_has(GC_OLD_MARKING) && !gc_state_has(GC_MARKING));
}

START_TEST(old_marking_sees_what_is_hidden_from_it_across_young_cycles) {
    Mutator *self = start_with_old_list(_i);
    uint64_t young_cycles = gc_statistics_cycles(GC_SCOPE_YOUNG);
    begin_old_marking(self, GC_SCOPE_YOUNG);
    push_node(self, OTHER, 1); /* the old markers never scan it */
    set_slot(self, self->roots[OTHER], 0, get_slot(self, self->roots[LIST], 0));
    set_slot(self, self->roots[LIST], 0, GC_NULL);
    collector_is_held = false;
    await_cycles(self, GC_SCOPE_OLD, 1);
    ck_assert_uint_eq(gc_statistics_cycles(GC_SCOPE_YOUNG), young_cycles + 2);
    ck_assert_uint_ge(sum_of_list(self, OTHER), 2 * MB / NODE_SIZE);
}

START_TEST(an_old_referent_can_be_revived_during_old_marking) {
    Mutator *self = start_with_old_list(_i);
    self->roots[REFERENCE] = new_object(self, &layouts->reference[GC_STRENGTH_WEAK]);
    set_slot(self, self->roots[REFERENCE], REFERENT, self->roots[LIST]);
    make_old(self, REFERENCE);
    self->roots[LIST] = GC_NULL;
    begin_old_marking(self, GC_SCOPE_YOUNG);
    push_node(self, LIST, 0);
    GcSlot *referent = slot_in(gc_for_read(self->roots[REFERENCE]), REFERENT);
    set_slot(self, self->roots[LIST], 0, gc_load_weak(&self->gc, referent, GC_STRENGTH_WEAK));
    collector_is_held = false;
    await_cycles(self, GC_SCOPE_OLD, 1);
    ck_assert(!gc_has_pending_references());
    ck_assert_uint_ge(sum_of_list(self, LIST), 2 * MB / NODE_SIZE);
}

START_TEST(a_whole_cycle_abandons_old_marking) {
    Mutator *self = start_with_old_list(_i);
    begin_old_marking(self, GC_SCOPE_WHOLE);
    collector_is_held = false;
    await_cycles(self, GC_SCOPE_WHOLE, 1);
    ck_assert(!gc_state_has(GC_OLD_MARKING) && gc_statistics_cycles(GC_SCOPE_OLD) == 0);
    run_cycle(self, GC_SCOPE_OLD);
    ck_assert_uint_ge(sum_of_list(self, LIST), 2 * MB / NODE_SIZE);
}

/* The allocation fails while the verifier waits to stop the world, which is before the cycle's first phase. */
START_TEST(old_marking_has_its_barriers_after_a_cycle_that_was_stopped_throughout) {
    Mutator *self = start_with_old_list(_i);
    gc_request_scope("test", GC_SCOPE_OLD);
    while (!self->is_armed) {
    }
    gc_await_memory(&self->gc, &(GcNeed){0});
    await_cycles(self, GC_SCOPE_OLD, 1);
    ck_assert_uint_eq(host_stop_count("ShenandoahDegeneratedGC"), 1);
    ck_assert_uint_ge(sum_of_list(self, LIST), 2 * MB / NODE_SIZE);
}

START_TEST(an_old_cycle_frees_dead_regions_and_young_ones_empty_the_sparse) {
    Mutator *self = host_start(configurations[_i], FLAGS);
    make_list(self, OTHER, 2 * MB);
    for (size_t i = 0; i < 4 * MB / NODE_SIZE; i++) {
        push_node(self, i % 8 == 0 ? LIST : OTHER, 1);
    }
    make_old(self, LIST);
    size_t sum = sum_of_list(self, LIST);
    size_t used = gc_usage().used;
    self->roots[OTHER] = GC_NULL;
    run_cycle(self, GC_SCOPE_OLD);
    ck_assert(gc_usage().used < used - MB && gc_usage().used > 3 * MB);
    unsigned cycles_that_freed = 0;
    while ((used = gc_usage().used) > MB) {
        host_sleep(self, 1000); /* a request would interrupt the rebuilding of the cards */
        run_cycle(self, GC_SCOPE_YOUNG);
        cycles_that_freed += gc_usage().used < used - MB / 4;
    }
    ck_assert_uint_ge(cycles_that_freed, 3);
    ck_assert_uint_eq(sum_of_list(self, LIST), sum);
    ck_assert_uint_eq(gc_statistics_cycles(GC_SCOPE_WHOLE), 0);
}

UNIT_TESTS(generational) {
    tcase_add_loop_test(tests, a_card_keeps_a_young_object_alive_until_that_is_old, 0, GENERATIONAL_CONFIGURATIONS);
    tcase_add_loop_test(tests, cards_lead_into_a_humongous_array, 0, GENERATIONAL_CONFIGURATIONS);
    tcase_add_loop_test(tests, an_object_ages_before_it_is_promoted, 0, 2);
    tcase_add_loop_test(tests, a_dense_region_is_promoted_in_place, 0, 2);
    tcase_add_loop_test(tests, a_full_region_does_not_age_while_survivors_last, 0, 2);
    tcase_add_test_raise_signal(tests, the_verifier_catches_a_missing_card, SIGABRT);
    tcase_add_loop_test(tests, card_scanning_passes_over_the_dead_of_an_unloaded_class, 0, 2);
    tcase_add_loop_test(tests, whole_cycles_take_over_where_little_dies_young, 0, 1);
    tcase_add_loop_test(tests, a_whole_cycle_takes_over_once_most_cards_are_dirty, 0, 1);
    tcase_add_loop_test(tests, an_old_cycle_clears_an_old_weak_reference, 0, 2);
    tcase_add_loop_test(tests, an_old_cycle_keeps_what_a_finalizer_needs, 0, 2);
    tcase_add_loop_test(tests, old_marking_sees_what_is_hidden_from_it_across_young_cycles, 0, 2);
    tcase_add_loop_test(tests, an_old_referent_can_be_revived_during_old_marking, 0, 2);
    tcase_add_loop_test(tests, a_whole_cycle_abandons_old_marking, 0, 2);
    tcase_add_loop_test(tests, old_marking_has_its_barriers_after_a_cycle_that_was_stopped_throughout, 0, 2);
    tcase_add_loop_test(tests, an_old_cycle_frees_dead_regions_and_young_ones_empty_the_sparse, 0, 2);
}
