/* Turns what the scanner found into events with the names of a unified log, so that the two formats compare. */
#include "tools/gclog/read/legacy/legacy.h"

#include <ctype.h>

static void report(Legacy *legacy, const Event *event) {
    legacy->sink.take(legacy->sink.context, event);
}

void legacy_suspect(Legacy *legacy, const char *collector, Clue clue) {
    if (collector != NULL && clue > legacy->clue) {
        legacy->collector = collector;
        legacy->clue = clue;
    }
}

static void report_fact(Legacy *legacy, EventKind kind, const char *name, bool opens_run) {
    if (name != NULL && name[0] != '\0') {
        Event event = event_of(kind);
        event.name = text_of(name);
        event.opens_run = opens_run;
        event.decoration.shape = LEGACY_SHAPE;
        report(legacy, &event);
    }
}

static void read_flags(Legacy *legacy, Text line) {
    static const char *const flags[][2] = {{"+UseSerialGC", "Serial"},
                                           {"+UseParallelGC", "Parallel"},
                                           {"+UseParallelOldGC", "Parallel"},
                                           {"+UseConcMarkSweepGC", "CMS"},
                                           {"+UseG1GC", "G1"},
                                           {"+UseShenandoahGC", "Shenandoah"}};
    for (size_t i = 0; i < COUNT_OF(flags); i++) {
        legacy_suspect(legacy, text_has(line, flags[i][0]) ? flags[i][1] : NULL, CLUE_FLAG);
    }
    report_fact(legacy, EVENT_COLLECTOR, legacy->collector, false);
}

/* "OpenJDK 64-Bit Server VM (25.342-b07) for linux-amd64 JRE (1.8.0_342-b07), built on" opens a run, and also each
 * file of a rotated set. */
bool legacy_read_header(Legacy *legacy, Text line) {
    if (text_has(line, "GC log file created ")) {
        legacy->follows_rotation = true;
    } else if (text_has(line, "CommandLine flags: ")) {
        read_flags(legacy, line);
    } else if (text_has(line, " VM (") && text_take_through(&line, " JRE ") && text_has(line, "(1.")) {
        bool opens_run = !legacy->follows_rotation;
        legacy_end(legacy);
        if (opens_run) {
            legacy_begin(legacy, legacy->sink);
        }
        legacy->follows_rotation = false;
        Text version = text_before(text_before((Text){text_find(line, "(1.") + 1, line.end}, ")"), "-");
        TEXT_STORE(legacy->version, version);
        report_fact(legacy, EVENT_VERSION, legacy->version, opens_run);
    } else {
        return false;
    }
    return true;
}

/* The first stamped collection settles the clock: other lines can have a date alone in a log that has both. */
static void set_time(const Legacy *legacy, Event *event, Stamp stamp, int64_t delay) {
    int64_t time = legacy->uses_dates ? stamp.date : stamp.uptime;
    event->decoration =
        (Decoration){.time = time != ABSENT ? MIN(time + delay, INT64_MAX / 2) : ABSENT, .shape = LEGACY_SHAPE};
    event->date = stamp.date;
    event->gc_number = stamp.gc_number;
}

void legacy_report_now(Legacy *legacy, Event *event) {
    set_time(legacy, event, legacy->fresh, 0);
    report(legacy, event);
}

void legacy_report_space(Legacy *legacy, Space space, Change change) {
    if (change.after != ABSENT) {
        Event event = event_of(EVENT_SPACE);
        event.space = space;
        event.change = change;
        report(legacy, &event);
    }
}

void legacy_report_unread(Legacy *legacy, Text line) {
    Event event = event_of(EVENT_UNREAD);
    event.name = line;
    report(legacy, &event);
}

void legacy_report_concurrent(Legacy *legacy, Text wording, int64_t duration) {
    char name[LEGACY_TITLE_SIZE];
    wording.end -= text_ends(wording, "-end") ? strlen("-end") : 0;
    snprintf(name, sizeof(name), "Concurrent-%.*s", (int)text_size(wording), wording.start);
    for (char *dash = name; (dash = strchr(dash, '-')) != NULL;) {
        *dash++ = ' ';
        *dash = (char)toupper((uint8_t)*dash);
    }
    Event event = event_of(EVENT_CONCURRENT);
    event.name = text_of(name);
    event.duration = duration;
    legacy_report_now(legacy, &event);
}

static Form settle_form(Legacy *legacy, const Collection *collection) {
    Form form = collection->form;
    if (form == FORM_REMARK && collection->changes[SPACE_HEAP].after != ABSENT && !collection->is_occupancy) {
        form = FORM_PLAIN; /* it ran inside CMS's remark and opens with the same words, or had a remark inside */
    }
    if (form == FORM_PLAIN && collection->changes[SPACE_OLD].after != ABSENT) {
        form = FORM_FULL; /* the young collection failed, or was never tried */
    } else if (form == FORM_PLAIN && collection->is_occupancy) {
        form = legacy->awaits_remark ? FORM_REMARK : FORM_INITIAL_MARK;
    }
    legacy_suspect(legacy,
                   collection->is_occupancy   ? "CMS"
                   : form >= FORM_NAMED_PAUSE ? "Shenandoah"
                                              : NULL,
                   CLUE_SURE);
    legacy->awaits_remark = form == FORM_INITIAL_MARK || (form == FORM_PLAIN && legacy->awaits_remark);
    return form;
}

static Text name_of(const Collection *collection, Form form) {
    static const char *const names[] = {[FORM_PLAIN] = "Pause Young",   [FORM_FULL] = "Pause Full",
                                        [FORM_G1] = "Pause Young",      [FORM_INITIAL_MARK] = "Pause Initial Mark",
                                        [FORM_REMARK] = "Pause Remark", [FORM_CLEANUP] = "Pause Cleanup"};
    return form < FORM_NAMED_PAUSE ? text_of(names[form]) : text_trim(text_before(text_of(collection->title), "("));
}

static Text describe(const Collection *collection, char *detail, size_t size) {
#define X(wording, unified) unified,
    static const char *const notes[] = {LEGACY_NOTES(X)};
#undef X
    const char *cause = strchrnul(collection->title, '(');
    size_t length = snprintf(detail, size, "%s", strcmp(cause, "(System)") == 0 ? "(System.gc())" : cause);
    for (size_t i = 0; i < COUNT_OF(notes) && length < size; i++) {
        if ((collection->notes >> i & 1) != 0 && notes[i][0] != '\0') {
            length += snprintf(detail + length, size - length, " %s", notes[i]);
        }
    }
    return text_trim(text_of(detail));
}

static int64_t cycle_of(Legacy *legacy, const Collection *collection, Text name) {
    bool is_reset = text_is(name, "Concurrent reset");
    legacy->cycle += collection->form < FORM_NAMED_PAUSE || is_reset || text_starts(name, "Pause Degenerated") ||
                     text_starts(name, "Pause Full") || (text_is(name, "Pause Init Mark") && !legacy->follows_reset);
    legacy->follows_reset = is_reset;
    return collection->is_occupancy ? ABSENT : legacy->cycle;
}

static void report_spaces(Legacy *legacy, const Collection *collection) {
    Change young = collection->changes[SPACE_YOUNG];
    Change old = collection->changes[SPACE_OLD];
    Change heap = collection->changes[SPACE_HEAP];
    if (old.after == ABSENT && young.after != ABSENT && heap.after != ABSENT) {
        old = (Change){MAX(0, heap.before - young.before), MAX(0, heap.after - young.after), ABSENT};
    } else if (old.after != ABSENT && heap.after != ABSENT && collection->form == FORM_PLAIN) {
        young.after = young.after != ABSENT ? MAX(0, heap.after - old.after) : ABSENT; /* not what the failure left */
    }
    legacy_report_space(legacy, SPACE_YOUNG, young);
    legacy_report_space(legacy, SPACE_OLD, old);
    legacy_report_space(legacy, SPACE_METASPACE, collection->changes[SPACE_METASPACE]);
}

void legacy_report_collection(Legacy *legacy, const Collection *collection) {
    legacy->has_uptime |= !legacy->uses_dates && collection->stamp.uptime != ABSENT;
    legacy->uses_dates |= !legacy->has_uptime && collection->stamp.date != ABSENT;
    legacy->has_collected = true;
    Form form = settle_form(legacy, collection);
    char detail[2 * LEGACY_TITLE_SIZE];
    Event event = event_of(form == FORM_NAMED_CONCURRENT ? EVENT_CONCURRENT : EVENT_PAUSE);
    event.name = name_of(collection, form);
    event.detail = describe(collection, detail, sizeof(detail));
    event.cycle = cycle_of(legacy, collection, event.name);
    event.duration = MAX(0, collection->duration - collection->nested_duration);
    event.change = collection->changes[SPACE_HEAP];
    set_time(legacy, &event, collection->stamp,
             form >= FORM_NAMED_PAUSE && legacy->stamps_ends ? 0 : collection->duration);
    report(legacy, &event);
    report_spaces(legacy, collection);
    /* Each time, because this collection may have been the first of a new run, or a better clue. */
    report_fact(legacy, EVENT_COLLECTOR, legacy->collector, false);
    report_fact(legacy, EVENT_VERSION, legacy->version, false);
}
