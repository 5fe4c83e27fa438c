/* Any bytes as a GC log, through the reader and every writer. */
#include "tests/fuzz/fuzz.h"
#include "tools/gclog/read/reader.h"
#include "tools/gclog/write/write.h"

static FILE *nowhere;

static void take_event(void *context, const Event *event) {
    summary_add(context, event);
    if (event_happened(event)) {
        write_csv_event(nowhere, "log", event);
    }
}

static EventSink begin_run(void *context, const char *service, UNUSED int number) {
    Summaries *logs = context;
    VECTOR_PUSH(logs, summary_new(text_copy(text_of(service))));
    return (EventSink){take_event, VECTOR_LAST(logs)};
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    nowhere = nowhere != NULL ? nowhere : fopen("/dev/null", "w");
    Summaries logs = {0};
    Reader reader = {.runs = {begin_run, &logs}};
    reader_read(&reader, fuzz_file(bytes, length));
    reader_close(&reader);
    VECTOR_EACH (log, &logs) {
        summary_finish(*log);
    }
    if (logs.count > 0) {
        Figures figures = figures_compute(&logs);
        write_table(nowhere, &figures);
        write_json(nowhere, &figures);
        write_page(nowhere, &figures);
        arena_free(&figures.arena);
    }
    VECTOR_EACH (log, &logs) {
        summary_free(*log);
    }
    VECTOR_FREE(&logs);
    return 0;
}
