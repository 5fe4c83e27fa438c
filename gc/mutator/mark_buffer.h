/* Carries objects from mutators to the markers. Mutators never mark: they record roots, overwritten values (satb) and
 * stored values (iu) in a buffer of their own, and hand it over when it is full or when a handshake asks. */
#pragma once

#include "gc/thread.h"

enum {
    GC_MARK_BUFFER_CAPACITY = 510,
    GC_MARK_BUFFER_GROUP_TAG = 1, /* added to the address in an entry that names a traced group */
};

typedef struct GcMarkBuffer GcMarkBuffer;
struct GcMarkBuffer {
    GcMarkBuffer *next;
    size_t count;
    GcRef entries[GC_MARK_BUFFER_CAPACITY];
};

void gc_mark_buffer_make_room(GcThread *thread);

static inline void gc_record(GcThread *thread, GcRef object) {
    if (UNLIKELY(thread->satb_top == thread->satb_end)) {
        gc_mark_buffer_make_room(thread);
    }
    *thread->satb_top++ = object;
}

/* A mutator has recorded an unmarked object or group that it did not reach through a strong reference. */
extern _Atomic bool gc_has_revival;

static inline void gc_note_revival(void) {
    if (!gc_has_revival) {
        gc_has_revival = true;
    }
}

void gc_record_group(GcThread *thread, GcRootGroup *group);
/* Hands over whatever in the thread's buffer is still unmarked. */
void gc_mark_buffer_flush(GcThread *thread);
/* When a marking begins or ends. Only the old generation's can still have use for the entries: their young objects may
 * move, and it never looks at those. */
void gc_mark_buffer_retire(GcThread *thread);

/* For the markers of `state`, GC_MARKING or GC_OLD_MARKING. Null if no buffer waits. */
GcMarkBuffer *gc_mark_buffer_take(unsigned state);
void gc_mark_buffer_recycle(GcMarkBuffer *buffer);
bool gc_mark_buffers_wait(unsigned state);
/* For a marker that has nothing but buffers left. Until the next trim, threads hand over only unmarked entries, so
 * however much they store, they cannot keep it busy for ever. */
void gc_mark_buffers_demand_sifting(void);
/* Frees the buffers that a marking left behind, unless the old generation's still needs them. */
void gc_mark_buffers_trim(void);
