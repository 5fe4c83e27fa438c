/* Hands lines to a writer thread, one for each output, so that a stuck output holds up nothing else.
 * Invariant: every line is either written whole or counted in a report of dropped lines. */
#include "base/log/output.h"
#include "base/os.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define QUEUE_CAPACITY (2 * MB)
/* How long log_flush waits for an output that takes nothing. */
#define FLUSH_PATIENCE_NANOS INT64_C(2000000000)

/* Tells the user about an output that cannot carry the news itself. */
static void complain(const LogOutput *output, const char *problem) {
    struct pollfd error_stream = {.fd = STDERR_FILENO, .events = POLLOUT};
    if (poll(&error_stream, 1, 0) == 1 && error_stream.revents == POLLOUT) {
        dprintf(STDERR_FILENO, "shenvm: log lines for '%s' are being dropped: %s\n", output->name, problem);
    }
}

static uint32_t count_lines(const char *text, size_t size) {
    uint32_t count = 0;
    for (size_t i = 0; i < size; i++) {
        count += text[i] == '\n';
    }
    return count;
}

/* Whole lines, and if possible no more than a pipe takes at once, so the program's output never lands inside one. */
static size_t next_chunk_size(const char *lines, size_t size) {
    const char *last = memrchr(lines, '\n', MIN(size, PIPE_BUF));
    return (last != NULL ? last : (const char *)memchr(lines, '\n', size)) + 1 - lines;
}

static void announce_progress(LogQueue *queue) {
    queue->progress++;
    os_futex_wake(&queue->progress, INT_MAX);
}

/* Returns zero, or why some lines were dropped. */
static int write_lines(LogOutput *output, const char *lines, size_t size) {
    for (size_t done = 0; done < size; announce_progress(&output->queue)) {
        size_t chunk_size = next_chunk_size(lines + done, size - done);
        size_t written = log_file_write(&output->file, lines + done, chunk_size);
        done += written;
        if (written < chunk_size) {
            output->queue.dropped += count_lines(lines + done, size - done);
            return errno;
        }
    }
    return 0;
}

static void report_drops(LogOutput *output) {
    uint32_t dropped = output->queue.dropped;
    if (dropped > 0) {
        char line[LOG_MAX_DECORATION + 64];
        size_t size = log_decorate(output, "logging", LOG_WARNING, line);
        size += snprintf(line + size, sizeof(line) - size, "%u messages dropped due to async logging\n", dropped);
        if (log_file_write(&output->file, line, size) == size) {
            output->queue.dropped -= dropped;
        }
    }
}

static void *run_writer(void *argument) {
    LogOutput *output = argument;
    LogQueue *queue = &output->queue;
    pthread_setname_np(pthread_self(), "Log Writer");
    /* A batch thread that wakes does not preempt its waker, which may be in the middle of a pause. */
    pthread_setschedparam(pthread_self(), SCHED_BATCH, &(struct sched_param){0});

    char *spare = memory_resize(NULL, QUEUE_CAPACITY);
    for (bool has_complained = false;;) {
        pthread_mutex_lock(&queue->lock);
        char *lines = queue->pending;
        size_t size = queue->pending_size;
        uint32_t offered = queue->offered;
        queue->pending = spare;
        queue->pending_size = 0;
        pthread_mutex_unlock(&queue->lock);

        int error = write_lines(output, lines, size);
        if (error != 0 && error != EPIPE && !has_complained) { /* a reader that has left needs no telling */
            complain(output, strerror(error));
            has_complained = true;
        }
        report_drops(output);
        spare = lines;
        queue->finished = offered;
        announce_progress(queue);
        os_futex_wait(&queue->offered, offered, OS_FOREVER);
    }
    return NULL;
}

/* The writer blocks all signals: a closed pipe or a file size limit must not end the program. */
static void start_writer(LogOutput *output) {
    pthread_attr_t attributes;
    sigset_t all_signals;
    pthread_t writer;
    sigfillset(&all_signals);
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, MB);
    pthread_attr_setsigmask_np(&attributes, &all_signals);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    if (pthread_create(&writer, &attributes, run_writer, output) == 0) {
        output->queue.pending = memory_resize(NULL, QUEUE_CAPACITY);
    }
    pthread_attr_destroy(&attributes);
}

void log_queue_offer(LogOutput *output, const char *decoration, size_t decoration_size, const char *text,
                     size_t text_size) {
    LogQueue *queue = &output->queue;
    size_t size = decoration_size + text_size + 1;
    pthread_mutex_lock(&queue->lock);
    if (queue->pending == NULL) {
        start_writer(output);
    }
    bool writer_may_sleep = queue->pending_size == 0;
    if (queue->pending != NULL && size <= QUEUE_CAPACITY - queue->pending_size) {
        char *line = queue->pending + queue->pending_size;
        memcpy(mempcpy(line, decoration, decoration_size), text, text_size);
        line[size - 1] = '\n';
        queue->pending_size += size;
    } else {
        queue->dropped++;
    }
    queue->offered++;
    pthread_mutex_unlock(&queue->lock);
    if (writer_may_sleep) {
        os_futex_wake(&queue->offered, 1);
    }
}

/* Takes no lock, since the thread that crashed may hold it. */
static void flush_output(LogOutput *output) {
    LogQueue *queue = &output->queue;
    uint32_t offered = queue->offered;
    for (;;) {
        uint32_t progress = queue->progress;
        if ((int32_t)(queue->finished - offered) >= 0 || queue->abandoned_at == progress + 1) {
            return;
        }
        int64_t deadline = os_nanos() + FLUSH_PATIENCE_NANOS;
        while (queue->progress == progress && os_nanos() < deadline) {
            os_futex_wait(&queue->progress, progress, deadline);
        }
        if (queue->progress == progress) {
            queue->abandoned_at = progress + 1;
            complain(output, "it takes no more");
        }
    }
}

void log_flush(void) {
    for (LogOutput *output = log_outputs; output != NULL; output = output->next) {
        flush_output(output);
    }
}
