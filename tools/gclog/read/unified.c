/* The wording of log messages, for shenvm and for HotSpot's collectors.
 * Invariant: a message is known by its words alone, as tags are optional, and only if it is whole, as a last line may
 * be cut anywhere. */
#include "tools/gclog/read/unified.h"

#include "tools/gclog/read/quantity.h"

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

/* Takes "0.033ms" or "0.022s" off the end. */
static bool take_duration(Text *message, int64_t *nanos) {
    Text word = text_last_word(*message);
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

/* Takes "23M->12M(64M)", or ZGC's "34M(53%)->12M(19%)", off the end. */
static bool take_heap_change(Text *message, Event *event) {
    Text rest = *message;
    if (text_ends(rest, "s)")) { /* JDK 9 puts "(1.2s, 1.3s)" behind it */
        const char *open = memrchr(rest.start, '(', text_size(rest));
        rest = text_trim((Text){rest.start, open != NULL ? open : rest.end});
    }
    Text word = text_last_word(rest);
    const char *start = word.start;
    if (!text_ends(word, ")") || !quantity_take_change(&word, &event->change)) {
        return false;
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

static EventKind kind_of_stall(Text message) {
    bool is_stall = text_has(message, " stall (") && text_ends(text_before(message, " ("), " stall");
    bool lacks_memory = text_starts(message, "Allocation stall (") || text_starts(message, "Allocation Stall (") ||
                        text_starts(message, "Relocation Stall (") || text_starts(message, "Allocation Throttle (");
    return lacks_memory                             ? EVENT_ALLOCATION_STALL
           : text_starts(message, "Pacing stall (") ? EVENT_PACING_STALL
           : is_stall                               ? EVENT_OTHER_STALL
                                                    : EVENT_NONE;
}

/* What follows "GC(3) ". */
static EventKind read_numbered(Text message, Event *event) {
    event->has_generation = text_take(&message, "y: ") || text_take(&message, "Y: ") || text_take(&message, "O: ");
    if (text_starts(message, "Garbage Collection (") || text_starts(message, "Major Collection (") ||
        text_starts(message, "Minor Collection (")) {
        take_duration(&message, &event->duration);
        return take_heap_change(&message, event) ? with_name(message, event, EVENT_COLLECTION) : EVENT_NONE;
    }
    if (kind_of_stall(message) != EVENT_NONE) {
        return read_timed(message, event, kind_of_stall(message));
    }
    EventKind kind = read_phase(message, event);
    return kind != EVENT_NONE ? kind : unified_read_memory(text_trim(message), event);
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

static EventKind read_collector(Text wording, Event *event) {
    for (size_t i = 0; i < COUNT_OF(collectors); i++) {
        if (text_is(wording, collectors[i].wording)) {
            event->name = text_of(collectors[i].name);
            event->opens_run = true;
            return EVENT_COLLECTOR;
        }
    }
    return EVENT_NONE;
}

/* "17.0.9+9-Debian (release)", of which the build is of no interest. A program may print a version too. */
static EventKind read_version(Text message, Event *event) {
    with_name(message, event, EVENT_VERSION);
    event->name = text_before(event->name, "+");
    event->opens_run = event->decoration.shape != 0;
    return text_is(event->detail, "(release)") || text_ends(event->detail, "debug)") ||
                   text_starts(event->name, "shenvm")
               ? EVENT_VERSION
               : EVENT_NONE;
}

/* "10 of 130 ms (7.8%): main" */
static EventKind read_pacing(Text row, Event *event) {
    if (!text_take_integer(&row, NANOS_PER_MILLI, &event->duration) || !text_take(&row, " of ") ||
        !text_take_through(&row, " ms (") || !text_take_through(&row, "%): ")) {
        return EVENT_NONE;
    }
    return text_is(row, "<total>") ? EVENT_PACING_TOTAL : text_starts(row, "<") ? EVENT_NONE : EVENT_PACING_THREAD;
}

static EventKind read_unnumbered(Text message, Event *event) {
    if (text_take(&message, "Safepoint \"")) {
        return read_safepoint(message, event);
    }
    if (event->decoration.shape != 0 && quantity_take_stopped_time(&message, event)) { /* JDK 9 to 12 */
        return EVENT_SAFEPOINT;
    }
    if (kind_of_stall(message) != EVENT_NONE) {
        return read_timed(message, event, kind_of_stall(message));
    }
    if (text_take(&message, "Trigger: ") || (text_starts(message, "Trigger (") && text_take_through(&message, "): "))) {
        event->name = message;
        return EVENT_TRIGGER;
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
    if (text_starts_with_digit(text_trim(message))) {
        return read_pacing(text_trim(message), event);
    }
    /* With no number and no tag to vouch for it, "Pause for 5ms" would be the program's. */
    return event->decoration.has_gc_tag_alone || text_starts(message, "Concurrent uncommit ")
               ? read_phase(message, event)
               : EVENT_NONE;
}

static bool has_millis(Text message) {
    for (const char *unit; (unit = text_find(message, "ms")) != NULL; message.start = unit + 1) {
        Text number = text_trim((Text){message.start, unit});
        if (text_size(number) > 0 && text_starts_with_digit((Text){number.end - 1, number.end})) {
            return true;
        }
    }
    return false;
}

/* Of a line that gave no event. The line that opens a phase has neither a duration nor sizes. */
static bool looks_like_event(Text line) {
    Text rest = line;
    if ((text_take_through(&rest, "GC(") && (text_has(rest, "Pause ") || text_has(rest, ") Concurrent "))) ||
        text_take_through(&rest, " Stall (") || text_take_through(&rest, " stall (")) {
        return has_millis(rest) || text_has(rest, "M->");
    }
    return text_has(line, "Reaching safepoint: ");
}

Text unified_read(Text line, Event *event) {
    *event = event_of(EVENT_NONE);
    Text prefix;
    Text message = decoration_read(line, &event->decoration, &prefix);
    Text rest = message;
    bool has_number = text_take(&rest, "GC(") || (event->decoration.shape == 0 && text_take_through(&rest, "GC("));
    if (has_number && text_take_integer(&rest, 1, &event->gc_number) && text_take(&rest, ") ")) {
        event->cycle = event->gc_number;
        event->kind = read_numbered(rest, event);
    } else {
        event->kind = read_unnumbered(message, event);
        event->kind = event->kind != EVENT_NONE ? event->kind : unified_read_memory(text_trim(message), event);
    }
    if (event->kind == EVENT_NONE) {
        event->opens_run = false;
        if (!event->decoration.is_detail && looks_like_event(line)) {
            event->kind = EVENT_UNREAD;
            event->name = line;
        }
    }
    return prefix;
}
