/* Buffers records. A segment is closed before it leaves the buffer, so the file is written without seeking. */
#include "inspect/heap/hprof_file.h"

#include "base/os.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { RECORD_SEGMENT = 0x1c, LENGTH_OFFSET = 5 };

void hprof_open(HprofFile *file, int descriptor, int gzip_level) {
    static const char format[] = "JAVA PROFILE 1.0.2";
    char mode[] = {'w', (char)(gzip_level > 0 ? '0' + gzip_level : 'T'), '\0'};
    *file = (HprofFile){.stream = gzdopen(descriptor, mode), .buffer = memory_allocate(HPROF_BUFFER_SIZE)};
    if (file->stream == NULL) {
        file->error = ENOMEM;
        close(descriptor);
    }
    hprof_put_bytes(file, format, sizeof format);
    hprof_put(file, 4, HPROF_ID);
    hprof_put(file, 8, (uint64_t)os_wall_nanos() / 1000000);
}

void hprof_flush(HprofFile *file) {
    size_t size = file->used;
    if (file->has_open_segment) {
        file->has_open_segment = false;
        uint32_t length = __builtin_bswap32((uint32_t)(size - HPROF_RECORD_HEADER));
        memcpy(file->buffer + LENGTH_OFFSET, &length, sizeof length);
    }
    file->used = 0;
    errno = EIO;
    if (file->error == 0 && size > 0 && gzwrite(file->stream, file->buffer, (unsigned)size) != (int)size) {
        file->error = errno;
    }
}

int hprof_close(HprofFile *file) {
    hprof_flush(file);
    free(file->buffer);
    if (file->stream != NULL && gzclose(file->stream) != Z_OK && file->error == 0) {
        file->error = errno;
    }
    return file->error;
}

void hprof_put_bytes(HprofFile *file, const void *bytes, size_t length) {
    for (size_t done = 0, part; done < length; done += part) {
        if (file->used == HPROF_BUFFER_SIZE) {
            hprof_flush(file);
        }
        part = MIN(length - done, HPROF_BUFFER_SIZE - file->used);
        memcpy(file->buffer + file->used, (const char *)bytes + done, part);
        file->used += part;
    }
}

void hprof_begin_record(HprofFile *file, uint8_t tag, size_t length) {
    if (file->has_open_segment) {
        hprof_flush(file);
    }
    hprof_put(file, 1, tag);
    hprof_put(file, 4, 0); /* the time since the header's */
    hprof_put(file, 4, length);
}

void hprof_begin_entry(HprofFile *file, uint8_t tag, size_t length) {
    if (!file->has_open_segment || file->used + 1 + length > HPROF_BUFFER_SIZE) {
        hprof_flush(file);
        hprof_begin_record(file, RECORD_SEGMENT, 1 + length);
        file->has_open_segment = file->used + 1 + length <= HPROF_BUFFER_SIZE; /* a larger entry has one to itself */
    }
    hprof_put(file, 1, tag);
}
