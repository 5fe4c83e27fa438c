/* Stack watermarks: after a change of phase only a thread's youngest frames are processed before it runs on. The
 * collector does the rest meanwhile, unless the thread returns to them first.
 * Invariant: frames younger than `next` are processed, and a guard lies between the running frame and `next`. */
#pragma once

#include "gc/host.h"
#include "vm/frame/frame_cursor.h"
#include "vm/types.h"

#include <pthread.h>

typedef struct {
    pthread_mutex_t lock; /* held for a few frames at a time */
    _Atomic bool is_pending;
    _Atomic bool thread_waits;
    FrameCursor next; /* the youngest frame that is not processed */
} Watermark;

/* The caller is the thread, or holds it stopped. */
void watermark_begin(Thread *thread, GcRootVisitor *visitor);
/* The caller is the thread, which has run into a guard. */
void watermark_advance(Thread *thread, GcRootVisitor *visitor);
/* For a thread that may be running. The caller keeps it from detaching. */
void watermark_finish(Thread *thread, GcRootVisitor *visitor);
