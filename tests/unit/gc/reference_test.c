/* References of each strength, weak roots, and traced groups. */
#include "gc/state/state.h"
#include "tests/unit/gc/host.h"
#include "tests/unit/unit.h"

#include <malloc.h>
#include <string.h>

#define FLAGS "ShenandoahVerify=true ShenandoahImmediateThreshold=100 ShenandoahGarbageThreshold=0 "

enum { OBJECT = ROOT_COUNT - 1 };

/* Puts a reference to the object in root OBJECT into another root. */
static void refer(Mutator *self, size_t root, GcStrength strength) {
    self->roots[root] = new_object(self, &layouts->reference[strength]);
    set_slot(self, self->roots[root], REFERENT, self->roots[OBJECT]);
}

static GcRef referent(Mutator *self, size_t root) {
    GcRef reference = self->roots[root];
    return gc_load_weak(&self->gc, slot_in(gc_for_read(reference), REFERENT), gc_layout_of(reference)->strength);
}

/* Collects, and returns the roots whose references became pending, as bits. */
static unsigned collect(Mutator *self) {
    gc_collect(&self->gc);
    unsigned pending = 0;
    for (GcRef next = gc_take_pending_references(&self->gc); !gc_ref_is_null(next);) {
        GcRef reference = next;
        next = get_slot(self, reference, REFERENCE_DISCOVERED);
        set_slot(self, reference, REFERENCE_DISCOVERED, GC_NULL);
        size_t root = 0;
        while (root < ROOT_COUNT && !gc_ref_equal(&self->gc, reference, self->roots[root])) {
            root++;
        }
        pending |= 1U << root;
    }
    return pending;
}

START_TEST(strengths_let_go_in_order) {
    enum { WEAK, FINAL, PHANTOM };
    Mutator *self = host_start(configurations[_i], FLAGS);
    GcSlot *weak_root = gc_root_group_add(gc_root_group_create(GC_ROOTS_WEAK), 1);
    push_node(self, OBJECT, 1);
    push_node(self, OBJECT, 2);
    refer(self, WEAK, GC_STRENGTH_WEAK);
    refer(self, FINAL, GC_STRENGTH_FINAL);
    refer(self, PHANTOM, GC_STRENGTH_PHANTOM);
    gc_store(&self->gc, weak_root, self->roots[OBJECT]);
    ck_assert_uint_eq(collect(self), 0);
    ck_assert(gc_ref_equal(&self->gc, referent(self, WEAK), self->roots[OBJECT]));

    self->roots[OBJECT] = GC_NULL;
    ck_assert_uint_eq(collect(self), 1U << WEAK | 1U << FINAL);
    ck_assert(gc_ref_is_null(referent(self, WEAK)) && !gc_weak_slot_is_dead(weak_root));
    /* Until the finalizer has run, the object and what it reaches are whole. */
    ck_assert_uint_eq(collect(self), 0);
    ck_assert_int_eq(get_value(get_slot(self, get_slot(self, self->roots[FINAL], REFERENT), 0)), 1);

    set_slot(self, self->roots[FINAL], REFERENT, GC_NULL);
    ck_assert_uint_eq(collect(self), 1U << PHANTOM);
    ck_assert(gc_weak_slot_is_dead(weak_root) && gc_slot_is_null(weak_root));
}

START_TEST(an_unreachable_reference_is_not_enqueued) {
    Mutator *self = host_start(configurations[_i], FLAGS);
    push_node(self, OBJECT, 1);
    refer(self, 0, GC_STRENGTH_WEAK);
    self->roots[0] = self->roots[OBJECT] = GC_NULL;
    ck_assert_uint_eq(collect(self), 0);
}

START_TEST(a_soft_reference_lasts_by_its_last_use) {
    enum { USED, UNUSED_FOR_LONG };
    Mutator *self = host_start(configurations[_i], FLAGS);
    for (size_t root = USED; root <= UNUSED_FOR_LONG; root++) {
        self->roots[OBJECT] = new_node(self, 5);
        refer(self, root, GC_STRENGTH_SOFT);
        add_to_value(self, self->roots[root], root == USED ? INT64_MAX / 2 : -INT32_MAX);
    }
    self->roots[OBJECT] = GC_NULL;
    ck_assert_uint_eq(collect(self), 1U << UNUSED_FOR_LONG);
    ck_assert_int_eq(get_value(referent(self, USED)), 5);
}

START_TEST(soft_references_alone_never_fill_the_heap) {
    Mutator *self = host_start(configurations[_i], "");
    for (int i = 0; i < 600; i++) {
        self->roots[OBJECT] = new_array(self, &layouts->bytes, i % 50 == 0 ? 600000 : 60000);
        EXPECT(!gc_ref_is_null(self->roots[OBJECT]));
        refer(self, 1, GC_STRENGTH_SOFT);
        add_to_value(self, self->roots[1], INT64_MAX / 2);
        EXPECT(push_node(self, 0, i));
        set_slot(self, self->roots[0], 1, self->roots[1]);
    }
    ck_assert_uint_gt(host_stop_count("ShenandoahFullGC"), 0);
}

/* Each cycle leaves a finalizable chain for this thread to revive through a weak root while marking runs. */
START_TEST(a_finalizable_object_can_be_revived_at_any_moment) {
    enum { CHAIN = 3000 };
    Mutator *self = host_start(configurations[_i], "ShenandoahVerify=true ShenandoahGCHeuristics=aggressive");
    GcSlot *weak_root = gc_root_group_add(gc_root_group_create(GC_ROOTS_WEAK), 1);
    for (int round = 0; round < 12; round++) {
        for (int i = 0; i < CHAIN; i++) {
            EXPECT(push_node(self, OBJECT, i));
        }
        refer(self, 0, GC_STRENGTH_FINAL);
        gc_store(&self->gc, weak_root, self->roots[OBJECT]);
        self->roots[OBJECT] = GC_NULL;
        for (int state = 0; state < 2; state++) {
            while (gc_thread_state_has(&self->gc, GC_MARKING) != state) {
                host_sleep(self, 1);
            }
        }
        host_sleep(self, random_below(self, 100));
        self->roots[1] = gc_load_weak(&self->gc, weak_root, GC_STRENGTH_PHANTOM);
        self->roots[0] = GC_NULL;
        collect(self);
        int64_t length = 0;
        for (GcRef node = self->roots[1]; !gc_ref_is_null(node); node = get_slot(self, node, 0)) {
            length++;
        }
        ck_assert_int_eq(length, CHAIN);
    }
}

enum { BY_LAYOUT, BY_FIELD, BY_FRAME, BY_OTHER_GROUP, GROUP_COUNT };
static GcRootGroup *groups[GROUP_COUNT];
static _Atomic unsigned released;

static bool any_group_is_dead(void) {
    bool any = false;
    for (size_t i = 0; i < GROUP_COUNT; i++) {
        any |= groups[i] != NULL && gc_root_group_is_dead(groups[i]);
    }
    return any;
}

static void release_dead_groups(void) {
    for (size_t i = 0; i < GROUP_COUNT; i++) {
        if (groups[i] != NULL && gc_root_group_is_dead(groups[i])) {
            gc_root_group_destroy(groups[i]);
            groups[i] = NULL;
            released |= 1U << i;
        }
    }
}

static GcRef new_instance_of(Mutator *self, GcRootGroup *group) {
    GcLayout *layout = host_new_layout(layouts->node);
    layout->owner = group;
    return new_object(self, layout);
}

static void make_groups(Mutator *self, GcSlot *slots[GROUP_COUNT]) {
    for (size_t i = 0; i < GROUP_COUNT; i++) {
        groups[i] = gc_root_group_create(GC_ROOTS_TRACED);
        slots[i] = gc_root_group_add(groups[i], 2);
        /* A group's own objects point back at it, as a class's statics do. */
        GcRef node = new_instance_of(self, groups[i]);
        add_to_value(self, node, (int64_t)i);
        gc_store(&self->gc, slots[i], node);
    }
    self->roots[BY_LAYOUT] = new_instance_of(self, groups[BY_LAYOUT]);
    self->roots[BY_FIELD] = new_object(self, &layouts->group_holder);
    add_to_value(self, self->roots[BY_FIELD], (int64_t)(uintptr_t)groups[BY_FIELD]);
    self->running_group = groups[BY_FRAME];
    GcRef other = new_instance_of(self, groups[BY_OTHER_GROUP]);
    gc_store(&self->gc, gc_slot_index(slots[BY_FRAME], 1), other);
    host_unlink_dead = any_group_is_dead;
    host_release_dead = release_dead_groups;
}

static void release_later(void) {}

/* The VM leaves that to its compiler's thread if a compilation is under way. */
START_TEST(a_dead_group_may_be_destroyed_while_later_cycles_run) {
    Mutator *self = host_start(configurations[_i], FLAGS);
    GcSlot *slots[GROUP_COUNT];
    make_groups(self, slots);
    host_release_dead = release_later;
    self->roots[BY_LAYOUT] = GC_NULL;
    collect(self);
    collect(self);
    GcRootGroup *dead = groups[BY_LAYOUT];
    ck_assert(gc_root_group_is_dead(dead));
    host_unlink_dead = NULL;
    memset(dead, 0xff, malloc_usable_size(dead)); /* as its next owner might */
    collect(self);
    ck_assert_int_eq(get_value(gc_load(&self->gc, slots[BY_FIELD])), BY_FIELD);
}

START_TEST(a_traced_group_lives_while_something_reaches_it) {
    Mutator *self = host_start(configurations[_i], FLAGS);
    GcSlot *slots[GROUP_COUNT];
    make_groups(self, slots);
    collect(self);
    collect(self);
    ck_assert_uint_eq(released, 0);
    for (size_t i = 0; i < GROUP_COUNT; i++) {
        ck_assert_int_eq(get_value(gc_load(&self->gc, slots[i])), i);
    }
    self->roots[BY_LAYOUT] = GC_NULL;
    collect(self);
    ck_assert_uint_eq(released, 1U << BY_LAYOUT);
    self->roots[BY_FIELD] = GC_NULL;
    collect(self);
    ck_assert_uint_eq(released, 1U << BY_LAYOUT | 1U << BY_FIELD);
    self->running_group = NULL;
    collect(self);
    ck_assert_uint_eq(released, (1U << GROUP_COUNT) - 1);
}

START_TEST(without_class_unloading_no_group_dies) {
    Mutator *self = host_start("ClassUnloading=false", FLAGS);
    GcSlot *slots[GROUP_COUNT];
    make_groups(self, slots);
    self->roots[BY_LAYOUT] = GC_NULL;
    collect(self);
    ck_assert_uint_eq(released, 0);
    ck_assert_int_eq(get_value(gc_load(&self->gc, slots[BY_LAYOUT])), BY_LAYOUT);
}

START_TEST(a_released_slot_is_handed_out_again) {
    host_start("", "");
    GcRootGroup *group = gc_root_group_create(GC_ROOTS_STRONG);
    GcSlot *slot = gc_root_group_add(group, 1);
    gc_root_group_release(group, slot);
    ck_assert_ptr_ne(gc_root_group_add(group, 2), slot);
    ck_assert_ptr_eq(gc_root_group_add(group, 1), slot);
}

UNIT_TESTS(reference) {
    tcase_add_loop_test(tests, strengths_let_go_in_order, 0, CONFIGURATIONS);
    tcase_add_loop_test(tests, an_unreachable_reference_is_not_enqueued, 0, 2);
    tcase_add_loop_test(tests, a_soft_reference_lasts_by_its_last_use, 0, 2);
    tcase_add_loop_test(tests, soft_references_alone_never_fill_the_heap, 0, CONFIGURATIONS);
    tcase_add_loop_test(tests, a_finalizable_object_can_be_revived_at_any_moment, 0, CONCURRENT_CONFIGURATIONS);
    tcase_add_loop_test(tests, a_traced_group_lives_while_something_reaches_it, 0, CONFIGURATIONS);
    tcase_add_loop_test(tests, a_dead_group_may_be_destroyed_while_later_cycles_run, 0, CONFIGURATIONS);
    tcase_add_test(tests, without_class_unloading_no_group_dies);
    tcase_add_test(tests, a_released_slot_is_handed_out_again);
}
