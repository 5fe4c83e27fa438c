/* Turns the flags into one consistent set of settings, or refuses them. */
#include "gc/settings/settings.h"

#include "base/log.h"
#include "gc/gc.h"
#include "gc/settings/machine.h"
#include "gc/settings/topology.h"

enum { MIN_REGION_COUNT = 8 };
#define SMALL_HEAP (125 * MB)
/* Heuristics let the initial heap fill before they think of footprint. */
#define LARGEST_DEFAULT_INITIAL_HEAP (64 * MB)
#define LARGEST_HEAP (16 * KB * GB)

bool gc_uses_huge_pages(void) {
    return gc_settings.huge_pages;
}

bool gc_heeds_container(void) {
    return gc_settings.heeds_container;
}

/* No cgroup's files lie under a device. */
static const char *machine_root(void) {
    return gc_settings.heeds_container ? "" : "/dev/null";
}

int gc_active_processor_count(void) {
    return gc_settings.processor_count > 0 ? (int)gc_settings.processor_count : gc_machine_processors(machine_root());
}

/* These say how whole cycles follow each other. */
static bool has_option_for_satb(void) {
    const GcSettings *settings = &gc_settings;
    return settings->update_refs == GC_UPDATE_REFS_PIGGYBACK || settings->heuristics == GC_HEURISTICS_STATIC ||
           settings->heuristics == GC_HEURISTICS_COMPACT || flag_was_given(&settings->learning_steps) ||
           flag_was_given(&settings->initial_free_threshold);
}

static char *resolve_mode(void) {
    GcSettings *settings = &gc_settings;
    if (!flag_was_given(&settings->mode) && has_option_for_satb()) {
        settings->mode = GC_MODE_SATB;
    }
    if (settings->mode != GC_MODE_PARTIAL && flag_was_given(&settings->partial_policy)) {
        return memory_format("-XX:ShenandoahPartialPolicy needs -XX:ShenandoahGCMode=partial");
    }
    if (settings->mode >= GC_MODE_PASSIVE && settings->update_refs == GC_UPDATE_REFS_PIGGYBACK) {
        return memory_format("-XX:ShenandoahUpdateRefs=piggyback needs -XX:ShenandoahGCMode=satb or iu; "
                             "%s allows only phase",
                             gc_flag_choice(&settings->mode));
    }
    if (settings->mode != GC_MODE_PASSIVE) {
        return settings->heuristics == GC_HEURISTICS_PASSIVE
                   ? memory_format("-XX:ShenandoahGCHeuristics=passive needs -XX:ShenandoahGCMode=passive")
                   : NULL;
    }
    if (flag_was_given(&settings->heuristics) && settings->heuristics != GC_HEURISTICS_PASSIVE) {
        flag_note_ignored("-XX:ShenandoahGCHeuristics=%s", gc_flag_choice(&settings->heuristics));
    }
    settings->heuristics = GC_HEURISTICS_ADAPTIVE; /* it still chooses the collection set */
    bool *concurrent_only[] = {&settings->explicit_gc_is_concurrent, &settings->pacing};
    for (size_t i = 0; i < COUNT_OF(concurrent_only); i++) {
        if (*concurrent_only[i] && flag_was_given(concurrent_only[i])) {
            flag_note_ignored("-XX:+%s", gc_flag_name(concurrent_only[i]));
        }
        *concurrent_only[i] = false;
    }
    return NULL;
}

static char *refuse_larger(const size_t *smaller, const size_t *larger) {
    if (*smaller <= *larger) {
        return NULL;
    }
    const char *names[2];
    for (int i = 0; i < 2; i++) {
        const size_t *size = i == 0 ? smaller : larger;
        names[i] = size == &gc_config.max_heap       ? "the maximum heap size (-Xmx)"
                   : size == &gc_config.initial_heap ? "the initial heap size (-Xms)"
                                                     : gc_flag_name(size);
    }
    return memory_format("%s is %zuK, but may be at most %s, %zuK", names[0], *smaller / KB, names[1], *larger / KB);
}

static size_t share_of_memory(double percentage) {
    return (size_t)((double)gc_settings.max_ram * percentage / 100);
}

static void apply_fraction(const int64_t *fraction, double *percentage) {
    if (flag_was_given(fraction) && !flag_was_given(percentage)) {
        *percentage = 100.0 / (double)*fraction;
    }
}

static char *resolve_heap_sizes(void) {
    GcSettings *settings = &gc_settings;
    if (settings->max_ram == 0) {
        settings->max_ram = gc_machine_memory(machine_root());
    }
    apply_fraction(&settings->max_ram_fraction, &settings->max_ram_percentage);
    apply_fraction(&settings->min_ram_fraction, &settings->min_ram_percentage);
    apply_fraction(&settings->initial_ram_fraction, &settings->initial_ram_percentage);
    if (gc_config.max_heap == 0) {
        size_t small = share_of_memory(settings->min_ram_percentage);
        size_t size = small < SMALL_HEAP ? small : MAX(share_of_memory(settings->max_ram_percentage), SMALL_HEAP);
        size = settings->default_heap_limit != 0 ? MIN(size, settings->default_heap_limit) : size;
        gc_config.max_heap = MAX(size, MAX(gc_config.initial_heap, settings->min_heap));
    }
    if (gc_config.max_heap < MIN_REGION_COUNT * settings->min_region_size || gc_config.max_heap > LARGEST_HEAP) {
        return memory_format("the maximum heap size (-Xmx) is %zuK, but must lie between %zum and %zut",
                             gc_config.max_heap / KB, MIN_REGION_COUNT * settings->min_region_size / MB,
                             LARGEST_HEAP / (KB * GB));
    }
    if (gc_config.initial_heap == 0) {
        size_t size = share_of_memory(settings->initial_ram_percentage);
        bool is_asked_for =
            flag_was_given(&settings->initial_ram_percentage) || flag_was_given(&settings->initial_ram_fraction);
        size = is_asked_for ? size : MIN(size, LARGEST_DEFAULT_INITIAL_HEAP);
        gc_config.initial_heap = MIN(MAX(size, settings->min_heap), gc_config.max_heap);
    } else if (!flag_was_given(&settings->min_heap)) {
        settings->min_heap = gc_config.initial_heap;
    }
    if (settings->soft_max_heap == 0) {
        settings->soft_max_heap = gc_config.max_heap;
    }
    char *error = refuse_larger(&gc_config.initial_heap, &gc_config.max_heap);
    error = error != NULL ? error : refuse_larger(&settings->min_heap, &gc_config.initial_heap);
    return error != NULL ? error : refuse_larger(&settings->soft_max_heap, &gc_config.max_heap);
}

static char *resolve_region_size(void) {
    GcSettings *settings = &gc_settings;
    char *error = refuse_larger(&settings->min_region_size, &settings->max_region_size);
    if (error != NULL) {
        return error;
    }
    size_t size = settings->region_size;
    size_t largest = MIN(settings->max_region_size, gc_config.max_heap / MIN_REGION_COUNT);
    if (size == 0) {
        size = gc_config.max_heap / (size_t)settings->target_region_count;
        size = MAX(settings->min_region_size, MIN(size, largest));
    } else if (size < settings->min_region_size || size > largest) {
        return memory_format("ShenandoahRegionSize is %zuK, but for this heap must be from %zuK to %zuK", size / KB,
                             settings->min_region_size / KB, largest / KB);
    }
    gc_config.region_shift = 63 - (unsigned)__builtin_clzl(size);
    settings->region_size = (size_t)1 << gc_config.region_shift;

    size_t *sizes[] = {&gc_config.max_heap, &gc_config.initial_heap, &settings->min_heap, &settings->soft_max_heap};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        *sizes[i] = align_up(*sizes[i], settings->region_size);
    }
    return NULL;
}

static void resolve_object_layout(void) {
    GcConfig *config = &gc_config;
    if (config->is_narrow && config->max_heap > GC_NARROW_WINDOW - gc_heap_alignment()) {
        if (flag_was_given(&config->is_narrow)) {
            log_warning(LOG_GC, "-XX:+UseCompressedOops needs a heap under 32 GB, so references take 64 bits");
        }
        config->is_narrow = false;
    }
    if (config->model == GC_MODEL_BROOKS && config->is_narrow) {
        config->header_size += sizeof(uint32_t);
    } else if (config->model == GC_MODEL_BROOKS) {
        config->prefix_size = sizeof(char *);
    } else if (config->is_narrow) {
        /* Bytes stay aligned for longs, since programs update views of a byte array atomically. */
        config->array_data_offsets[1] = config->array_data_offsets[2] = config->header_size + sizeof(int32_t);
    }
}

static char *resolve_workers(void) {
    GcSettings *settings = &gc_settings;
    int64_t processors = gc_active_processor_count();
    settings->warms_ahead &= processors > 1 && !settings->protect_from_space;
    settings->processors_at_start = processors;
    settings->varies_workers &= settings->concurrent_workers == 0;
    if (settings->parallel_workers == 0) {
        int64_t count = processors <= 8 ? processors : 8 + (processors - 8) / 2;
        settings->parallel_workers = MAX(MIN(count, 256), settings->concurrent_workers);
    }
    if (settings->concurrent_workers == 0) {
        settings->concurrent_workers = MIN(MAX(1, processors / 4), settings->parallel_workers);
    }
    settings->most_concurrent_workers = MIN(MAX(1, processors / 2), settings->parallel_workers);
    if (settings->concurrent_workers > settings->parallel_workers) {
        return memory_format("ConcGCThreads is %d, but may be at most ParallelGCThreads, %d",
                             (int)settings->concurrent_workers, (int)settings->parallel_workers);
    }
    return NULL;
}

char *gc_settings_resolve(void) {
    char *(*const steps[])(void) = {resolve_mode, gc_settings_resolve_barriers, resolve_heap_sizes, resolve_region_size,
                                    resolve_workers};
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        char *error = steps[i]();
        if (error != NULL) {
            return error;
        }
    }
    resolve_object_layout();
    gc_topology_initialize();
    gc_settings.uncommit &= !gc_settings.pre_touch;
    return NULL;
}
