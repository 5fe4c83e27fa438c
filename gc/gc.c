/* Starts and stops the collector. */
#include "gc/gc.h"

#include "base/lock.h"
#include "base/log.h"
#include "base/version.h"
#include "gc/cycle/control.h"
#include "gc/mark/references.h"
#include "gc/mutator/requests.h"
#include "gc/phase/serial_share.h"
#include "gc/policy/heuristics.h"
#include "gc/policy/statistics.h"
#include "gc/settings/settings.h"
#include "gc/settings/topology.h"
#include "gc/space/space.h"

static void log_size(const char *name, size_t size) {
    bool is_whole = size % MB == 0;
    log_info(LOG_GC_INIT, "%s: %zu%s", name, size / (is_whole ? MB : KB), is_whole ? "M" : "K");
}

static void log_settings(void) {
    static const char *const modes[] = {"Snapshot-At-The-Beginning (SATB)", "Incremental-Update (IU)", "Passive",
                                        "Partial", "Generational"};
    log_info(LOG_GC, "Using Shenandoah");
    log_info(LOG_GC_STALL, "Logging every stall");
    log_info(LOG_GC_INIT, "Version: shenvm " SHENVM_VERSION);
    log_info(LOG_GC_INIT, "Memory: %zuM", gc_settings.max_ram / MB);
    log_size("Heap Min Capacity", gc_settings.min_heap);
    log_size("Heap Initial Capacity", gc_config.initial_heap);
    log_size("Heap Max Capacity", gc_config.max_heap);
    log_info(LOG_GC_INIT, "Pre-touch: %s", gc_settings.pre_touch ? "Enabled" : "Disabled");
    log_info(LOG_GC_INIT, "Compressed Oops: %s",
             !gc_config.is_narrow          ? "Disabled"
             : gc_config.narrow_base != 0  ? "Enabled (Non-zero disjoint base)"
             : gc_config.narrow_shift != 0 ? "Enabled (Zero based)"
                                           : "Enabled (32-bit)");
    log_info(LOG_GC_INIT, "Mode: %s", modes[gc_settings.mode]);
    log_info(LOG_GC_INIT, "Barriers: %s", gc_flag_choice(&gc_config.model));
    log_info(LOG_GC_INIT, "Update Refs: %s", gc_flag_choice(&gc_settings.update_refs));
    log_info(LOG_GC_INIT, "Heuristics: %s", gc_heuristics_name());
    log_info(LOG_GC_INIT, "Heap Region Count: %zu", gc_heap.region_count);
    log_size("Heap Region Size", gc_heap.region_size);
    log_size("Humongous Object Threshold", gc_heap.region_size);
    log_info(LOG_GC_INIT, "Parallel Workers: %d", (int)gc_settings.parallel_workers);
    log_info(LOG_GC_INIT, "Concurrent Workers: %d", (int)gc_settings.concurrent_workers);
    if (gc_settings.varies_workers && gc_settings.most_concurrent_workers > 1) {
        log_info(LOG_GC_INIT, "Dynamic Concurrent Workers: 1 to %d", (int)gc_settings.most_concurrent_workers);
    }
    if (gc_topology.node_count > 1) {
        log_info(LOG_GC_INIT, "NUMA Nodes: %u", gc_topology.node_count);
    }
}

char *gc_initialize(void) {
    GcSettings given_settings = gc_settings;
    GcConfig given_config = gc_config;
    char *error = gc_settings_resolve();
    error = error != NULL ? error : gc_heap_reserve();
    if (error != NULL) {
        gc_settings = given_settings;
        gc_config = given_config;
        return error;
    }
    gc_heuristics_initialize();
    gc_space_initialize();
    gc_references_initialize();
    log_settings();
    return gc_control_start() ? NULL : memory_format("cannot start the collector's thread");
}

void gc_shut_down(void) {
    gc_requests_close();
    gc_statistics_log();
    gc_serial_share_log();
    lock_log_statistics();
}
