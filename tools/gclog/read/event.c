/* The wording of log messages, for shenvm and for HotSpot's collectors.
 * Invariant: a message is known by its words alone, as tags are optional, and only if it is whole, as a last line may
 * be cut anywhere. */
#include "tools/gclog/read/event.h"

static const struct {
    const char *wording, *name;
} collectors[] = {
    {"Shenandoah", "Shenandoah"},
    {"G1", "G1"},
    {"Parallel", "Parallel"},
    {"Serial", "Serial"},
    {"The Z Garbage Collector", "ZGC"},
    {"Concurrent Mark Sweep", "CMS"},
    {"Epsilon", "Epsilon"},
};

static Text last_word(Text text) {
    const char *space = memrchr(text.start, ' ', text_size(text));
    return (Text){space != NULL ? space + 1 : text.start, text.end};
}

/* Takes "0.033ms" or "0.022s" off the end. */
static bool take_duration(Text *message, int64_t *nanos) {
    Text word = last_word(*message);
    const char *start = word.start;
    bool is_millis = text_ends(word, "ms");
    int64_t value = 0;
    if (!text_take_decimal(&word, is_millis ? NANOS_PER_MILLI : NANOS_PER_SECOND, &value) ||
        !text_is(word, is_millis ? "ms" : "s")) {
        return false;
    }
    *nanos = value;
    *message = text_trim((Text){message->start, start});
    return true;
}

static bool take_bytes(Text *text, int64_t *bytes) {
    int64_t number = 0;
    if (!text_take_integer(text, 1, &number)) {
        return false;
    }
    int shift = text_take(text, "G")   ? 30
                : text_take(text, "M") ? 20
                : text_take(text, "K") ? 10
                : text_take(text, "B") ? 0
                                       : -1;
    if (shift < 0 || number > INT64_MAX >> (shift + 1)) {
        return false;
    }
    *bytes = number << shift;
    return true;
}

/* Takes "23M->12M(64M)", or ZGC's "34M(53%)->12M(19%)", off the end. */
static bool take_heap_change(Text *message, Event *event) {
    Text word = last_word(*message);
    const char *start = word.start;
    int64_t before = 0;
    int64_t after = 0;
    if (!text_ends(word, ")") || !take_bytes(&word, &before) || !text_take_through(&word, "->") ||
        !take_bytes(&word, &after)) {
        return false;
    }
    event->heap_before = before;
    event->heap_after = after;
    if (text_take(&word, "(")) {
        take_bytes(&word, &event->heap_capacity);
    }
    *message = text_trim((Text){message->start, start});
    return true;
}

static EventKind with_name(Text message, Event *event, EventKind kind) {
    const char *open = memchr(message.start, '(', text_size(message));
    event->detail = (Text){open != NULL ? open : message.end, message.end};
    event->name = text_trim((Text){message.start, event->detail.start});
    return kind;
}

static EventKind read_timed(Text message, Event *event, EventKind kind) {
    if (event->decoration.is_detail || !text_ends(message, "ms") || !take_duration(&message, &event->duration)) {
        return EVENT_NONE; /* the line that opens a phase, or one about a part of it */
    }
    take_heap_change(&message, event);
    return with_name(message, event, kind);
}

static EventKind read_phase(Text message, Event *event) {
    return text_starts(message, "Pause ")        ? read_timed(message, event, EVENT_PAUSE)
           : text_starts(message, "Concurrent ") ? read_timed(message, event, EVENT_CONCURRENT)
                                                 : EVENT_NONE;
}

/* "Reclaimed:   -   -   3M (5%)   28M (44%)": the last figure is the cycle's total. */
static EventKind read_reclaimed(Text row, Event *event) {
    const char *open = memrchr(row.start, '(', text_size(row));
    if (open == NULL || text_find((Text){open, row.end}, "%)") == NULL) {
        return EVENT_NONE;
    }
    Text size = last_word(text_trim((Text){row.start, open}));
    return take_bytes(&size, &event->reclaimed) ? EVENT_RECLAIMED : EVENT_NONE;
}

/* What follows "GC(3) ". */
static EventKind read_numbered(Text message, Event *event) {
    event->has_generation = text_take(&message, "y: ") || text_take(&message, "Y: ") || text_take(&message, "O: ");
    if (text_starts(message, "Garbage Collection (") || text_starts(message, "Major Collection (") ||
        text_starts(message, "Minor Collection (")) {
        take_duration(&message, &event->duration);
        return take_heap_change(&message, event) ? with_name(message, event, EVENT_COLLECTION) : EVENT_NONE;
    }
    if (text_starts(text_trim(message), "Reclaimed: ")) {
        return read_reclaimed(message, event);
    }
    return text_is(message, "Heap Statistics:") ? EVENT_HEAP_TABLE : read_phase(message, event);
}

static bool take_labelled_nanos(Text *text, const char *label, int64_t *nanos) {
    return text_take_through(text, label) && text_take_integer(text, 1, nanos) && text_take(text, " ns");
}

static EventKind read_safepoint(Text rest, Event *event) {
    const char *quote = text_find(rest, "\"");
    event->name = (Text){rest.start, quote};
    return quote != NULL && take_labelled_nanos(&rest, "Reaching safepoint: ", &event->time_to_safepoint) &&
                   take_labelled_nanos(&rest, "Total: ", &event->duration)
               ? EVENT_SAFEPOINT
               : EVENT_NONE;
}

/* The wording of JDK 9 to 12. */
static EventKind read_stopped_time(Text rest, Event *event) {
    event->name = text_of("Stopped");
    return text_take_decimal(&rest, NANOS_PER_SECOND, &event->duration) &&
                   text_take(&rest, " seconds, Stopping threads took: ") &&
                   text_take_decimal(&rest, NANOS_PER_SECOND, &event->time_to_safepoint) && text_is(rest, " seconds")
               ? EVENT_SAFEPOINT
               : EVENT_NONE;
}

static EventKind read_collector(Text wording, Event *event) {
    for (size_t i = 0; i < COUNT_OF(collectors); i++) {
        if (text_is(wording, collectors[i].wording)) {
            event->name = text_of(collectors[i].name);
            return EVENT_COLLECTOR;
        }
    }
    return EVENT_NONE;
}

/* "17.0.9+9-Debian (release)", of which the build is of no interest. A program may print a version too. */
static EventKind read_version(Text message, Event *event) {
    with_name(message, event, EVENT_VERSION);
    const char *build = text_find(event->name, "+");
    event->name.end = build != NULL ? build : event->name.end;
    return text_is(event->detail, "(release)") || text_ends(event->detail, "debug)") ||
                   text_starts(event->name, "shenvm")
               ? EVENT_VERSION
               : EVENT_NONE;
}

/* "10 of 130 ms (7.8%): <total>" */
static EventKind read_pacing_total(Text row, Event *event) {
    return text_take_integer(&row, NANOS_PER_MILLI, &event->duration) && text_starts(row, " of ") ? EVENT_PACING_TOTAL
                                                                                                  : EVENT_NONE;
}

static EventKind read_unnumbered(Text message, Event *event) {
    if (text_take(&message, "Safepoint \"")) {
        return read_safepoint(message, event);
    }
    if (text_take(&message, "Total time for which application threads were stopped: ")) {
        return read_stopped_time(message, event);
    }
    if (text_starts(message, "Allocation stall (") || text_starts(message, "Allocation Stall (")) {
        return read_timed(message, event, EVENT_ALLOCATION_STALL);
    }
    if (text_starts(message, "Pacing stall (")) {
        return read_timed(message, event, EVENT_PACING_STALL);
    }
    if (text_take(&message, "Using ")) {
        return read_collector(message, event);
    }
    if (text_take(&message, "Version: ")) {
        return read_version(message, event);
    }
    if (text_is(message, "Logging every stall")) {
        return EVENT_STALLS_ARE_LOGGED;
    }
    if (text_ends(message, "%): <total>")) {
        return read_pacing_total(text_trim(message), event);
    }
    /* With no number and no tag to vouch for it, "Pause for 5ms" would be the program's. */
    return event->decoration.has_gc_tag_alone || text_starts(message, "Concurrent uncommit ")
               ? read_phase(message, event)
               : EVENT_NONE;
}

void event_read(Text line, Event *event) {
    *event = (Event){.gc_number = ABSENT,
                     .duration = ABSENT,
                     .time_to_safepoint = ABSENT,
                     .heap_before = ABSENT,
                     .heap_after = ABSENT,
                     .heap_capacity = ABSENT,
                     .reclaimed = ABSENT};
    Text message = decoration_read(line, &event->decoration);
    Text rest = message;
    bool has_number = text_take(&rest, "GC(") || (event->decoration.shape == 0 && text_take_through(&rest, "GC("));
    if (has_number && text_take_integer(&rest, 1, &event->gc_number) && text_take(&rest, ") ")) {
        event->kind = read_numbered(rest, event);
    } else {
        event->kind = read_unnumbered(message, event);
    }
}

bool event_is_in_jdk8_format(Text line) {
    static const char *const marks[] = {"[GC (",    "[GC pause",        "[GC [",
                                        "[Full GC", "[Pause Init Mark", "CommandLine flags: -XX"};
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        if (text_find(line, marks[i]) != NULL) {
            return true;
        }
    }
    return false;
}
