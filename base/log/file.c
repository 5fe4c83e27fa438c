/* A log file and its rotation: NAME is being written, and NAME.0, NAME.1 and so on are reused in a ring.
 * Invariant: only a regular file is ever renamed, and only between two lines. */
#include "base/log/output.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

static char *expand_pattern(const char *pattern) {
    char date_text[32];
    time_t now = time(NULL);
    struct tm date;
    strftime(date_text, sizeof(date_text), "%Y-%m-%d_%H-%M-%S", localtime_r(&now, &date));

    char *path = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&path, &size);
    GUARANTEE(stream != NULL);
    for (const char *at = pattern; *at != '\0'; at++) {
        if (at[0] == '%' && at[1] == 'p') {
            fprintf(stream, "%d", getpid());
            at++;
        } else if (at[0] == '%' && at[1] == 't') {
            fputs(date_text, stream);
            at++;
        } else {
            fputc(*at, stream);
        }
    }
    fclose(stream);
    return path;
}

static char *archive_path(const LogFile *file, uint32_t index) {
    int digits = snprintf(NULL, 0, "%u", file->archive_count - 1);
    return memory_format("%s.%0*u", file->path, digits, index);
}

/* The first number that is free, or else that of the oldest archive. */
static uint32_t choose_archive(const LogFile *file) {
    uint32_t oldest = 0;
    int64_t oldest_nanos = INT64_MAX;
    for (uint32_t index = 0; index < file->archive_count; index++) {
        char *path = archive_path(file, index);
        struct stat status;
        bool is_free = stat(path, &status) != 0;
        free(path);
        if (is_free) {
            return index;
        }
        int64_t nanos = status.st_mtim.tv_sec * 1000000000 + status.st_mtim.tv_nsec;
        if (nanos < oldest_nanos) {
            oldest = index;
            oldest_nanos = nanos;
        }
    }
    return oldest;
}

static void archive(LogFile *file) {
    char *path = archive_path(file, file->next_archive);
    if (rename(file->path, path) == 0) {
        file->next_archive = (file->next_archive + 1) % file->archive_count;
    }
    free(path);
}

static int open_for_appending(const LogFile *file, int more_flags) {
    return open(file->path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | more_flags, 0666);
}

char *log_file_open(LogFile *file, const char *pattern) {
    file->path = expand_pattern(pattern);
    int truncation = file->archive_count == 0 ? O_TRUNC : 0;
    struct stat status;
    if (file->archive_count > 0 && lstat(file->path, &status) == 0) {
        if (S_ISREG(status.st_mode)) {
            file->next_archive = choose_archive(file);
            archive(file);
        } else { /* a pipe, a device, or a link such as /dev/stdout */
            file->archive_count = 0;
        }
    }
    file->descriptor = open_for_appending(file, truncation);
    return file->descriptor >= 0 ? NULL : memory_format("Error opening log file '%s': %m", file->path);
}

/* If no new file can be made, the lines go on into the old one. */
static void rotate(LogFile *file) {
    archive(file);
    int descriptor = open_for_appending(file, 0);
    if (descriptor >= 0) {
        close(file->descriptor);
        file->descriptor = descriptor;
    }
    file->size = 0;
}

static size_t write_bytes(LogFile *file, const char *bytes, size_t size) {
    size_t done = 0;
    while (done < size) {
        ssize_t written = write(file->descriptor, bytes + done, size - done);
        if (written > 0) {
            done += written;
            file->size += written;
            file->ends_inside_line = bytes[done - 1] != '\n';
        } else if (errno == EAGAIN) { /* another process made the shared stream non-blocking */
            poll(&(struct pollfd){.fd = file->descriptor, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            break;
        }
    }
    return done;
}

size_t log_file_write(LogFile *file, const char *lines, size_t size) {
    if (file->ends_inside_line && write_bytes(file, "\n", 1) == 0) { /* the disk filled up half-way through one */
        return 0;
    }
    size_t done = 0;
    while (done < size) {
        size_t part = size - done;
        bool fills_file = file->archive_count > 0 && file->size_limit > 0 && file->size + part >= file->size_limit;
        if (fills_file) {
            size_t room = file->size_limit > file->size ? file->size_limit - file->size - 1 : 0;
            part = (const char *)memchr(lines + done + room, '\n', part - room) + 1 - (lines + done);
        }
        size_t written = write_bytes(file, lines + done, part);
        done += written;
        if (written < part) {
            break;
        }
        if (fills_file) {
            rotate(file);
        }
    }
    return done;
}
