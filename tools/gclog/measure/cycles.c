/* Invariant: a cycle counts once, and has at most one cause. */
#include "tools/gclog/measure/cycles.h"

enum { MOST_CAUSES = 40 };

typedef struct {
    const char *name, *detail;
    CycleKind kind;
} CycleMark;

/* The event that stands for a whole cycle. The first match counts. */
static const CycleMark marks[] = {

    {"Pause Final Mark", "(Young)", CYCLE_YOUNG},
    {"Pause Final Mark", NULL, CYCLE_CONCURRENT},
    {"Pause Final Partial", NULL, CYCLE_PARTIAL},
    {"Pause Final Traversal", NULL, CYCLE_CONCURRENT},
    {"Pause Degenerated GC", NULL, CYCLE_DEGENERATED},
    {"Pause Full", NULL, CYCLE_FULL},
    {"Pause Young", "(Mixed)", CYCLE_MIXED},
    {"Pause Young", NULL, CYCLE_YOUNG},
    {"Pause Mixed", NULL, CYCLE_MIXED},
    {"Pause Remark", NULL, CYCLE_CONCURRENT},
    {"Garbage Collection", NULL, CYCLE_CONCURRENT},
    {"Major Collection", NULL, CYCLE_CONCURRENT},
    {"Minor Collection", NULL, CYCLE_YOUNG},
};

/* Shenandoah's triggers are sentences with figures in them. */
static const char *const trigger_causes[][2] = {
    {"System.gc()", EXPLICIT_CAUSE},
    {"Allocation Failure", "Allocation Failure"},
    {"allocation rate", "Allocation rate"},
    {"Learning", "Learning"},
    {"Free (", "Low free memory"},
    {"Young regions", "Young regions are due"},
    {"Time since last GC", "Guaranteed interval"},
};

/* How the parentheses that hold no cause begin. */
static const char *const remarks[] = {"(Normal)",
                                      "(Mixed)",
                                      "(Prepare Mixed)",
                                      "(Concurrent Start)",
                                      "(Evacuation Failure",
                                      "(Promotion F",
                                      "(Concurrent Mode",
                                      "(Young)",
                                      "(Old)",
                                      "(Global)"};

void cycles_begin(Cycles *cycles) {
    *cycles = (Cycles){.marked = {ABSENT, ABSENT}};
}

static void note_trigger(Cycles *cycles, Text trigger) {
    Text cause = {trigger.start, trigger.start};
    while (cause.end < trigger.end && strchr("(:,.0123456789", *cause.end) == NULL) {
        cause.end++;
    }
    cause = text_trim(cause);
    for (size_t i = COUNT_OF(trigger_causes); i-- > 0;) {
        cause = text_has(trigger, trigger_causes[i][0]) ? text_of(trigger_causes[i][1]) : cause;
    }
    TEXT_STORE(cycles->trigger, cause);
}

static Text cause_in(Text detail) {
    for (Text group; group = detail, text_take(&group, "(");) {
        bool is_remark = false;
        for (size_t i = 0; i < COUNT_OF(remarks); i++) {
            is_remark |= text_starts(detail, remarks[i]);
        }
        if (!is_remark) {
            return text_starts(group, EXPLICIT_CAUSE) ? text_of(EXPLICIT_CAUSE) : text_before(group, ")");
        }
        text_take_through(&group, ")");
        detail = text_trim(group);
    }
    return text_of("");
}

static void count_cause(Cycles *cycles, Text name) {
    name.end = name.start + MIN(text_size(name), CAUSE_SIZE - 1);
    VECTOR_EACH (cause, &cycles->causes) {
        if (text_is(name, cause->name)) {
            cause->count++;
            return;
        }
    }
    if (cycles->causes.count < MOST_CAUSES) {
        name = cycles->causes.count == MOST_CAUSES - 1 ? text_of("Other causes") : name;
        VECTOR_PUSH(&cycles->causes, (Cause){.count = 0});
        TEXT_STORE(VECTOR_LAST(&cycles->causes).name, name);
    }
    VECTOR_LAST(&cycles->causes).count++;
}

static const CycleMark *find_mark(const Event *event) {
    for (const CycleMark *mark = marks; mark < marks + COUNT_OF(marks); mark++) {
        if (text_is(event->name, mark->name) && (mark->detail == NULL || text_has(event->detail, mark->detail))) {
            return mark;
        }
    }
    return NULL;
}

/* A pause that finds marking unfinished is tried again. An old cycle may let young ones run in between. */
static bool repeats_end_of_marking(Cycles *cycles, const Event *event) {
    int64_t *latest = &cycles->marked[text_has(event->detail, "(Old)")];
    bool repeats = event->gc_number != ABSENT && event->gc_number == *latest;
    *latest = event->gc_number;
    return repeats;
}

static void note_fallback(Cycles *cycles, CycleKind kind, Text cause, int64_t duration) {
    bool was_asked_for = text_is(cause, EXPLICIT_CAUSE) || text_starts(cause, "Heap Dump") ||
                         text_starts(cause, "Heap Inspection") || text_starts(cause, "JvmtiEnv") ||
                         text_starts(cause, "Diagnostic");
    if ((kind == CYCLE_DEGENERATED || kind == CYCLE_FULL) && !was_asked_for) {
        Fallbacks *fallbacks = kind == CYCLE_FULL ? &cycles->full : &cycles->degenerated;
        fallbacks->count++;
        fallbacks->longest = MAX(fallbacks->longest, duration);
    }
}

bool cycles_add(Cycles *cycles, const Event *event) {
    if (event->kind == EVENT_TRIGGER) {
        note_trigger(cycles, event->name);
        return false;
    }
    if (text_starts(event->name, "Pause Init Mark") || text_starts(event->name, "Pause Init Partial")) {
        cycles->unfinished = NULL;
        cycles->marked[0] = ABSENT;
    }
    const CycleMark *mark = find_mark(event);
    bool is_final = text_starts(event->name, "Pause Final");
    if (mark == NULL || ((is_final || text_is(event->name, "Pause Remark")) && repeats_end_of_marking(cycles, event))) {
        return false;
    }
    /* Shenandoah's parentheses say which step or generation it is. */
    Text cause = is_final || mark->kind == CYCLE_DEGENERATED || text_is(event->name, "Pause Remark")
                     ? text_of("")
                     : cause_in(event->detail);
    cause = text_size(cause) > 0 ? cause : text_of(cycles->trigger);
    if (mark->kind == CYCLE_DEGENERATED && cycles->unfinished != NULL &&
        (text_has(event->detail, "(Evacuation") || text_has(event->detail, "(Update"))) {
        --*cycles->unfinished;
    } else if (text_size(cause) > 0) {
        count_cause(cycles, cause);
    }
    note_fallback(cycles, mark->kind, mark->kind == CYCLE_FULL ? cause : text_of(""), event->duration);
    cycles->counts[mark->kind]++;
    cycles->unfinished = is_final ? &cycles->counts[mark->kind] : NULL;
    cycles->trigger[0] = '\0';
    return mark->kind != CYCLE_YOUNG && mark->kind != CYCLE_PARTIAL && !text_has(event->detail, "(Young)");
}

uint64_t cycles_total(const Cycles *cycles) {
    uint64_t total = 0;
    for (int kind = 0; kind < CYCLE_KIND_COUNT; kind++) {
        total += cycles->counts[kind];
    }
    return total;
}

uint64_t cycles_caused_by(const Cycles *cycles, const char *cause) {
    VECTOR_EACH (known, &cycles->causes) {
        if (strcmp(known->name, cause) == 0) {
            return known->count;
        }
    }
    return 0;
}

void cycles_free(Cycles *cycles) {
    VECTOR_FREE(&cycles->causes);
}
