/* Each event is followed by the bytes of its name and its detail. Its pointers then only give their sizes. */
#include "tools/gclog/read/backlog.h"

#include <sys/mman.h>
#include <unistd.h>

enum { MOST_IN_MEMORY = 256 * KB };

static void append(Backlog *backlog, const void *bytes, size_t size) {
    while (backlog->latest.capacity - backlog->latest.count < size) {
        backlog->latest.items = vector_grow(NULL, backlog->latest.items, &backlog->latest.capacity, 1);
    }
    memcpy(backlog->latest.items + backlog->latest.count, bytes, size);
    backlog->latest.count += size;
}

static void file_latest(Backlog *backlog) {
    backlog->file = backlog->file != NULL ? backlog->file : tmpfile();
    backlog->cannot_file = backlog->file == NULL || write(fileno(backlog->file), backlog->latest.items,
                                                          backlog->latest.count) != (ssize_t)backlog->latest.count;
    if (!backlog->cannot_file) {
        backlog->filed += backlog->latest.count;
        backlog->latest.count = 0;
    }
}

static void keep(void *context, const Event *event) {
    Backlog *backlog = context;
    append(backlog, event, sizeof *event);
    append(backlog, event->name.start, text_size(event->name));
    append(backlog, event->detail.start, text_size(event->detail));
    if (backlog->latest.count > MOST_IN_MEMORY && !backlog->cannot_file) {
        file_latest(backlog);
    }
}

EventSink backlog_sink(Backlog *backlog) {
    return (EventSink){keep, backlog};
}

static void replay(const char *bytes, size_t size, EventSink sink) {
    for (size_t done = 0; done < size;) {
        Event event;
        memcpy(&event, bytes + done, sizeof event);
        const char *name = bytes + done + sizeof event;
        event.name = (Text){name, name + text_size(event.name)};
        event.detail = (Text){event.name.end, event.name.end + text_size(event.detail)};
        sink.take(sink.context, &event);
        done = (size_t)(event.detail.end - bytes);
    }
}

void backlog_drain(Backlog *backlog, EventSink sink) {
    if (backlog->filed > 0) {
        char *bytes = mmap(NULL, backlog->filed, PROT_READ, MAP_PRIVATE, fileno(backlog->file), 0);
        GUARANTEE(bytes != MAP_FAILED);
        replay(bytes, backlog->filed, sink);
        munmap(bytes, backlog->filed);
    }
    replay(backlog->latest.items, backlog->latest.count, sink);
    if (backlog->file != NULL) {
        fclose(backlog->file);
    }
    VECTOR_FREE(&backlog->latest);
    *backlog = (Backlog){0};
}
