/* Stack watermarks: after a change of phase only a thread's youngest frames are processed before it runs on. The
 * collector does the rest meanwhile, unless the thread returns to them first.
 * Invariant: frames younger than `next` are processed, and a guard lies between the running frame and `next`. */
#pragma once

#include "gc/host.h"
#include "vm/frame/frame_cursor.h"
#include "vm/types.h"

#include <pthread.h>

/* Never freed: the collector may come to it after its thread has gone, and then finds nothing pending. */
typedef struct Watermark {
    pthread_mutex_t lock; /* the collector holds it for a few frames at a time */
    _Atomic bool is_pending;
    _Atomic bool thread_waits;
    FrameCursor next;       /* the youngest frame that is not processed */
    _Atomic bool is_queued; /* for watermark_finish_all */
    struct Watermark *next_queued;
} Watermark;

/* The caller is the thread, or holds it stopped. */
void watermark_begin(Thread *thread, GcRootVisitor *visitor);
/* The caller is the thread, which has run into a guard. */
void watermark_advance(Thread *thread, GcRootVisitor *visitor);
/* Processes what threads have left, whether they run or not, until no stack is unclaimed. Any number of callers share
 * the work, and all is done when the last has returned. It holds up no thread but the one whose frames it reads. */
void watermark_finish_all(GcRootVisitor *visitor);
/* How many stacks that would claim. Threads may have finished some of them meanwhile. */
size_t watermark_queued_count(void);
