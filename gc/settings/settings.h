/* The flags that only the collector reads. Invariant: after gc_settings_resolve they are consistent and constant. */
#pragma once

#include "gc/object.h"

typedef enum { GC_MODE_SATB, GC_MODE_IU, GC_MODE_PASSIVE, GC_MODE_PARTIAL, GC_MODE_GENERATIONAL } GcMode;
typedef enum { GC_PARTIAL_AGE, GC_PARTIAL_LRU, GC_PARTIAL_CONNECTIONS } GcPartialPolicy;
typedef enum { GC_UPDATE_REFS_PHASE, GC_UPDATE_REFS_PIGGYBACK } GcUpdateRefs;
typedef enum {
    GC_HEURISTICS_ADAPTIVE,
    GC_HEURISTICS_STATIC,
    GC_HEURISTICS_COMPACT,
    GC_HEURISTICS_AGGRESSIVE,
    GC_HEURISTICS_PASSIVE /* only a name, which goes with the mode of that name */
} GcHeuristicsKind;

/* gc_flags says what each of these means. */
typedef struct {
    GcMode mode;
    GcHeuristicsKind heuristics;
    GcUpdateRefs update_refs;
    GcPartialPolicy partial_policy;

    size_t min_heap, soft_max_heap, max_ram, default_heap_limit;
    bool heeds_container;
    double max_ram_percentage, min_ram_percentage, initial_ram_percentage;
    int64_t max_ram_fraction, min_ram_fraction, initial_ram_fraction;
    size_t lowest_heap_address;
    size_t region_size, min_region_size, max_region_size;
    int64_t target_region_count;
    bool pre_touch, warms_ahead, huge_pages, uncommit;
    int64_t uncommit_delay_millis;

    int64_t processor_count, concurrent_workers, parallel_workers;
    bool varies_workers, uses_numa;
    int64_t mock_node_count;

    int64_t garbage_threshold, immediate_threshold, allocation_threshold;
    int64_t initial_free_threshold, min_free_threshold, learning_steps, allocation_spike_percent;
    int64_t evacuation_reserve_percent, guaranteed_interval_millis, growth_time_ratio;
    double evacuation_waste;
    bool pacing;
    int64_t pacing_max_delay_millis;
    bool gives_way;
    int64_t give_way_load_percent;
    bool degenerated_cycles, overhead_limit;

    bool disable_explicit_gc, explicit_gc_is_concurrent, class_unloading, always_clear_soft;
    int64_t soft_millis_per_mb;

    bool verify, protect_from_space, fail_evacuations, fail_allocations;

    /* Two barriers share GC_BARRIER_STORE_VALUE. This is brooks's; gc_config.records_stored_values is iu's. */
    bool evacuates_stored_values;
    /* No flags set these. */
    int64_t processors_at_start, most_concurrent_workers;
} GcSettings;

extern GcSettings gc_settings;

/* What narrow references can span. */
#define GC_NARROW_WINDOW ((size_t)GC_OBJECT_ALIGNMENT << 32)
#define GC_HUGE_PAGE_SIZE (2 * MB)

/* Of the heap's start. */
static inline size_t gc_heap_alignment(void) {
    return MAX(gc_settings.region_size, GC_HUGE_PAGE_SIZE);
}

static inline bool gc_has_generations(void) {
    return gc_settings.mode == GC_MODE_GENERATIONAL;
}

/* Refuses contradictions, and fills in what was left to the collector. Returns null, or a message to free. */
char *gc_settings_resolve(void);
/* The part of it that works out gc_config.barriers. */
char *gc_settings_resolve_barriers(void);
/* The name of the flag that stores into `value`. */
const char *gc_flag_name(const void *value);
/* The chosen word of a FLAG_CHOICE flag. */
const char *gc_flag_choice(const void *value);
