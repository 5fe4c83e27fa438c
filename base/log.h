/* Unified logging in OpenJDK 17's format: [0.123s][info][gc] GC(3) Pause Init Mark 0.033ms
 * Invariant: log_write never waits for a disk or a pipe. */
#pragma once

#include "base/base.h"

#define LOG_TAG_SETS(X)                 \
    X(GC, "gc")                         \
    X(GC_INIT, "gc,init")               \
    X(GC_START, "gc,start")             \
    X(GC_ERGO, "gc,ergo")               \
    X(GC_HEAP, "gc,heap")               \
    X(GC_REF, "gc,ref")                 \
    X(GC_REGION, "gc,region")           \
    X(GC_STALL, "gc,stall")             \
    X(GC_STATS, "gc,stats")             \
    X(SAFEPOINT, "safepoint")           \
    X(SAFEPOINT_SLOW, "safepoint,slow") \
    X(CLASS_LOAD, "class,load")         \
    X(CLASS_UNLOAD, "class,unload")

typedef enum {
#define X(name, tags) LOG_##name,
    LOG_TAG_SETS(X)
#undef X
        LOG_TAG_SET_COUNT
} LogTags;

typedef enum { LOG_OFF, LOG_ERROR, LOG_WARNING, LOG_INFO, LOG_DEBUG, LOG_TRACE } LogLevel;

/* The most detailed level that any output wants, for each tag set. */
extern uint8_t log_levels[LOG_TAG_SET_COUNT];

static inline bool log_is_enabled(LogTags tags, LogLevel level) {
    return level <= log_levels[tags];
}

void log_write(LogTags tags, LogLevel level, const char *format, ...) PRINTF_LIKE(3);

#define log_at(tags, level, ...) (log_is_enabled(tags, level) ? log_write(tags, level, __VA_ARGS__) : (void)0)
#define log_warning(tags, ...) log_at(tags, LOG_WARNING, __VA_ARGS__)
#define log_info(tags, ...) log_at(tags, LOG_INFO, __VA_ARGS__)
#define log_debug(tags, ...) log_at(tags, LOG_DEBUG, __VA_ARGS__)

/* Applies one -Xlog option; `specification` is what follows "-Xlog". Returns null, or a message to free.
 * ":help" prints the manual and exits. */
char *log_configure(const char *specification);
/* For options such as -XX:+PrintGC, which leave the decorators as they are. `selections` is valid. */
void log_add_to_standard_output(const char *selections);
/* Waits for the lines written so far to reach their outputs. For exit and crashes. */
void log_flush(void);
