/* Reads decorators. They carry no names, so each is known by its form, and one of no known form is passed over. */
#include "tools/gclog/read/quantity.h"
#include "tools/gclog/read/unified.h"

typedef enum { FIELD_OTHER, FIELD_LEVEL, FIELD_DATE, FIELD_COUNTER, FIELD_UPTIME } Field; /* clocks: the best last */

enum { LONGEST_FIELD = 256 };

static Field read_field(Text field, Decoration *decoration, int64_t *nanos) {
    if (!text_starts_with_digit(field)) {
        bool is_detail = text_is(field, "debug") || text_is(field, "trace");
        decoration->is_detail |= is_detail;
        decoration->has_gc_tag_alone = text_is(field, "gc");
        return is_detail || text_is(field, "info") || text_is(field, "warning") || text_is(field, "error")
                   ? FIELD_LEVEL
                   : FIELD_OTHER;
    }
    if (quantity_may_be_date(field)) {
        return FIELD_DATE; /* costly, so read only if there is no better clock */
    }
    int64_t scale = text_ends(field, "ms") ? NANOS_PER_MILLI : text_ends(field, "ns") ? 1 : NANOS_PER_SECOND;
    if (!text_take_decimal(&field, scale, nanos)) {
        return FIELD_OTHER;
    }
    return text_is(field, "s")                            ? FIELD_UPTIME
           : text_is(field, "ms") || text_is(field, "ns") ? FIELD_COUNTER
                                                          : FIELD_OTHER;
}

/* Reads one run of brackets. Returns whether it is surely a log's. */
static bool read_brackets(Text *text, Decoration *decoration) {
    *decoration = (Decoration){.time = ABSENT};
    Field clock = FIELD_OTHER;
    Text date = {0};
    bool is_sure = false;
    for (const char *close;
         text_starts(*text, "[") && (close = memchr(text->start, ']', MIN(text_size(*text), LONGEST_FIELD)));) {
        const char *open = memrchr(text->start, '[', close - text->start);
        Text field = text_trim((Text){open + 1, close});
        int64_t nanos = ABSENT;
        Field kind = read_field(field, decoration, &nanos);
        /* Of two counters the smaller one is the uptime. */
        if (kind >= FIELD_DATE && (kind > clock || (kind == clock && nanos < decoration->time))) {
            clock = kind;
            date = field;
            decoration->time = nanos;
        }
        is_sure |= kind != FIELD_OTHER || decoration->has_gc_tag_alone;
        decoration->shape = is_sure ? decoration->shape * 8 + kind + 1 : 0;
        text->start = close + 1;
    }
    if (clock == FIELD_DATE && !quantity_take_date(&date, &decoration->time)) {
        decoration->time = ABSENT;
    }
    return is_sure;
}

Text decoration_read(Text line, Decoration *decoration, Text *prefix) {
    Text message = text_trim(line);
    *decoration = (Decoration){.time = ABSENT};
    *prefix = (Text){message.start, message.start};
    Text rest = message;
    for (const char *open; (open = memchr(rest.start, '[', text_size(rest))) != NULL;) {
        Decoration candidate;
        rest.start = open;
        bool is_sure = read_brackets(&rest, &candidate);
        if (is_sure || open == message.start) { /* the last sure run wins: what precedes it is another writer's */
            *decoration = candidate;
            prefix->end = open;
            message = rest;
            text_take(&message, " ");
        }
        rest.start += rest.start == open;
    }
    return message;
}
