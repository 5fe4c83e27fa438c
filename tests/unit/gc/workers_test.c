/* The phases that workers share, and how many workers there are. */
#include "gc/mark/marker.h"
#include "gc/policy/staffing.h"
#include "gc/settings/settings.h"
#include "gc/space/open.h"
#include "gc/space/space.h"
#include "gc/work/workers.h"
#include "tests/unit/gc/host.h"
#include "tests/unit/unit.h"

#include <sched.h>

#define SEVERAL "ShenandoahVerify=true ConcGCThreads=5 ParallelGCThreads=7 "
#define MOVING "ShenandoahImmediateThreshold=100 ShenandoahGarbageThreshold=0 "

enum { ITEMS = 1000, WORKERS = 9, OBJECT = ROOT_COUNT - 1 };

static _Atomic unsigned visits[ITEMS], arrived;

/* The first items end only once every worker has one. */
static void visit_together(unsigned worker, size_t index, void *has_arrived) {
    visits[index]++;
    arrived += !((bool *)has_arrived)[worker];
    ((bool *)has_arrived)[worker] = true;
    while (arrived < WORKERS) {
        sched_yield();
    }
}

START_TEST(a_loop_reaches_every_worker_and_each_item_once) {
    gc_cycle.worker_count = gc_workers_prepare(WORKERS);
    bool has_arrived[WORKERS] = {0};
    gc_share_out(ITEMS, ITEMS, visit_together, has_arrived);
    for (size_t i = 0; i < ITEMS; i++) {
        ck_assert_uint_eq(visits[i], 1);
    }
}

START_TEST(little_work_and_brief_pauses_wake_nobody) {
    gc_cycle.worker_count = WORKERS;
    ck_assert_uint_eq(gc_workers_for(0), 1);
    ck_assert_uint_eq(gc_workers_for(3), 4);
    gc_cycle.is_in_pause = true;
    ck_assert_uint_eq(gc_workers_for(ITEMS), 1);
    gc_cycle.is_stopped = true;
    ck_assert_uint_eq(gc_workers_for(ITEMS), WORKERS);
}

/* Every third referent stays alive, in a strong root. */
START_TEST(references_and_roots_are_each_processed_once) {
    enum { COUNT = 20000 };
    Mutator *self = host_start(configurations[_i], SEVERAL MOVING);
    GcRootGroup *weak = gc_root_group_create(GC_ROOTS_WEAK);
    GcRootGroup *strong = gc_root_group_create(GC_ROOTS_STRONG);
    static GcSlot *weak_roots[COUNT], *references[COUNT], *referents[COUNT];
    for (size_t i = 0; i < COUNT; i++) {
        self->roots[OBJECT] = new_node(self, (int64_t)i);
        GcRef reference = new_object(self, &layouts->reference[i % 2 ? GC_STRENGTH_WEAK : GC_STRENGTH_PHANTOM]);
        set_slot(self, reference, REFERENT, self->roots[OBJECT]);
        add_to_value(self, reference, (int64_t)i);
        gc_store(&self->gc, references[i] = gc_root_group_add(strong, 1), reference);
        gc_store(&self->gc, referents[i] = gc_root_group_add(strong, 1), self->roots[OBJECT]);
        gc_store(&self->gc, weak_roots[i] = gc_root_group_add(weak, 1), self->roots[OBJECT]);
    }
    self->roots[OBJECT] = GC_NULL;
    for (size_t i = 0; i < COUNT; i++) {
        if (i % 3 != 0) {
            gc_store(&self->gc, referents[i], GC_NULL);
        }
    }
    gc_collect(&self->gc);

    static unsigned times_pending[COUNT];
    for (GcRef next = gc_take_pending_references(&self->gc); !gc_ref_is_null(next);) {
        EXPECT(times_pending[get_value(next)]++ == 0);
        next = get_slot(self, next, REFERENCE_DISCOVERED);
    }
    for (size_t i = 0; i < COUNT; i++) {
        GcRef expected = gc_load(&self->gc, referents[i]);
        EXPECT(times_pending[i] == (i % 3 != 0) && (i % 3 != 0 || get_value(expected) == (int64_t)i));
        EXPECT(gc_ref_equal(&self->gc, get_slot(self, gc_load(&self->gc, references[i]), REFERENT), expected));
        EXPECT(gc_ref_equal(&self->gc, gc_load_weak(&self->gc, weak_roots[i], GC_STRENGTH_PHANTOM), expected));
    }
}

static uint8_t *bytes_of(GcRef array) {
    return (uint8_t *)array.address + layouts->bytes.data_offset;
}

static size_t length_of_array(size_t number) {
    return number == 40 ? 3 * MB : number % 97 == 0 ? 1000 * (number % 89) : number % 700;
}

/* Dense and sparse stretches, so that some regions wait for their neighbours and some move far. */
START_TEST(a_full_collection_packs_the_heap) {
    enum { COUNT = 9000 };
    Mutator *self = host_start(configurations[_i], SEVERAL "MaxHeapSize=64m ExplicitGCInvokesConcurrent=false "
                                                           "ShenandoahProtectFromSpace=true");
    self->roots[1] = new_array(self, &layouts->bytes, MB);
    size_t live = 0;
    for (size_t i = 0; i < COUNT; i++) {
        self->roots[OBJECT] = new_array(self, &layouts->bytes, (int32_t)length_of_array(i));
        for (size_t at = 0; at < length_of_array(i); at += 61) {
            bytes_of(self->roots[OBJECT])[at] = (uint8_t)(i + at + at / 4099);
        }
        EXPECT(push_node(self, 0, (int64_t)i));
        set_slot(self, self->roots[0], 1, self->roots[OBJECT]);
        live += gc_array_size(&layouts->bytes, (int32_t)length_of_array(i)) + NODE_SIZE + 2 * gc_config.prefix_size;
        make_garbage(self, i / 1500 % 3 == 2 ? 1500 : i % 50 == 0);
    }
    self->roots[1] = GC_NULL;
    gc_collect(&self->gc);

    ck_assert_uint_eq(gc_space_figures().used, live);
    ck_assert_uint_lt(gc_heap.size - gc_space_figures().free, live + live / 5);
    GcRef node = self->roots[0];
    for (size_t i = COUNT; i-- > 0; node = get_slot(self, node, 0)) {
        GcRef array = get_slot(self, node, 1);
        EXPECT(get_value(node) == (int64_t)i && (size_t)gc_array_length(array) == length_of_array(i));
        for (size_t at = 0; at < length_of_array(i); at += 61) {
            EXPECT(bytes_of(array)[at] == (uint8_t)(i + at + at / 4099));
        }
    }
}

/* The control thread rests in passive mode, so the test can take its place. */
START_TEST(an_old_marking_loses_no_task_when_workers_leave) {
    enum { LISTS = 64, LENGTH = 2500 };
    Mutator *self = host_start("ShenandoahGCMode=passive ShenandoahCardBarrier=true", "MaxHeapSize=64m");
    self->roots[1] = new_array(self, &layouts->references, LISTS);
    for (size_t list = 0; list < LISTS; list++) {
        for (int i = 0; i < LENGTH; i++) {
            EXPECT(push_node(self, 0, i));
        }
        set_slot(self, self->roots[1], list, self->roots[0]);
        self->roots[0] = GC_NULL;
    }
    GC_EACH_REGION(region) {
        gc_heap.old_mark_tops[gc_region_index(region)] = gc_region_top(region);
    }
    gc_cycle = (GcCycle){.scope = GC_SCOPE_OLD, .worker_count = gc_workers_prepare(4)};
    /* The last worker gets the lists, offers half of them, and stops. */
    gc_heap.regions[0].snapshot_limit = gc_array_size(&layouts->references, LISTS);
    gc_markers_add_region(3, &gc_heap.regions[0]);
    ck_assert(!gc_markers_drain_slice(1));
    gc_cycle.worker_count = 1;
    ck_assert(gc_markers_drain_slice(SIZE_MAX));
    size_t live = 0;
    GC_EACH_REGION(region) {
        live += region->live;
    }
    ck_assert_uint_eq(live, LISTS * LENGTH * NODE_SIZE);
}

static void *take_a_tlab(void *block) {
    EXPECT(gc_space_take(GC_AGE_NEW, KB, KB, block));
    return NULL;
}

START_TEST(a_tlab_passes_a_busy_lane_by) {
    host_start("ShenandoahGCMode=passive", "ActiveProcessorCount=2");
    GcBlock first;
    GcBlock second;
    GcBlock third;
    take_a_tlab(&first);
    GcLane *busy = gc_lane_enter(0);
    ck_assert_ptr_eq(busy->region, gc_region_at(first.start));
    pthread_t other;
    ck_assert(pthread_create(&other, NULL, take_a_tlab, &second) == 0 && pthread_join(other, NULL) == 0);
    gc_lane_leave(busy);
    ck_assert_ptr_ne(gc_region_at(second.start), gc_region_at(first.start));

    /* When the heap is full, the room in other lanes is not lost. */
    size_t taken = 2 * KB;
    while (gc_space_take(GC_AGE_NEW, KB, KB, &third)) {
        taken += KB;
    }
    ck_assert_uint_eq(taken, gc_heap.size - gc_space_figures().reserve);
}

static const struct {
    const char *flags;
    GcDemand demand; /* the last count, work, period, allocated, available, stalled, awaited */
    unsigned expected;
} staffings[] = {
    {"", {0, 0, 1, GB, 50 * GB, false, false}, 16},
    /* The same cycle, as the program allocates faster. */
    {"", {1, 1, 16, GB, 50 * GB, false, false}, 1},
    {"", {1, 1, 2, GB, 50 * GB, false, false}, 4},
    {"", {1, 1, 0.5, GB, 50 * GB, false, false}, 16},
    {"", {1, 1, 0.1, GB, 50 * GB, false, false}, 32},
    /* At 1 GB a second, half of what is free lasts an eighth of a second. */
    {"", {1, 1, 16, 16 * GB, GB / 4, false, false}, 8},
    {"", {1, 1, 16, GB, 0, false, false}, 32},
    {"", {20, 1, 16, 0, 50 * GB, false, false}, 10},
    {"", {3, 1, 16, GB, 50 * GB, true, false}, 6},
    {"", {1, 1, 16, 0, 50 * GB, false, true}, 32},
    {"ParallelGCThreads=6", {1, 1, 0.1, GB, 50 * GB, false, false}, 6},
    {"ActiveProcessorCount=2", {1, 1, 0.1, GB, GB, true, true}, 1},
    {"ConcGCThreads=3", {3, 1, 0.1, GB, GB, true, true}, 3},
    {"ConcGCThreads=3", {3, 1, 100, 0, GB, false, false}, 3},
    {"UseDynamicNumberOfGCThreads=false", {16, 1, 100, 0, GB, false, false}, 16},
};

START_TEST(the_workers_follow_the_allocation_rate) {
    host_start("ActiveProcessorCount=64", staffings[_i].flags);
    ck_assert_uint_eq(gc_staffing_for(&staffings[_i].demand), staffings[_i].expected);
}

UNIT_TESTS(workers) {
    tcase_add_test(tests, a_loop_reaches_every_worker_and_each_item_once);
    tcase_add_test(tests, little_work_and_brief_pauses_wake_nobody);
    tcase_add_loop_test(tests, references_and_roots_are_each_processed_once, 0, GENERATIONAL_CONFIGURATIONS + 2);
    tcase_add_loop_test(tests, a_full_collection_packs_the_heap, 0, GENERATIONAL_CONFIGURATIONS);
    tcase_add_test(tests, an_old_marking_loses_no_task_when_workers_leave);
    tcase_add_test(tests, a_tlab_passes_a_busy_lane_by);
    tcase_add_loop_test(tests, the_workers_follow_the_allocation_rate, 0, COUNT_OF(staffings));
}
