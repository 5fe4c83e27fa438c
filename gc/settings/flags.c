/* The table of the collector's flags, their defaults, and the switches for single barriers. */
#include "base/log.h"
#include "gc/settings/settings.h"
#include "gc/settings/topology.h"

GcConfig gc_config = {.is_narrow = true, .header_size = 8, .array_data_offsets = {16, 16, 16, 16}};

GcSettings gc_settings = {
    .mode = GC_MODE_GENERATIONAL,
    .max_ram_percentage = 25,
    .min_ram_percentage = 50,
    .initial_ram_percentage = 1.5625,
    .max_ram_fraction = 4,
    .min_ram_fraction = 2,
    .initial_ram_fraction = 64,
    .heeds_container = true,
    .lowest_heap_address = 2 * GB,
    .min_region_size = 256 * KB,
    .max_region_size = 32 * MB,
    .target_region_count = 2048,
    .warms_ahead = true,
    .huge_pages = true,
    .uncommit = true,
    .uncommit_delay_millis = 300000,
    .processor_count = -1,
    .varies_workers = true,
    .uses_numa = true,
    .garbage_threshold = 25,
    .immediate_threshold = 70,
    .initial_free_threshold = 70,
    .min_free_threshold = 10,
    .learning_steps = 5,
    .allocation_spike_percent = 5,
    .evacuation_reserve_percent = 5,
    .guaranteed_interval_millis = 300000,
    .growth_time_ratio = 9,
    .evacuation_waste = 1.2,
    .pacing = true,
    .pacing_max_delay_millis = 10,
    .gives_way = true,
    .give_way_load_percent = 150,
    .degenerated_cycles = true,
    .overhead_limit = true,
    .explicit_gc_is_concurrent = true,
    .class_unloading = true,
    .soft_millis_per_mb = 1000,
};

static struct { bool satb, iu, read, write, acmp, store_value, load, cas, clone, connect, card; } switches;

static const char *const models[] = {"brooks", "lrb", NULL};
static const char *const modes[] = {"satb", "iu", "passive", "partial", "generational", NULL};
static const char *const heuristics[] = {"adaptive", "static", "compact", "aggressive", "passive", NULL};
static const char *const partial_policies[] = {"age", "lru", "connections", NULL};
static const char *const update_refs[] = {"phase", "piggyback", NULL};

#define CHOICE(name, variable, words, help) \
    { name, FLAG_CHOICE, &variable, help, 0, 0, words }
#define SWITCH(name, variable, help) \
    { name, FLAG_BOOL, &variable, help, 0, 0, NULL }
#define SIZE(name, variable, help) \
    { name, FLAG_SIZE, &variable, help, 0, 0, NULL }
#define RANGE(name, type, variable, low, high, help) \
    { name, type, &variable, help, low, high, NULL }
#define PERCENT(name, variable, help) RANGE(name, FLAG_INT, variable, 0, 100, help)
#define FRACTION(name, variable, help) RANGE(name, FLAG_INT, variable, 1, (double)INT64_MAX, help)
#define MILLIS(name, variable, help) RANGE(name, FLAG_INT, variable, 0, 1e12, help)

const Flag gc_flags[] = {
    CHOICE("ShenandoahBarriers", gc_config.model, models,
           "Barrier model: a forwarding word in every object, or load-reference barriers"),
    CHOICE("ShenandoahGCMode", gc_settings.mode, modes,
           "Marking by snapshot, by incremental update, only with the world stopped, of a part of the heap, or by "
           "generation"),
    CHOICE("ShenandoahGCHeuristics", gc_settings.heuristics, heuristics, "When cycles start and what they collect"),
    CHOICE("ShenandoahUpdateRefs", gc_settings.update_refs, update_refs,
           "Update references in a phase of their own, or during the next marking"),
    CHOICE("ShenandoahPartialPolicy", gc_settings.partial_policy, partial_policies,
           "What partial cycles collect: young regions, the least recently allocated, or the least pointed at"),

    SIZE("MaxHeapSize", gc_config.max_heap, "Largest heap; the same as -Xmx"),
    SIZE("InitialHeapSize", gc_config.initial_heap, "Heap at start-up; the same as -Xms"),
    SIZE("MinHeapSize", gc_settings.min_heap, "Uncommitting stops at this size; by default -Xms, if that is given"),
    SIZE("SoftMaxHeapSize", gc_settings.soft_max_heap, "Size that the heuristics try to keep the heap under"),
    SIZE("MaxRAM", gc_settings.max_ram, "Memory to size the heap for; by default the machine's or the cgroup's"),
    RANGE("MaxRAMPercentage", FLAG_DOUBLE, gc_settings.max_ram_percentage, 0, 100,
          "Default largest heap, as a percentage of memory"),
    RANGE("MinRAMPercentage", FLAG_DOUBLE, gc_settings.min_ram_percentage, 0, 100,
          "The same where memory is too small for a heap of 125 MB"),
    RANGE("InitialRAMPercentage", FLAG_DOUBLE, gc_settings.initial_ram_percentage, 0, 100,
          "Default initial heap, as a percentage of memory; unless this is given, at most 64 MB"),
    FRACTION("MaxRAMFraction", gc_settings.max_ram_fraction, "Sets MaxRAMPercentage to 100 divided by this"),
    FRACTION("MinRAMFraction", gc_settings.min_ram_fraction, "The same for MinRAMPercentage"),
    FRACTION("InitialRAMFraction", gc_settings.initial_ram_fraction, "The same for InitialRAMPercentage"),
    SIZE("ErgoHeapSizeLimit", gc_settings.default_heap_limit, "Limit on the default largest heap; 0 is off"),
    SWITCH("UseContainerSupport", gc_settings.heeds_container, "Heed the cgroup's limits on memory and processors"),
    SWITCH("UseCompressedOops", gc_config.is_narrow, "Keep references in 32 bits, if the heap is under 32 GB"),
    RANGE("HeapBaseMinAddress", FLAG_SIZE, gc_settings.lowest_heap_address, 0, 1LL << 40,
          "Lowest address for a heap with 32-bit references; never below 2 GB"),
    RANGE("ShenandoahRegionSize", FLAG_SIZE, gc_settings.region_size, 0, 1 << 30,
          "Size of a region, rounded down to a power of two; 0 derives it from the heap's size"),
    RANGE("ShenandoahMinRegionSize", FLAG_SIZE, gc_settings.min_region_size, 256 << 10, 1 << 30,
          "Smallest region size"),
    RANGE("ShenandoahMaxRegionSize", FLAG_SIZE, gc_settings.max_region_size, 256 << 10, 1 << 30, "Largest region size"),
    RANGE("ShenandoahTargetNumRegions", FLAG_INT, gc_settings.target_region_count, 10, 1 << 20,
          "Number of regions to aim for"),
    SWITCH("AlwaysPreTouch", gc_settings.pre_touch, "Touch the initial heap at start-up, and never uncommit"),
    SWITCH("ShenandoahTouchAhead", gc_settings.warms_ahead,
           "While the heap grows, touch the next 16 MB on a thread of the collector"),
    SWITCH("UseTransparentHugePages", gc_settings.huge_pages,
           "Ask for huge pages for boot classes and all but the heap's first 8 MB"),
    SWITCH("ShenandoahUncommit", gc_settings.uncommit, "Give unused regions back to the system"),
    MILLIS("ShenandoahUncommitDelay", gc_settings.uncommit_delay_millis,
           "Milliseconds that a region stays unused before it is given back"),

    RANGE("ActiveProcessorCount", FLAG_INT, gc_settings.processor_count, -1, 4096,
          "Processors to assume; by default those of the affinity mask and the cgroup"),
    RANGE("ConcGCThreads", FLAG_INT, gc_settings.concurrent_workers, 0, 256,
          "Workers in concurrent phases; unless this is given, their number follows the allocation rate"),
    RANGE("ParallelGCThreads", FLAG_INT, gc_settings.parallel_workers, 0, 256,
          "Workers in degenerated and full collections"),
    SWITCH("UseDynamicNumberOfGCThreads", gc_settings.varies_workers,
           "Let the number of concurrent workers vary; without it they are a quarter of the processors"),
    SWITCH("UseNUMA", gc_settings.uses_numa, "Give threads memory and work of their own NUMA node first"),
    RANGE("ShenandoahMockNodes", FLAG_INT, gc_settings.mock_node_count, 0, GC_MAX_NODES,
          "For testing: deal the threads to this many imaginary NUMA nodes"),

    PERCENT("ShenandoahGarbageThreshold", gc_settings.garbage_threshold,
            "Percentage of garbage that makes a region worth evacuating"),
    PERCENT("ShenandoahImmediateThreshold", gc_settings.immediate_threshold,
            "Skip evacuation when wholly dead regions hold more than this percentage of the garbage"),
    PERCENT("ShenandoahAllocationThreshold", gc_settings.allocation_threshold,
            "Start a cycle once this percentage of the heap was allocated since the last; 0 is off"),
    PERCENT("ShenandoahInitFreeThreshold", gc_settings.initial_free_threshold,
            "While adaptive heuristics learn, start a cycle below this percentage of free heap"),
    PERCENT("ShenandoahMinFreeThreshold", gc_settings.min_free_threshold,
            "Start a cycle below this percentage of free heap"),
    RANGE("ShenandoahLearningSteps", FLAG_INT, gc_settings.learning_steps, 0, 100,
          "Cycles that adaptive heuristics learn from"),
    PERCENT("ShenandoahAllocSpikeFactor", gc_settings.allocation_spike_percent,
            "Percentage of the heap that adaptive heuristics keep for bursts of allocation"),
    RANGE("ShenandoahGrowthTimeRatio", FLAG_INT, gc_settings.growth_time_ratio, 0, 1000,
          "Collect rather than grow once the program has run this many times as long as a cycle takes; 0 is off"),
    RANGE("ShenandoahEvacReserve", FLAG_INT, gc_settings.evacuation_reserve_percent, 1, 50,
          "Percentage of the heap that is kept for evacuation"),
    RANGE("ShenandoahEvacWaste", FLAG_DOUBLE, gc_settings.evacuation_waste, 1, 100,
          "Room to plan for each byte that is evacuated"),
    MILLIS("ShenandoahGuaranteedGCInterval", gc_settings.guaranteed_interval_millis,
           "Longest time between cycles, in milliseconds; 0 is off"),
    SWITCH("ShenandoahPacing", gc_settings.pacing, "Slow down threads that allocate faster than the cycle advances"),
    MILLIS("ShenandoahPacingMaxDelay", gc_settings.pacing_max_delay_millis, "Longest pacing stall, in milliseconds"),
    SWITCH("ShenandoahGiveWay", gc_settings.gives_way, "Keep the collector off the cores that the program is using"),
    RANGE("ShenandoahGiveWayLoad", FLAG_INT, gc_settings.give_way_load_percent, 0, 1e9,
          "Runnable threads, in percent of the machine's cores, above which the collector does not give way"),
    SWITCH("ShenandoahDegeneratedGC", gc_settings.degenerated_cycles,
           "When the heap is full, try a degenerated cycle before a full collection"),
    SWITCH("UseGCOverheadLimit", gc_settings.overhead_limit,
           "Throw OutOfMemoryError after three full collections in a row that leave under 2% free"),

    SWITCH("DisableExplicitGC", gc_settings.disable_explicit_gc, "Ignore System.gc()"),
    SWITCH("ExplicitGCInvokesConcurrent", gc_settings.explicit_gc_is_concurrent,
           "System.gc() runs a concurrent cycle, not a full collection"),
    SWITCH("ClassUnloading", gc_settings.class_unloading, "Unload classes that nothing reaches"),
    SWITCH("ShenandoahAlwaysClearSoftRefs", gc_settings.always_clear_soft, "Treat soft references as weak ones"),
    RANGE("SoftRefLRUPolicyMSPerMB", FLAG_INT, gc_settings.soft_millis_per_mb, 0, 1e9,
          "Milliseconds that an unused soft reference lasts for each free megabyte"),

    SWITCH("ShenandoahVerify", gc_settings.verify, "Check the heap at every phase boundary"),
    SWITCH("ShenandoahProtectFromSpace", gc_settings.protect_from_space,
           "Fault on a write to from-space, and on any access to a free region"),
    SWITCH("ShenandoahOOMDuringEvacALot", gc_settings.fail_evacuations, "Make evacuations fail at random"),
    SWITCH("ShenandoahAllocFailureALot", gc_settings.fail_allocations, "Make allocations fail at random"),

    SWITCH("ShenandoahSATBBarrier", switches.satb, "The barrier that records overwritten references (satb)"),
    SWITCH("ShenandoahIUBarrier", switches.iu, "The barrier that records stored references (iu)"),
    SWITCH("ShenandoahReadBarrier", switches.read, "The barrier that follows the forwarding word (brooks)"),
    SWITCH("ShenandoahWriteBarrier", switches.write, "The barrier that evacuates before a write (brooks)"),
    SWITCH("ShenandoahAcmpBarrier", switches.acmp, "The barrier that compares copies of one object (brooks)"),
    SWITCH("ShenandoahStoreValBarrier", switches.store_value, "The barrier that evacuates stored references (brooks)"),
    SWITCH("ShenandoahLoadRefBarrier", switches.load, "The barrier that evacuates loaded references (lrb)"),
    SWITCH("ShenandoahCASBarrier", switches.cas, "The barrier in a reference CAS"),
    SWITCH("ShenandoahCloneBarrier", switches.clone, "The barrier in clone and in copies of reference arrays"),
    SWITCH("ShenandoahConnectionBarrier", switches.connect,
           "The barrier that notes references between regions (partial)"),
    SWITCH("ShenandoahCardBarrier", switches.card, "The barrier that dirties cards (generational)"),
    {0},
};

static const Flag *flag_of(const void *value) {
    const Flag *flag = gc_flags;
    while (flag->value != value) {
        flag++;
        GUARANTEE(flag->name != NULL);
    }
    return flag;
}

const char *gc_flag_name(const void *value) {
    return flag_of(value)->name;
}

const char *gc_flag_choice(const void *value) {
    return flag_of(value)->choices[*(const int *)value];
}

enum { ANY = -1 };

/* Each barrier that has a switch, and the model and the mode that need it. */
static const struct {
    bool *is_on;
    GcBarrier barrier;
    int model, mode;
} barrier_switches[] = {
    {&switches.satb, GC_BARRIER_SATB, ANY, GC_MODE_SATB},
    {&switches.iu, GC_BARRIER_STORE_VALUE, ANY, GC_MODE_IU},
    {&switches.read, GC_BARRIER_READ, GC_MODEL_BROOKS, ANY},
    {&switches.write, GC_BARRIER_WRITE, GC_MODEL_BROOKS, ANY},
    {&switches.acmp, GC_BARRIER_ACMP, GC_MODEL_BROOKS, ANY},
    {&switches.store_value, GC_BARRIER_STORE_VALUE, GC_MODEL_BROOKS, ANY},
    {&switches.load, GC_BARRIER_LOAD, GC_MODEL_LRB, ANY},
    {&switches.connect, GC_BARRIER_CONNECT, ANY, GC_MODE_PARTIAL},
    {&switches.card, GC_BARRIER_CARD, ANY, GC_MODE_GENERATIONAL},
    {&switches.cas, GC_BARRIER_CAS, ANY, ANY},
    {&switches.clone, GC_BARRIER_BULK, ANY, ANY},
};

char *gc_settings_resolve_barriers(void) {
    if (switches.load && !flag_was_given(&gc_config.model)) {
        gc_config.model = GC_MODEL_LRB; /* a command line for HotSpot, which has no other model */
    }
    if (switches.iu && !flag_was_given(&gc_settings.mode)) {
        flag_note_ignored("-XX:+%s", gc_flag_name(&switches.iu)); /* as by HotSpot's default collector */
        switches.iu = false;
    }
    bool is_passive = gc_settings.mode == GC_MODE_PASSIVE;
    gc_config.barriers = is_passive ? 0 : GC_BARRIER_WEAK;
    for (size_t i = 0; i < COUNT_OF(barrier_switches); i++) {
        bool *is_on = barrier_switches[i].is_on;
        int model = barrier_switches[i].model;
        int mode = barrier_switches[i].mode;
        bool fits_model = model == ANY || model == (int)gc_config.model;
        bool fits_mode = mode == ANY || mode == (int)gc_settings.mode ||
                         (mode == GC_MODE_SATB && (gc_settings.mode == GC_MODE_PARTIAL || gc_has_generations()));
        bool is_needed = fits_model && fits_mode && !is_passive;
        if (!flag_was_given(is_on)) {
            *is_on = is_needed;
        } else if (*is_on && !fits_model) {
            return memory_format("-XX:+%s needs -XX:ShenandoahBarriers=%s", gc_flag_name(is_on), models[model]);
        } else if (*is_on && !fits_mode && mode == GC_MODE_PARTIAL) {
            return memory_format("-XX:+%s needs -XX:ShenandoahGCMode=partial", gc_flag_name(is_on));
        } else if (*is_on && !fits_mode && !is_passive) {
            return memory_format("-XX:+%s needs -XX:ShenandoahGCMode=%s or passive", gc_flag_name(is_on), modes[mode]);
        } else if (!*is_on && is_needed) {
            log_warning(LOG_GC, "-XX:-%s removes a barrier that this mode needs: expect a corrupt heap",
                        gc_flag_name(is_on));
        }
        gc_config.barriers |= *is_on ? barrier_switches[i].barrier : 0;
    }
    gc_config.records_stored_values = switches.iu;
    gc_settings.evacuates_stored_values = switches.store_value;
    return NULL;
}
