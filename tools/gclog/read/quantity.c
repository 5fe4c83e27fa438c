#include "tools/gclog/read/quantity.h"

#include <time.h>

bool quantity_take_bytes(Text *text, int64_t *bytes) {
    static const char units[] = {'B', 'K', 'M', 'G', 'T'};
    Text rest = *text;
    int64_t thousandths = 0;
    if (!text_take_decimal(&rest, 1000, &thousandths) || text_size(rest) == 0) {
        return false;
    }
    const char *unit = memchr(units, *rest.start, sizeof(units));
    int shift = unit != NULL ? 10 * (int)(unit - units) : 0;
    if (unit == NULL || thousandths > INT64_MAX >> (shift + 1)) {
        return false;
    }
    *bytes = (thousandths << shift) / 1000;
    text->start = rest.start + 1;
    return true;
}

static void take_capacity(Text *text, int64_t *capacity) {
    Text rest = *text;
    int64_t percent = 0;
    int64_t bytes = ABSENT;
    if (text_take(&rest, "(") &&
        (quantity_take_bytes(&rest, &bytes) || (text_take_integer(&rest, 1, &percent) && text_take(&rest, "%"))) &&
        text_take(&rest, ")")) {
        *text = rest;
        *capacity = bytes;
    }
}

bool quantity_take_change(Text *text, Change *change) {
    Text rest = *text;
    Change found = NO_CHANGE;
    int64_t earlier_capacity = ABSENT;
    if (!quantity_take_bytes(&rest, &found.before)) {
        return false;
    }
    take_capacity(&rest, &earlier_capacity);
    if (!text_take(&rest, "->") || !quantity_take_bytes(&rest, &found.after)) {
        return false;
    }
    take_capacity(&rest, &found.capacity);
    *text = rest;
    *change = found;
    return true;
}

/* In minutes east of Greenwich. */
static int take_zone(Text *text) {
    int sign = text_take(text, "-") ? -1 : text_take(text, "+");
    int64_t zone = 0;
    if (sign != 0) {
        /* The next stamp may follow without a gap. */
        Text digits = {text->start, text->start + MIN(text_size(*text), strlen("0100"))};
        text_take_integer(&digits, 1, &zone);
        text->start = digits.start;
    }
    return sign * (int)(zone / 100 * 60 + zone % 100);
}

bool quantity_take_date(Text *text, int64_t *nanos) {
    static const char *const separators[] = {"-", "-", "T", ":", ":"};
    Text rest = *text;
    int64_t parts[COUNT_OF(separators)];
    for (size_t i = 0; i < COUNT_OF(separators); i++) {
        if (!text_take_integer(&rest, 1, &parts[i]) || !text_take(&rest, separators[i]) ||
            parts[i] > (i == 0 ? 2100 : 60)) {
            return false;
        }
    }
    int64_t within_minute = 0;
    if (parts[0] <= 1970 || !text_take_decimal(&rest, NANOS_PER_SECOND, &within_minute) ||
        within_minute > 61 * NANOS_PER_SECOND) {
        return false;
    }
    struct tm date = {.tm_year = parts[0] - 1900,
                      .tm_mon = parts[1] - 1,
                      .tm_mday = parts[2],
                      .tm_hour = parts[3],
                      .tm_min = parts[4] - take_zone(&rest)};
    *nanos = timegm(&date) * NANOS_PER_SECOND + within_minute;
    *text = rest;
    return true;
}

static bool take_seconds(Text *text, const char *label, int64_t *nanos) {
    Text rest = *text;
    int64_t value = 0;
    if (!text_take(&rest, label) || !text_take_decimal(&rest, NANOS_PER_SECOND, &value) ||
        !text_take(&rest, " seconds")) {
        return false;
    }
    *text = rest;
    *nanos = value;
    return true;
}

bool quantity_take_stopped_time(Text *text, Event *event) {
    if (!take_seconds(text, "Total time for which application threads were stopped: ", &event->duration)) {
        return false;
    }
    take_seconds(text, ", Stopping threads took: ", &event->time_to_safepoint); /* since JDK 8 */
    event->name = text_of("Stopped");
    return true;
}
