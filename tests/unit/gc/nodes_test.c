/* NUMA, on mock files and mock nodes. The test's own thread is the first to ask, so it is on node 0. */
#include "gc/heap/nodes.h"
#include "gc/space/space.h"
#include "gc/work/workers.h"
#include "tests/unit/gc/files.h"
#include "tests/unit/gc/host.h"
#include "tests/unit/unit.h"

#include <stdlib.h>

#define NODES "sys/devices/system/node/"
#define QUIET "ShenandoahGCMode=passive MaxHeapSize=32m"

enum { NODE_COUNT = 3, WORKERS = 7 };

START_TEST(the_nodes_are_those_with_an_allowed_processor) {
    char root[] = "/tmp/shenvm-nodes-XXXXXX";
    ck_assert_ptr_nonnull(mkdtemp(root));
    cpu_set_t allowed;
    CPU_ZERO(&allowed);
    for (unsigned processor = 0; processor < 12; processor++) {
        CPU_SET(processor, &allowed);
    }
    ck_assert_uint_eq(gc_topology_read(root, &allowed).node_count, 1);
    write_file(root, NODES "online", "0-2,5,7\n");
    write_file(root, NODES "node0/cpulist", "0-3,8\n");
    write_file(root, NODES "node1/cpulist", "\n");
    write_file(root, NODES "node2/cpulist", "12-99999999999999999999\n");
    write_file(root, NODES "node5/cpulist", "4-7,9-11\n");
    GcTopology topology = gc_topology_read(root, &allowed);
    remove_folder(root);
    ck_assert_uint_eq(topology.node_count, 2);
    ck_assert_uint_eq(topology.system_ids[1], 5);
    for (unsigned processor = 0; processor < 12; processor++) {
        ck_assert_uint_eq(topology.node_of_processor[processor], processor >= 4 && processor != 8);
    }
}

static void allocate_and_copy(Mutator *mutator) {
    for (int i = 0; i < 40000; i++) {
        EXPECT(gc_region_at(new_node(mutator, i).address)->node == gc_current_node());
    }
    GcBlock block;
    EXPECT(gc_space_take(GC_AGE_SURVIVOR, KB, KB, &block) && gc_region_at(block.start)->node == gc_current_node());
}

static Mutator *start_and_fill_all_nodes(const char *flags) {
    Mutator *self = host_start(QUIET " ShenandoahMockNodes=3", flags);
    ck_assert_uint_eq(gc_current_node(), 0);
    host_run_threads(self, NODE_COUNT, allocate_and_copy);
    return self;
}

START_TEST(threads_get_regions_of_their_own_node) {
    start_and_fill_all_nodes(_i == 0 ? "" : "AlwaysPreTouch=true InitialHeapSize=32m");
    size_t used[NODE_COUNT] = {0};
    GC_EACH_REGION(region) {
        used[region->node] += region->used;
        /* Eight of these regions share a huge page. */
        ck_assert_uint_eq(region->node, gc_heap.regions[gc_region_index(region) / 8 * 8].node);
    }
    for (size_t node = 0; node < NODE_COUNT; node++) {
        ck_assert_uint_ge(used[node], 40000 * NODE_SIZE);
    }
}

START_TEST(other_nodes_give_all_their_memory_but_only_last) {
    start_and_fill_all_nodes("");
    bool has_left_home = false;
    for (GcBlock block; gc_space_take(GC_AGE_NEW, 8, 8 * KB, &block);) {
        bool is_remote = gc_region_at(block.start)->node != 0;
        EXPECT(is_remote || !has_left_home);
        has_left_home = is_remote;
    }
    ck_assert(has_left_home);
    GC_EACH_REGION(region) {
        EXPECT(region->used == 0 || region->used == gc_heap.region_size || gc_region_age(region) != GC_AGE_NEW);
    }
}

START_TEST(a_sweep_takes_the_regions_of_its_own_node_first) {
    start_and_fill_all_nodes("");
    GcRegionCursor cursor = {0};
    size_t count = 0;
    unsigned node = 0;
    for (const GcRegion *region; (region = gc_region_cursor_next(&cursor)) != NULL; count++) {
        ck_assert_uint_ge(region->node, node);
        node = region->node;
    }
    ck_assert_uint_eq(node, NODE_COUNT - 1);
    ck_assert_uint_eq(count * gc_heap.region_size, gc_heap.size - gc_space_figures().free);
}

static unsigned node_of_worker[WORKERS], victims[WORKERS];

static void note_node(unsigned worker, UNUSED void *context) {
    node_of_worker[worker] = gc_current_node();
}

static bool note_victim(unsigned victim, void *count) {
    victims[(*(unsigned *)count)++] = victim;
    return false;
}

START_TEST(a_thief_tries_its_own_node_first) {
    host_start(QUIET, "ShenandoahMockNodes=3");
    gc_workers_run(gc_workers_prepare(WORKERS), note_node, NULL);
    for (unsigned thief = 0; thief < WORKERS; thief++) {
        unsigned count = 0;
        ck_assert(!gc_workers_steal(thief, WORKERS, note_victim, &count));
        unsigned tried = 1U << thief;
        unsigned neighbours = node_of_worker[thief] == 0 ? 2 : 1;
        for (unsigned i = 0; i < count; i++) {
            ck_assert_int_eq(node_of_worker[victims[i]] == node_of_worker[thief], i < neighbours);
            tried ^= 1U << victims[i];
        }
        ck_assert_uint_eq(tried, (1U << WORKERS) - 1);
    }
}

UNIT_TESTS(nodes) {
    tcase_add_test(tests, the_nodes_are_those_with_an_allowed_processor);
    tcase_add_loop_test(tests, threads_get_regions_of_their_own_node, 0, 2);
    tcase_add_test(tests, other_nodes_give_all_their_memory_but_only_last);
    tcase_add_test(tests, a_sweep_takes_the_regions_of_its_own_node_first);
    tcase_add_test(tests, a_thief_tries_its_own_node_first);
}
