/* Invariant: a prefix names a service only if it has a known form, or if a VM started behind it. */
#include "tools/gclog/read/reader.h"

#include "tools/gclog/read/input.h"
#include "tools/gclog/read/unified.h"

enum { MOST_SERVICES = 1024 };

/* Null if there is none. */
static Service *find_service(Reader *reader, const char *name, bool may_be_new) {
    VECTOR_EACH (service, &reader->services) {
        if (strcmp((*service)->name, name) == 0) {
            return *service;
        }
    }
    if (!may_be_new) {
        return NULL;
    }
    VECTOR_PUSH(&reader->services, service_new(name, reader->runs));
    return VECTOR_LAST(&reader->services);
}

static void read_line(Reader *reader, Text line, bool is_cut) {
    const Envelope *envelope = &reader->envelope;
    Event event;
    Text prefix = unified_read(line, &event);
    if (is_cut && event.kind == EVENT_UNREAD) {
        event.kind = EVENT_NONE;
    }
    char name[SERVICE_NAME_SIZE] = "";
    if (!reader->is_plain) {
        envelope_service_name(text_size(envelope->prefix) > 0 ? envelope->prefix : prefix, name);
    }
    bool may_be_new = (envelope->names_service || event.opens_run) && reader->services.count < MOST_SERVICES;
    Service *service = name[0] != '\0' ? find_service(reader, name, may_be_new) : NULL;
    if (service == NULL) {
        service = reader->latest != NULL ? reader->latest : find_service(reader, "", true);
    }
    uint64_t earlier_events = service->event_count;
    service_read(service, line, &event);
    if (service->event_count > earlier_events) {
        reader->latest = service;
        reader->is_plain |= name[0] == '\0';
    }
}

const char *reader_read(Reader *reader, const char *path) {
    Input *input = input_open(path);
    for (Text line; !reader->must_stop && input_next_line(input, &line);) {
        envelope_open(&reader->envelope, line, !reader->is_plain);
        for (Text rest = reader->envelope.contents; rest.start < rest.end;) {
            Text piece = text_before(rest, "\n");
            rest.start = piece.end + (piece.end < rest.end);
            read_line(reader, piece, input_line_is_cut(input));
        }
    }
    const char *problem = input_problem(input);
    input_close(input);
    return problem;
}

void reader_close(Reader *reader) {
    VECTOR_EACH (service, &reader->services) {
        service_close(*service);
    }
    VECTOR_FREE(&reader->services);
    VECTOR_FREE(&reader->envelope.unquoted);
}
