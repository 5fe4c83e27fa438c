/* The framing of an HPROF file: records with a tag and a length, and in the heap's segments, entries with only a tag.
 * Numbers are big-endian. Invariant: after the first failure nothing more is written. */
#pragma once

#include "base/base.h"

#include <zlib.h>

enum { HPROF_ID = 8, HPROF_BUFFER_SIZE = 1 << 20, HPROF_RECORD_HEADER = 9 };

typedef struct {
    gzFile stream;
    int error; /* as errno */
    uint8_t *buffer;
    size_t used;
    bool has_open_segment; /* it starts the buffer, and its length is not filled in yet */
} HprofFile;

/* Takes the descriptor. Level zero does not compress. */
void hprof_open(HprofFile *file, int descriptor, int gzip_level);
/* Returns zero, or the first error. */
int hprof_close(HprofFile *file);

/* Exactly `length` bytes must follow each of these. */
void hprof_begin_record(HprofFile *file, uint8_t tag, size_t length);
void hprof_begin_entry(HprofFile *file, uint8_t tag, size_t length);

void hprof_flush(HprofFile *file);
void hprof_put_bytes(HprofFile *file, const void *bytes, size_t length);

/* The low `size` bytes of `value`. */
static inline void hprof_put(HprofFile *file, size_t size, uint64_t value) {
    if (UNLIKELY(file->used + size > HPROF_BUFFER_SIZE)) {
        hprof_flush(file);
    }
    while (size-- > 0) {
        file->buffer[file->used++] = (uint8_t)(value >> 8 * size);
    }
}
