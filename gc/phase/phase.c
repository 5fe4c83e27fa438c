/* Pauses, handshakes, degeneration, and the log lines for each. */
#include "gc/phase/phase.h"

#include "base/os.h"
#include "base/vector.h"
#include "gc/gc.h"
#include "gc/mutator/mutator.h"
#include "gc/mutator/requests.h"
#include "gc/phase/region_log.h"
#include "gc/phase/serial_share.h"
#include "gc/policy/staffing.h"
#include "gc/settings/settings.h"
#include "gc/space/space.h"
#include "gc/work/cores.h"

#include <stdarg.h>
#include <stdio.h>

enum { LINE_CAPACITY = 160, DEFERRED_LINES = 8 };

typedef struct {
    GcTimer timer;
    int64_t start;
    size_t used_before;
    GcWorkTime work_before;
    char title[64];
} Step;

static _Atomic GcTimer current_timer;
static Step concurrent_step; /* its timer is GC_TIMER_IDLE if there is none */
static Step stop;
static GcEvent whole_cycle;

static struct {
    LogTags tags;
    char text[LINE_CAPACITY];
} deferred[DEFERRED_LINES];
static size_t deferred_count;

const char *gc_phase_name(void) {
    return gc_timer_name(current_timer);
}

void gc_phase_log(LogTags tags, const char *format, ...) {
    if (!log_is_enabled(tags, LOG_INFO)) {
        return;
    }
    char line[LINE_CAPACITY];
    bool defers = gc_cycle.is_in_pause && deferred_count < DEFERRED_LINES;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(defers ? deferred[deferred_count].text : line, LINE_CAPACITY, format, arguments);
    va_end(arguments);
    if (defers) {
        deferred[deferred_count++].tags = tags;
    } else {
        log_info(tags, "GC(%u) %s", gc_cycle.id, line);
    }
}

void gc_phase_log_sizes(const char *prefix, const char *name, size_t before, size_t after, int64_t nanos) {
    log_info(LOG_GC, "%s%s %zuM->%zuM(%zuM) %.3fms", prefix, name, before / MB, after / MB,
             gc_space_figures().committed / MB, (double)nanos / 1e6);
}

/* The lines that name the generation are those that do so in JDK 25. */
static const char *generation_in(GcTimer timer) {
    static const char *const names[GC_SCOPE_COUNT] = {
        [GC_SCOPE_WHOLE] = " (Global)", [GC_SCOPE_YOUNG] = " (Young)", [GC_SCOPE_OLD] = " (Old)"};
    switch (timer) {
    case GC_TIMER_RESET:
    case GC_TIMER_INIT_MARK:
    case GC_TIMER_MARK:
    case GC_TIMER_FINAL_MARK:
    case GC_TIMER_WEAK_REFERENCES:
    case GC_TIMER_WEAK_ROOTS:
    case GC_TIMER_CLEANUP:
    case GC_TIMER_CARD_REBUILD:
    case GC_TIMER_DEGENERATED:
        return gc_has_generations() ? names[gc_cycle.scope] : "";
    default:
        return "";
    }
}

static Step begin_step(GcTimer timer, const char *detail) {
    Step step = {.timer = timer, .used_before = gc_space_figures().used, .work_before = gc_workers_time()};
    bool unloads = gc_settings.class_unloading && gc_cycle.scope == GC_SCOPE_WHOLE && timer >= GC_TIMER_INIT_MARK &&
                   timer <= GC_TIMER_FINAL_MARK && timer != GC_TIMER_MARK_ROOTS;
    snprintf(step.title, sizeof step.title, "%s%s%s", gc_timer_name(timer), generation_in(timer),
             unloads ? " (unload classes)" : detail);
    gc_phase_log(LOG_GC_START, "%s", step.title);
    current_timer = timer;
    step.start = os_nanos();
    return step;
}

static void end_step(Step *step, int64_t end, size_t used_after) {
    int64_t nanos = end - step->start;
    gc_statistics_add(step->timer, nanos);
    gc_serial_share_add(step->timer, step->work_before);
    if (step->timer == GC_TIMER_CLEANUP || step->timer == GC_TIMER_DEGENERATED || step->timer == GC_TIMER_FULL) {
        char prefix[24];
        snprintf(prefix, sizeof prefix, "GC(%u) ", gc_cycle.id);
        gc_phase_log_sizes(prefix, step->title, step->used_before, used_after, nanos);
    } else {
        /* Other tools read the plain tag, and know only HotSpot's phases. */
        LogTags tags = step->timer == GC_TIMER_CARD_REBUILD ? LOG_GC_ERGO : LOG_GC;
        gc_phase_log(tags, "%s %.3fms", step->title, (double)nanos / 1e6);
    }
    gc_region_log(gc_cycle.id, step->title);
    step->timer = GC_TIMER_IDLE;
}

static void end_concurrent_step(void) {
    if (concurrent_step.timer != GC_TIMER_IDLE) {
        end_step(&concurrent_step, os_nanos(), gc_space_figures().used);
    }
}

static const char *operation_name(GcTimer timer) {
    switch (timer) {
    case GC_TIMER_INIT_MARK:
        return "ShenandoahInitMark";
    case GC_TIMER_FINAL_MARK:
        return "ShenandoahFinalMarkStartEvac";
    case GC_TIMER_INIT_PARTIAL:
        return "ShenandoahInitPartial";
    case GC_TIMER_FINAL_PARTIAL:
        return "ShenandoahFinalPartial";
    case GC_TIMER_DEGENERATED:
        return "ShenandoahDegeneratedGC";
    default:
        return "ShenandoahFullGC";
    }
}

static void begin_pause(GcTimer timer, const char *detail) {
    gc_cores_begin_pause();
    stop = begin_step(timer, detail);
    gc_host_stop_world(operation_name(timer));
    gc_cycle.is_in_pause = true;
}

static void end_pause(void) {
    size_t used = gc_space_figures().used;
    int64_t end = os_nanos();
    gc_cycle.is_in_pause = false;
    gc_host_resume_world();
    gc_cores_end_pause();
    for (size_t i = 0; i < deferred_count; i++) {
        gc_phase_log(deferred[i].tags, "%s", deferred[i].text);
    }
    deferred_count = 0;
    gc_statistics_add_event(true, (GcEvent){stop.start, end, stop.used_before, used, gc_space_figures().committed,
                                            gc_timer_name(stop.timer), whole_cycle.cause});
    end_step(&stop, end, used);
}

void gc_phase_begin_cycle(const char *cause, GcScope scope, bool clears_soft) {
    static unsigned next_id, old_id;
    if (gc_cycle.begins_old_marking) {
        old_id = next_id++;
    }
    gc_cycle = (GcCycle){
        .id = scope == GC_SCOPE_OLD ? old_id : next_id++,
        .scope = scope,
        .clears_soft = clears_soft || gc_settings.always_clear_soft,
        .worker_count = gc_workers_prepare(gc_staffing_begin_cycle(scope, gc_requests_explicit_ticket() != 0)),
    };
    if (gc_settings.varies_workers && gc_settings.most_concurrent_workers > 1 && scope != GC_SCOPE_OLD) {
        gc_phase_log(LOG_GC_ERGO, "Using %u of %d workers for concurrent phases", gc_cycle.worker_count,
                     (int)gc_settings.most_concurrent_workers);
    }
    whole_cycle = (GcEvent){
        .start_nanos = os_nanos(), .used_before = gc_space_figures().used, .name = "GC cycle", .cause = cause};
}

static const char *degeneration_point(void) {
    GcTimer timer = current_timer;
    return timer <= GC_TIMER_RESET && gc_cycle.scope != GC_SCOPE_OLD ? " (Outside of Cycle)"
           : timer <= GC_TIMER_MARK || timer == GC_TIMER_INIT_PARTIAL || timer == GC_TIMER_PARTIAL ? " (Mark)"
           : timer <= GC_TIMER_EVACUATION                                                          ? " (Evacuation)"
                                                                                                   : " (Update Refs)";
}

void gc_phase_stop_world(GcTimer timer) {
    gc_cycle.worker_count = gc_workers_prepare((unsigned)gc_settings.parallel_workers);
    begin_pause(timer, timer == GC_TIMER_DEGENERATED ? degeneration_point() : "");
    gc_cycle.is_stopped = true;
}

void gc_phase_end_cycle(void) {
    GcSpaceFigures space = gc_space_figures();
    whole_cycle.end_nanos = os_nanos();
    whole_cycle.used_after = space.used;
    whole_cycle.committed = space.committed;
    gc_statistics_add_event(false, whole_cycle);
    gc_staffing_end_cycle();
    if (gc_cycle.is_stopped) {
        end_pause();
    }
    current_timer = GC_TIMER_IDLE;
    gc_phase_log(LOG_GC_HEAP, "Heap: %zuK used, %zuK committed, %zuK max; %zu of %zu regions free", space.used / KB,
                 space.committed / KB, gc_heap.size / KB, space.free / gc_heap.region_size, gc_heap.region_count);
    gc_region_log_generations(gc_cycle.id);
}

void gc_phase_degenerate_if_needed(void) {
    if (gc_phase_must_degenerate()) {
        end_concurrent_step();
        log_info(LOG_GC, "Cancelling GC: Allocation Failure");
        gc_phase_stop_world(gc_settings.degenerated_cycles ? GC_TIMER_DEGENERATED : GC_TIMER_FULL);
    }
}

void gc_phase_concurrent(GcTimer timer, void (*step)(void)) {
    /* Cleaning up is quick, and may free just the memory that is wanted. */
    if (timer != GC_TIMER_CLEANUP) {
        gc_phase_degenerate_if_needed();
    }
    if (!gc_cycle.is_stopped) {
        concurrent_step = begin_step(timer, "");
    }
    step();
    end_concurrent_step();
}

void gc_phase_in_background(GcTimer timer, void (*step)(void)) {
    concurrent_step = begin_step(timer, "");
    step();
    end_concurrent_step();
    current_timer = GC_TIMER_IDLE;
}

void gc_phase_pause(GcTimer timer, void (*step)(void)) {
    gc_phase_degenerate_if_needed();
    if (gc_cycle.is_stopped) {
        step();
        return;
    }
    begin_pause(timer, "");
    step();
    end_pause();
}

typedef struct {
    GcThreadAction action;
    void *context;
    VECTOR(GcThread *) threads; /* while they are shared out */
} ThreadJob;

static void catch_up_and_act(GcThread *thread, void *context) {
    const ThreadJob *job = context;
    gc_thread_catch_up(thread);
    if (job->action != NULL) {
        job->action(thread, job->context);
    }
}

static void list_thread(GcThread *thread, void *job) {
    VECTOR_PUSH(&((ThreadJob *)job)->threads, thread);
}

static void serve_listed_thread(UNUSED unsigned worker, size_t index, void *job) {
    catch_up_and_act(((ThreadJob *)job)->threads.items[index], job);
}

static void each_stopped_thread(ThreadJob job) {
    if (gc_workers_for(1) == 1) {
        gc_host_each_thread(catch_up_and_act, &job);
        return;
    }
    gc_host_each_thread(list_thread, &job);
    gc_share_out(job.threads.count, job.threads.count / GC_THREADS_FOR_EACH_HELPER, serve_listed_thread, &job);
    VECTOR_FREE(&job.threads);
}

static void finish_stacks(UNUSED unsigned worker, UNUSED void *context) {
    gc_threads_finish_catching_up();
}

static void share_old_frames(void) {
    enum { STACKS_FOR_EACH_HELPER = 4 };
    gc_workers_run(gc_workers_for(gc_host_unfinished_stacks() / STACKS_FOR_EACH_HELPER), finish_stacks, NULL);
}

void gc_phase_each_thread(GcThreadAction action, void *context) {
    ThreadJob job = {.action = action, .context = context};
    if (gc_cycle.is_in_pause) {
        each_stopped_thread((ThreadJob){0});
        share_old_frames();
        each_stopped_thread(job);
    } else {
        gc_host_handshake(catch_up_and_act, &job);
        share_old_frames();
    }
}

void gc_phase_run_workers(GcJob job, void *context) {
    do {
        gc_phase_degenerate_if_needed();
        gc_workers_run(gc_cycle.worker_count, job, context);
    } while (gc_phase_must_degenerate());
}

GcRegion *gc_phase_claim_region(GcRegionCursor *cursor) {
    return gc_phase_must_degenerate() ? NULL : gc_region_cursor_next(cursor);
}
