/* Flags: what is refused and why, what is derived from them, and what is read from cgroups. */
#include "gc/settings/machine.h"
#include "gc/settings/settings.h"
#include "tests/unit/gc/files.h"
#include "tests/unit/gc/host.h"
#include "tests/unit/unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *flags, *complaint;
} refusals[] = {
    {"ShenandoahBarriers=none", "lrb"},
    {"ShenandoahGarbageThreshold=101", "100"},
    {"ShenandoahGCMode=passive ShenandoahUpdateRefs=piggyback", "satb or iu"},
    {"ShenandoahGCHeuristics=passive", "needs -XX:ShenandoahGCMode=passive"},
    {"ShenandoahBarriers=brooks ShenandoahLoadRefBarrier=true", "ShenandoahBarriers=lrb"},
    {"ShenandoahGCMode=partial ShenandoahUpdateRefs=piggyback", "only phase"},
    {"ShenandoahGCMode=generational ShenandoahUpdateRefs=piggyback", "only phase"},
    {"ShenandoahPartialPolicy=lru", "ShenandoahGCMode=partial"},
    {"ShenandoahBarriers=lrb ShenandoahReadBarrier=true", "ShenandoahBarriers=brooks"},
    {"ShenandoahGCMode=iu ShenandoahSATBBarrier=true", "ShenandoahGCMode=satb"},
    {"MaxHeapSize=1m", "between 2m and 16t"},
    {"MaxHeapSize=8m InitialHeapSize=16m", "at most the maximum heap size (-Xmx), 8192K"},
    {"MaxHeapSize=8m SoftMaxHeapSize=16m", "SoftMaxHeapSize is 16384K"},
    {"InitialHeapSize=8m MinHeapSize=16m", "at most the initial heap size"},
    {"MaxHeapSize=64m ShenandoahRegionSize=128k", "from 256K to 8192K"},
    {"MaxHeapSize=64m ShenandoahRegionSize=16m", "from 256K to 8192K"},
    {"ShenandoahMinRegionSize=4m ShenandoahMaxRegionSize=1m", "at most ShenandoahMaxRegionSize"},
    {"ConcGCThreads=4 ParallelGCThreads=2", "at most ParallelGCThreads, 2"},
};

START_TEST(a_contradiction_is_refused_with_what_is_allowed) {
    char *error = host_try_start(refusals[_i].flags);
    ck_assert_ptr_nonnull(error);
    ck_assert_msg(strstr(error, refusals[_i].complaint) != NULL, "%s", error);
    free(error);
}

static const struct {
    const char *flags;
    size_t max_heap, initial_heap, region_size;
} sizings[] = {
    {"MaxRAM=16g", 4 * GB, 64 * MB, 2 * MB},
    {"MaxRAM=1g MaxRAMPercentage=75 InitialRAMPercentage=50", 768 * MB, 512 * MB, 256 * KB},
    {"MaxRAM=1g MaxRAMFraction=2 InitialRAMFraction=4", 512 * MB, 256 * MB, 256 * KB},
    {"MaxRAM=1g MaxRAMPercentage=75 MaxRAMFraction=2", 768 * MB, 16 * MB, 256 * KB},
    {"MaxRAM=128m MinRAMFraction=4", 32 * MB, 2 * MB, 256 * KB},
    {"MaxRAM=16g ErgoHeapSizeLimit=1g", GB, 64 * MB, 512 * KB},
    {"MaxHeapSize=64m InitialHeapSize=2m ShenandoahRegionSize=3m", 64 * MB, 2 * MB, 2 * MB},
    {"MaxRAM=128m", 64 * MB, 2 * MB, 256 * KB},
    {"MaxRAM=1g InitialHeapSize=512m", 512 * MB, 512 * MB, 256 * KB},
    {"MaxHeapSize=63m InitialHeapSize=1m ShenandoahRegionSize=4m", 64 * MB, 4 * MB, 4 * MB},
};

START_TEST(sizes_follow_from_memory) {
    ck_assert_ptr_null(host_try_start(sizings[_i].flags));
    ck_assert_uint_eq(gc_config.max_heap, sizings[_i].max_heap);
    ck_assert_uint_eq(gc_config.initial_heap, sizings[_i].initial_heap);
    ck_assert_uint_eq(gc_settings.region_size, sizings[_i].region_size);
}

static const struct {
    const char *flags;
    GcMode mode;
} modes[] = {
    {"", GC_MODE_GENERATIONAL},
    {"ShenandoahUpdateRefs=phase ShenandoahGCHeuristics=aggressive", GC_MODE_GENERATIONAL},
    {"ShenandoahUpdateRefs=piggyback", GC_MODE_SATB},
    {"ShenandoahGCHeuristics=compact", GC_MODE_SATB},
    {"ShenandoahLearningSteps=2", GC_MODE_SATB},
    {"ShenandoahGCMode=generational ShenandoahGCHeuristics=static", GC_MODE_GENERATIONAL},
};

START_TEST(an_option_for_satb_chooses_it) {
    ck_assert_ptr_null(host_try_start(modes[_i].flags));
    ck_assert_int_eq(gc_settings.mode, modes[_i].mode);
}

enum { COMMON = GC_BARRIER_CAS | GC_BARRIER_WEAK | GC_BARRIER_BULK };

static const struct {
    const char *flags;
    uint32_t barriers;
} barrier_sets[] = {
    {"ShenandoahGCMode=satb",
     COMMON | GC_BARRIER_SATB | GC_BARRIER_READ | GC_BARRIER_WRITE | GC_BARRIER_ACMP | GC_BARRIER_STORE_VALUE},
    {"ShenandoahBarriers=lrb", COMMON | GC_BARRIER_SATB | GC_BARRIER_LOAD | GC_BARRIER_CARD},
    {"ShenandoahGCMode=passive ShenandoahCardBarrier=true", GC_BARRIER_CARD},
    {"ShenandoahBarriers=lrb ShenandoahGCMode=iu", COMMON | GC_BARRIER_STORE_VALUE | GC_BARRIER_LOAD},
    {"ShenandoahGCMode=passive", 0},
    {"ShenandoahGCMode=passive ShenandoahGCHeuristics=passive ExplicitGCInvokesConcurrent=true", 0},
    {"ShenandoahGCMode=passive ShenandoahLoadRefBarrier=true", GC_BARRIER_LOAD},
    {"ShenandoahGCMode=passive ShenandoahWriteBarrier=true", GC_BARRIER_WRITE},
};

START_TEST(barriers_follow_from_model_and_mode) {
    host_start(barrier_sets[_i].flags, "");
    ck_assert_uint_eq(gc_config.barriers, barrier_sets[_i].barriers);
}

START_TEST(the_least_limit_of_the_enclosing_cgroups_applies) {
    char root[] = "/tmp/shenvm-cgroup-XXXXXX";
    ck_assert_ptr_nonnull(mkdtemp(root));
    size_t unlimited = gc_machine_memory(root);
    if (_i == 1) {
        write_file(root, "proc/self/cgroup", "5:cpu,cpuacct:/a/b\n4:memory:/a/b\n");
        write_file(root, "sys/fs/cgroup/memory/a/b/memory.limit_in_bytes", "9223372036854771712\n");
        ck_assert_uint_eq(gc_machine_memory(root), unlimited);
        write_file(root, "sys/fs/cgroup/memory/memory.limit_in_bytes", "104857600\n");
        write_file(root, "sys/fs/cgroup/cpu/a/cpu.cfs_quota_us", "50000\n");
        write_file(root, "sys/fs/cgroup/cpu/a/cpu.cfs_period_us", "100000\n");
    } else {
        write_file(root, "proc/self/cgroup", "0::/a/b\n");
        write_file(root, "sys/fs/cgroup/a/b/memory.max", "max\n");
        write_file(root, "sys/fs/cgroup/a/b/cpu.max", "max 100000\n");
        ck_assert_uint_eq(gc_machine_memory(root), unlimited);
        ck_assert_int_eq(gc_machine_processors(root), gc_machine_processors("/nonexistent"));
        write_file(root, "sys/fs/cgroup/a/memory.max", "104857600\n");
        write_file(root, "sys/fs/cgroup/cpu.max", "50000 100000\n");
    }
    ck_assert_uint_eq(gc_machine_memory(root), 100 * MB);
    ck_assert_int_eq(gc_machine_processors(root), 1);
    remove_folder(root);
}

UNIT_TESTS(settings) {
    tcase_add_loop_test(tests, a_contradiction_is_refused_with_what_is_allowed, 0, COUNT_OF(refusals));
    tcase_add_loop_test(tests, sizes_follow_from_memory, 0, COUNT_OF(sizings));
    tcase_add_loop_test(tests, an_option_for_satb_chooses_it, 0, COUNT_OF(modes));
    tcase_add_loop_test(tests, barriers_follow_from_model_and_mode, 0, COUNT_OF(barrier_sets));
    tcase_add_loop_test(tests, the_least_limit_of_the_enclosing_cgroups_applies, 1, 3);
}
