/* Walks each line from left to right, and stops at brackets, numbers and parentheses.
 * Invariant: text that means nothing here is passed over, so the printouts of other flags need no rules. */
#include "tools/gclog/read/legacy/legacy.h"
#include "tools/gclog/read/quantity.h"

#include <ctype.h>

/* In each table, the first match counts. */
static const struct {
    const char *wording;
    Form form;
    const char *collector;
} collections[] = {
    {"GC pause", FORM_G1, "G1"},
    {"GC remark", FORM_REMARK, "G1"},
    {"GC cleanup", FORM_CLEANUP, "G1"},
    {"GC (CMS Initial Mark)", FORM_INITIAL_MARK, "CMS"},
    {"GC (CMS Final Remark)", FORM_REMARK, "CMS"},
    {"GC", FORM_PLAIN, NULL},
    {"Inc GC", FORM_PLAIN, NULL},
    {"Full GC", FORM_FULL, NULL},
    {"Pause ", FORM_NAMED_PAUSE, NULL},
    {"Concurrent ", FORM_NAMED_CONCURRENT, NULL},
};

static const struct {
    const char *wording;
    Bracket bracket;
    const char *collector;
    Clue clue;
} parts[] = {
    {"PSYoungGen", BRACKET_YOUNG, "Parallel", CLUE_SURE},
    {"ParNew", BRACKET_YOUNG, "CMS", CLUE_YOUNG_GENERATION},
    {"ASParNew", BRACKET_YOUNG, "CMS", CLUE_YOUNG_GENERATION},
    {"DefNew", BRACKET_YOUNG, "Serial", CLUE_YOUNG_GENERATION},
    {"Metaspace", BRACKET_METASPACE, NULL, CLUE_NONE},
    {"Perm", BRACKET_METASPACE, NULL, CLUE_NONE},
    {"PSPermGen", BRACKET_METASPACE, NULL, CLUE_NONE},
    {"CMS Perm", BRACKET_METASPACE, NULL, CLUE_NONE},
    {"PSOldGen", BRACKET_OLD, NULL, CLUE_NONE},
    {"ParOldGen", BRACKET_OLD, NULL, CLUE_NONE},
    {"Tenured", BRACKET_OLD, "Serial", CLUE_OLD_GENERATION},
    {"CMS", BRACKET_OLD, "CMS", CLUE_SURE},
    {"ASCMS", BRACKET_OLD, "CMS", CLUE_SURE},
    {"GC ref-proc", BRACKET_STEP, NULL, CLUE_NONE},
    {"Finalize Marking", BRACKET_STEP, NULL, CLUE_NONE},
    {"Unloading", BRACKET_STEP, NULL, CLUE_NONE},
    {"Rescan", BRACKET_STEP, NULL, CLUE_NONE},
    {"weak refs processing", BRACKET_STEP, NULL, CLUE_NONE},
    {"class unloading", BRACKET_STEP, NULL, CLUE_NONE},
    {"Class Histogram", BRACKET_STEP, NULL, CLUE_NONE},
    {"Heap Dump", BRACKET_STEP, NULL, CLUE_NONE},
    {"GC Worker", BRACKET_ASIDE, NULL, CLUE_NONE},
};

static Collection *innermost(Legacy *legacy) {
    return legacy->open_count > 0 ? &legacy->open[legacy->open_count - 1] : NULL;
}

static bool is_stamped(Stamp stamp) {
    return stamp.uptime != ABSENT || stamp.date != ABSENT;
}

static void push(Legacy *legacy, Bracket bracket) {
    if (legacy->depth < LEGACY_DEEPEST) {
        legacy->brackets[legacy->depth++] = bracket;
    }
}

static void release_held(Legacy *legacy) {
    if (legacy->is_holding) {
        legacy->is_holding = false;
        legacy_report_collection(legacy, &legacy->held);
    }
}

static void abandon_open(Legacy *legacy) {
    for (int i = 0; i < legacy->open_count; i++) {
        if (is_stamped(legacy->open[i].stamp) || legacy->has_collected) {
            legacy_report_unread(legacy, text_of(legacy->open[i].quote));
        }
    }
    legacy->open_count = legacy->depth = 0;
}

static bool take_note(Text *text, unsigned *notes) {
#define X(wording, unified) wording,
    static const char *const wordings[] = {LEGACY_NOTES(X)};
#undef X
    for (size_t i = 0; i < COUNT_OF(wordings); i++) {
        if (text_take(text, wordings[i])) {
            *notes |= 1U << i;
            return true;
        }
    }
    return false;
}

/* A cause has parentheses of its own in "(System.gc())". */
static bool take_cause(Text *text) {
    Text rest = text_trim(*text);
    unsigned notes = 0;
    if (!text_starts(rest, "(") || take_note(&rest, &notes)) {
        return false;
    }
    for (int depth = 0; rest.start < rest.end;) {
        depth += (*rest.start == '(') - (*rest.start == ')');
        rest.start++;
        if (depth == 0) {
            text->start = rest.start;
            return true;
        }
    }
    return false;
}

/* Another message may follow with no gap: "Pause Final MarkTotal Garbage". */
static void take_name(Text *text) {
    for (char previous = ' '; text->start < text->end; previous = *text->start++) {
        uint8_t next = *text->start;
        if ((!isalpha(next) && next != ' ') || (isupper(next) && islower((uint8_t)previous))) {
            return;
        }
    }
}

static bool may_hold_another(const Legacy *legacy) {
    const Collection *outer = &legacy->open[0];
    return legacy->open_count == 1 && legacy->depth < LEGACY_DEEPEST && outer->changes[SPACE_HEAP].after == ABSENT &&
           outer->changes[SPACE_YOUNG].after == ABSENT &&
           (outer->form == FORM_REMARK || outer->line_number == legacy->line_number);
}

static void open_collection(Legacy *legacy, Text *text, Text line, Form form, const char *title_start) {
    release_held(legacy);
    if (!may_hold_another(legacy)) {
        abandon_open(legacy);
    }
    Collection *collection = &legacy->open[legacy->open_count++];
    *collection = (Collection){.form = form,
                               .stamp = legacy->fresh,
                               .changes = {NO_CHANGE, NO_CHANGE, NO_CHANGE, NO_CHANGE},
                               .line_number = legacy->line_number};
    TEXT_STORE(collection->quote, line);
    push(legacy, BRACKET_COLLECTION);
    if (form >= FORM_NAMED_PAUSE) {
        take_name(text);
    }
    while (take_cause(text) && form >= FORM_NAMED_PAUSE) {
    }
    Text title = text_trim((Text){title_start, text->start});
    TEXT_STORE(collection->title, title);
}

/* "mark: 0.005/0.013 secs]" has the processor's time and then the clock's. These are always written in one piece. */
static void read_concurrent(Legacy *legacy, Text *text) {
    Text whole = text_before(*text, "]");
    text->start = whole.end + (whole.end < text->end);
    Text wording = text_before(text_before(whole, ":"), ",");
    whole.end -= text_ends(whole, " secs") ? strlen(" secs") : 0;
    Text figure = text_last_word(whole);
    text_take_through(&figure, "/");
    int64_t duration = 0;
    if (text_take_decimal(&figure, NANOS_PER_SECOND, &duration) && text_size(figure) == 0) {
        if (legacy->held.changes[SPACE_HEAP].after != ABSENT) {
            release_held(legacy);
        }
        legacy_report_concurrent(legacy, wording, duration);
    }
}

static bool open_part(Legacy *legacy, Text *text, Text line) {
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        if (!text_take(text, parts[i].wording)) {
            continue;
        }
        Bracket bracket = parts[i].bracket;
        if (legacy->open_count > 0) {
            push(legacy, bracket);
        } else if (bracket == BRACKET_YOUNG && text_starts_with_digit(text_trim(*text))) {
            open_collection(legacy, text, line, FORM_PLAIN, text->start); /* JDK 5, without details */
        } else {
            if (bracket == BRACKET_YOUNG && legacy->has_collected && text_has(*text, "->")) {
                legacy_report_unread(legacy, line);
            }
            return true;
        }
        legacy_suspect(legacy, parts[i].collector, parts[i].clue);
        return true;
    }
    return false;
}

static void open_aside(Legacy *legacy, Text text) {
    Collection *collection = innermost(legacy);
    if (collection == NULL) {
        if (text_starts(text, "Times: ")) {
            release_held(legacy);
        }
        return;
    }
    bool is_cms = text_take(&text, "1 CMS-") || text_take(&text, "1 ASCMS-") || text_starts(text, "YG occupancy");
    if (is_cms && collection->form == FORM_PLAIN) {
        collection->form = text_starts(text, "initial-mark") ? FORM_INITIAL_MARK : FORM_REMARK;
    }
    push(legacy, is_stamped(legacy->fresh) ? BRACKET_STEP : BRACKET_ASIDE);
}

static void open_bracket(Legacy *legacy, Text *text, Text line) {
    if (text_starts(*text, "0x")) {
        return; /* a range of addresses, which ends in a parenthesis */
    }
    if (text_take(text, "GC concurrent-") || text_take(text, "CMS-concurrent-") ||
        text_take(text, "ASCMS-concurrent-")) {
        read_concurrent(legacy, text);
        return;
    }
    if (open_part(legacy, text, line)) {
        Collection *collection = innermost(legacy);
        if (collection != NULL && collection->stamp.uptime == ABSENT) {
            collection->stamp.uptime = legacy->fresh.uptime;
        }
        return;
    }
    const char *start = text->start;
    for (size_t i = 0; i < COUNT_OF(collections); i++) {
        if (text_take(text, collections[i].wording)) {
            Form form = collections[i].form;
            legacy_suspect(legacy, collections[i].collector, CLUE_SURE);
            open_collection(legacy, text, line, form, form >= FORM_NAMED_PAUSE ? start : text->start);
            return;
        }
    }
    open_aside(legacy, *text);
}

static void close_collection(Legacy *legacy, int64_t duration) {
    Collection *collection = &legacy->open[--legacy->open_count];
    collection->duration = duration;
    if (collection->stamp.uptime == ABSENT && legacy->has_uptime) {
        collection->stamp.uptime = legacy->latest.uptime; /* another thread's words came between */
    }
    if (legacy->open_count > 0) {
        legacy->open[0].nested_duration = duration;
    }
    release_held(legacy);
    legacy->held = *collection;
    legacy->is_holding = true;
    if (collection->form != FORM_G1 &&
        (collection->form != FORM_FULL || collection->changes[SPACE_OLD].after != ABSENT)) {
        release_held(legacy);
    }
}

/* `before` is the line up to the bracket. */
static void close_bracket(Legacy *legacy, Text before, int64_t duration) {
    if (legacy->depth == 0) {
        return;
    }
    if (legacy->brackets[legacy->depth - 1] != BRACKET_COLLECTION) {
        legacy->depth--;
        return;
    }
    const Collection *collection = innermost(legacy);
    if (duration != ABSENT) {
        legacy->depth--;
        close_collection(legacy, duration);
    } else if (collection->line_number == legacy->line_number) {
        if (text_ends(before, ", start")) {
            legacy->stamps_ends = true;
        } else if (collection->changes[SPACE_HEAP].after != ABSENT) { /* or else it was the program's "[GC test]" */
            legacy_report_unread(legacy, text_of(collection->quote));
        }
        legacy->depth--;
        legacy->open_count--;
    }
}

/* "[Eden: 7M(7M)->0B(4M) Survivors: 0B->1M Heap: 7M(32M)->6M(32M)], [Metaspace: ...]", or in JDK 6 "[ 7M->6M(32M)]" */
static void add_trailing_change(Legacy *legacy, Text before, Change change) {
    Change *changes = legacy->held.changes;
    if (text_ends(before, "[Metaspace: ") || text_ends(before, "[Perm: ")) {
        legacy_report_space(legacy, SPACE_METASPACE, change);
    } else if (!legacy->is_holding) {
        return;
    } else if (text_ends(before, "[Eden: ")) {
        changes[SPACE_YOUNG] = change;
    } else if (text_ends(before, "Survivors: ") && changes[SPACE_YOUNG].after != ABSENT) {
        changes[SPACE_YOUNG].before += change.before;
        changes[SPACE_YOUNG].after += change.after;
    } else if (text_ends(before, "Heap: ") || (changes[SPACE_HEAP].after == ABSENT && change.capacity != ABSENT)) {
        changes[SPACE_HEAP] = change;
    }
}

static bool take_sizes(Legacy *legacy, Text *text, Text before) {
    Change change = NO_CHANGE;
    Bracket bracket = legacy->depth > 0 ? legacy->brackets[legacy->depth - 1] : BRACKET_ASIDE;
    if (quantity_take_change(text, &change)) {
        if (legacy->open_count == 0) {
            add_trailing_change(legacy, before, change);
        } else if (bracket <= BRACKET_COLLECTION) {
            innermost(legacy)->changes[bracket] = change;
        }
        return true;
    }
    Text rest = *text;
    if (bracket == BRACKET_COLLECTION && innermost(legacy)->form < FORM_NAMED_PAUSE &&
        quantity_take_bytes(&rest, &change.after) && text_take(&rest, "(") &&
        quantity_take_bytes(&rest, &change.capacity) && text_take(&rest, ")")) {
        change.before = change.after;
        innermost(legacy)->changes[SPACE_HEAP] = change;
        innermost(legacy)->is_occupancy = true;
        *text = rest;
        return true;
    }
    return false;
}

static bool take_uptime(Text *text, int64_t *nanos) {
    Text fraction = *text;
    return text_take_integer(&fraction, 1, nanos) && (text_take(&fraction, ".") || text_take(&fraction, ",")) &&
           text_take_decimal(text, NANOS_PER_SECOND, nanos) && text_take(text, ":");
}

static bool take_stamp(Legacy *legacy, Text *text, Text before) {
    Text rest = *text;
    int64_t value = 0;
    if (quantity_may_be_date(rest) && quantity_take_date(&rest, &value)) {
        if (text_take(&rest, ":")) {
            legacy->latest.date = legacy->fresh.date = value;
        }
    } else if (text_take(&rest, "#")) {
        if (!text_take_integer(&rest, 1, &value) || !text_take(&rest, ":")) {
            return false;
        }
        legacy->fresh.gc_number = value;
    } else if (!text_ends(before, ":") && take_uptime(&rest, &value)) { /* not the end of a time of day */
        legacy->latest.uptime = legacy->fresh.uptime = value;
    } else {
        return false;
    }
    *text = rest;
    return true;
}

/* Takes at least the digits, so that no later step starts in the middle of a number. */
static void read_number(Legacy *legacy, Text *text, Text before) {
    if (take_sizes(legacy, text, before)) {
        return;
    }
    int64_t nanos = 0;
    if (!text_take_decimal(text, NANOS_PER_SECOND, &nanos)) {
        while (text_starts_with_digit(*text)) {
            text->start++;
        }
    } else if (text_take(text, " secs]")) {
        close_bracket(legacy, before, nanos);
    } else if (text_take(text, " ms]")) {
        close_bracket(legacy, before, nanos / 1000);
    }
}

static bool take_stopped_time(Legacy *legacy, Text *text) {
    Event event = event_of(EVENT_SAFEPOINT);
    if (!quantity_take_stopped_time(text, &event)) {
        return false;
    }
    release_held(legacy);
    legacy_report_now(legacy, &event);
    return true;
}

static void read_piece(Legacy *legacy, Text *text, Text line) {
    Text before = {line.start, text->start};
    char first = *text->start;
    if (text_starts_with_digit(*text)) {
        read_number(legacy, text, before);
    } else if (text_take(text, "[")) {
        open_bracket(legacy, text, line);
    } else if (text_take(text, "]")) {
        close_bracket(legacy, before, ABSENT);
    } else if (!(first == '(' && legacy->open_count > 0 && take_note(text, &innermost(legacy)->notes)) &&
               !(first == 'T' && take_stopped_time(legacy, text))) {
        text->start++;
    }
}

void legacy_read(Legacy *legacy, Text line) {
    legacy->line_number++;
    if (legacy_read_header(legacy, line)) {
        return;
    }
    for (Text text = line; text.start < text.end;) {
        if (text_take(&text, " ") || ((text_starts_with_digit(text) || text_starts(text, "#")) &&
                                      take_stamp(legacy, &text, (Text){line.start, text.start}))) {
            continue;
        }
        read_piece(legacy, &text, line);
        legacy->fresh = NO_STAMP;
    }
    while (legacy->depth > 0 && legacy->brackets[legacy->depth - 1] == BRACKET_ASIDE) {
        legacy->depth--;
    }
}

void legacy_begin(Legacy *legacy, EventSink sink) {
    *legacy = (Legacy){.sink = sink, .latest = NO_STAMP, .fresh = NO_STAMP};
}

void legacy_end(Legacy *legacy) {
    release_held(legacy);
    legacy->open_count = legacy->depth = 0;
}
