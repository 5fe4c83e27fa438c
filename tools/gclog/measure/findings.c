/* Says which log is better at what, and what looks wrong in each.
 * Invariant: a sentence carries the figures that led to it, and there is none where nothing stands out. */
#include "tools/gclog/measure/figures.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>

#define NOTABLE_RATIO 1.25
#define NOTICEABLE_WAIT (10.0 * NANOS_PER_MILLI)
enum { QUARTERS = 4, LONGEST_SENTENCE = 1024 };

typedef struct {
    char text[40];
} Words;

static Words three_digits(double value, const char *unit) {
    Words words;
    int decimals = value > 0 ? (int)fmin(9, fmax(0, 2 - floor(log10(value)))) : 0;
    int length = snprintf(words.text, sizeof(words.text) / 2, "%.*f", decimals, fmin(value, 1e15));
    while (decimals > 0 && (words.text[length - 1] == '0' || words.text[length - 1] == '.')) {
        decimals *= words.text[--length] != '.';
    }
    snprintf(words.text + length, sizeof(words.text) - length, "%s", unit);
    return words;
}

static Words time_words(double nanos) {
    return nanos >= NANOS_PER_SECOND ? three_digits(nanos / NANOS_PER_SECOND, " s")
                                     : three_digits(nanos / NANOS_PER_MILLI, " ms");
}

static Words size_words(double bytes) {
    return three_digits(bytes / MB, " MB");
}

static Words percent_words(double percent) {
    return three_digits(percent, "%");
}

PRINTF_LIKE(4) static void say(Figures *figures, bool is_comparison, uint32_t log, const char *format, ...) {
    char *text = arena_allocate(&figures->arena, LONGEST_SENTENCE);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, LONGEST_SENTENCE, format, arguments);
    va_end(arguments);
    VECTOR_PUSH_IN(&figures->arena, &figures->findings, (Finding){is_comparison, log, text});
}

static double longest_pause(const Summary *log) {
    return log->pauses.count > 0 ? (double)log->pauses.maximum : NAN;
}

static double median_pause(const Summary *log) {
    return log->pauses.count > 2 ? (double)distribution_percentile(&log->pauses, 50) : NAN;
}

static double waiting_percent(const Summary *log) {
    return 100 - summary_running_percent(log);
}

static double heap_after(const Summary *log) {
    return log->heap.after.count > 0 ? log->heap.after.total / (double)log->heap.after.count : NAN;
}

/* Less is better in each. */
static const struct {
    const char *virtue;
    double (*measure)(const Summary *log);
    Words (*words)(double value);
    double least_difference;
} contests[] = {
    {"pauses less at worst", longest_pause, time_words, 10000},
    {"pauses less at the median", median_pause, time_words, 10000},
    {"loses less of its run to pauses and stalls", waiting_percent, percent_words, 0.1},
    {"keeps less heap after a collection, on average", heap_after, size_words, 2 * MB},
};

/* Sets the best log against the worst. */
static void compare(Figures *figures, size_t contest) {
    uint32_t best = 0;
    uint32_t worst = 0;
    double low = INFINITY;
    double high = -INFINITY;
    for (uint32_t log = 0; log < figures->logs->count; log++) {
        double value = contests[contest].measure(figures->logs->items[log]);
        best = value < low ? log : best;
        worst = value > high ? log : worst;
        low = fmin(low, value);
        high = fmax(high, value);
    }
    if (high >= NOTABLE_RATIO * low && high - low >= contests[contest].least_difference) {
        Words (*words)(double value) = contests[contest].words;
        say(figures, true, best, "%s: %s, where %s has %s%s%s.", contests[contest].virtue, words(low).text,
            figures->short_names[worst], words(high).text, low > 0 ? " (" : "",
            low > 0 ? three_digits(high / low, " times as much)").text : "");
    }
}

/* The least that a collection left is the nearest that a log comes to the live set. A program that is warming up
 * levels off, so that must rise from each quarter of the collections to the next. */
static void look_for_growth(Figures *figures, uint32_t index, const HeapSummary *heap) {
    double floors[QUARTERS] = {INFINITY, INFINITY, INFINITY, INFINITY};
    for (const SeriesSlot *slot = NULL; (slot = series_next(&heap->after, slot)) != NULL;) {
        double *least = &floors[slot->begin * QUARTERS / heap->after.count];
        *least = fmin(*least, (double)slot->lowest.value);
    }
    double growth = floors[QUARTERS - 1] - floors[0];
    bool is_sure = 2 * heap->latest_old_collection > heap->after.count;
    bool grows = heap->after.count >= 2 * QUARTERS && growth >= fmax(4 * MB, floors[0] / 5) &&
                 growth >= (double)heap->capacity / (is_sure ? 50 : 10);
    for (int quarter = 1; quarter < QUARTERS; quarter++) {
        grows &= floors[quarter] - floors[quarter - 1] >= growth / 8;
    }
    if (grows) {
        say(figures, false, index,
            "%s that keeps growing: the least left by a collection rose from %s to %s, %s and %s over the four "
            "quarters of its %" PRIu64 " collections.%s",
            is_sure ? "has a live set" : "may have a live set", size_words(floors[0]).text, size_words(floors[1]).text,
            size_words(floors[2]).text, size_words(floors[3]).text, heap->after.count,
            is_sure ? "" : " The later ones were all young, so some of that may be garbage.");
    }
}

static void look_for_fallbacks(Figures *figures, uint32_t index, const Summary *log) {
    const Cycles *cycles = &log->cycles;
    if (cycles->degenerated.count > 0) {
        say(figures, false, index,
            "ran out of memory before its collector had finished: %" PRIu64 " of %" PRIu64
            " cycles degenerated, and stopped the program for up to %s.",
            cycles->degenerated.count, cycles_total(cycles), time_words((double)cycles->degenerated.longest).text);
    }
    /* Serial and Parallel have no other way to collect the old generation. */
    bool avoids_full = log->collector != NULL
                           ? strcmp(log->collector, "Serial") != 0 && strcmp(log->collector, "Parallel") != 0
                           : cycles->counts[CYCLE_CONCURRENT] > 0;
    if (cycles->full.count > 0 && avoids_full) {
        say(figures, false, index, "fell back to a full collection in %" PRIu64 " of %" PRIu64 " cycles, for up to %s.",
            cycles->full.count, cycles_total(cycles), time_words((double)cycles->full.longest).text);
    }
}

static void look_for_waiting(Figures *figures, uint32_t index, const Summary *log) {
    double run_time = summary_run_time(log);
    if ((double)log->stalls.maximum >= NOTICEABLE_WAIT || (run_time > 0 && log->stalls.total >= run_time / 100)) {
        say(figures, false, index, "made threads wait for memory: %" PRIu64 " %s %s in all, and at most %s.",
            log->stalls.count, log->stalls.count == 1 ? "stall took" : "stalls took",
            time_words(log->stalls.total).text, time_words((double)log->stalls.maximum).text);
    } else if (run_time > 0 && log->pacing >= run_time / 100) {
        say(figures, false, index, "made threads wait for memory: pacing stalled them for %s in a run of %s.",
            time_words(log->pacing).text, time_words(run_time).text);
    }
    if (run_time >= NANOS_PER_SECOND && waiting_percent(log) >= 10) {
        say(figures, false, index, "spent %s of its %s in pauses%s.", percent_words(waiting_percent(log)).text,
            time_words(run_time).text,
            log->stalls.count + log->other_stalls.count > 0 || log->pacing > 0 ? " or stalls" : "");
    }
    const Distribution *reaching = &log->times_to_safepoint;
    if ((double)reaching->maximum >= NOTICEABLE_WAIT) {
        say(figures, false, index, "has slow safepoints: threads took up to %s to reach one, where the median is %s.",
            time_words((double)reaching->maximum).text, time_words((double)distribution_percentile(reaching, 50)).text);
    }
}

static void look_for_requests(Figures *figures, uint32_t index, const Summary *log) {
    uint64_t count = cycles_caused_by(&log->cycles, EXPLICIT_CAUSE);
    double minutes = summary_run_time(log) / (60.0 * NANOS_PER_SECOND);
    if (count >= 3 && (10 * count >= cycles_total(&log->cycles) || (double)count >= minutes)) {
        say(figures, false, index, "calls System.gc() often: that caused %" PRIu64 " of its %" PRIu64 " collections.",
            count, cycles_total(&log->cycles));
    }
}

void figures_add_findings(Figures *figures) {
    for (size_t contest = 0; contest < COUNT_OF(contests); contest++) {
        compare(figures, contest);
    }
    for (uint32_t index = 0; index < figures->logs->count; index++) {
        const Summary *log = figures->logs->items[index];
        look_for_growth(figures, index, &log->heap);
        look_for_fallbacks(figures, index, log);
        look_for_waiting(figures, index, log);
        look_for_requests(figures, index, log);
    }
}
