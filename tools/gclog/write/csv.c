/* One row for each event, written as it is read. A figure that the event lacks is an empty field. */
#include "tools/gclog/write/escape.h"
#include "tools/gclog/write/write.h"

static const char *const kind_names[] = {
    [EVENT_PAUSE] = "pause",         [EVENT_CONCURRENT] = "concurrent",  [EVENT_COLLECTION] = "collection",
    [EVENT_SAFEPOINT] = "safepoint", [EVENT_ALLOCATION_STALL] = "stall", [EVENT_PACING_STALL] = "stall",
    [EVENT_OTHER_STALL] = "stall",
};

/* Writes value / 10^decimals exactly, and several times faster than printf. */
static void write_number(FILE *out, int64_t value, int decimals) {
    char digits[32];
    char *start = digits + sizeof(digits);
    for (int place = -decimals; value != ABSENT && (value > 0 || place <= 0); place++, value /= 10) {
        bool has_fraction = start < digits + sizeof(digits);
        if (place == 0 && has_fraction) {
            *--start = '.';
        }
        if (place >= 0 || has_fraction || value % 10 != 0) {
            *--start = (char)('0' + value % 10);
        }
    }
    *--start = ',';
    fwrite_unlocked(start, 1, digits + sizeof(digits) - start, out);
}

void write_csv_header(FILE *out) {
    fputs("log,time_s,gc,kind,name,detail,duration_ms,time_to_safepoint_ms,heap_before_bytes,heap_after_bytes,"
          "heap_capacity_bytes\n",
          out);
}

void write_csv_event(FILE *out, const char *log_name, const Event *event) {
    escape_for_csv(out, text_of(log_name));
    write_number(out, event->decoration.time, 9);
    write_number(out, event->gc_number, 0);
    fprintf(out, ",%s,", kind_names[event->kind]);
    escape_for_csv(out, event->name);
    fputc(',', out);
    escape_for_csv(out, event->detail);
    write_number(out, event->duration, 6);
    write_number(out, event->time_to_safepoint, 6);
    write_number(out, event->change.before, 0);
    write_number(out, event->change.after, 0);
    write_number(out, event->change.capacity, 0);
    fputc('\n', out);
}
