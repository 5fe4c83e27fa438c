/* Mark buffers, and the two shared lists that they pass through. */
#include "gc/mutator/mark_buffer.h"

#include "base/lock.h"
#include "base/stall.h"
#include "gc/heap/bitmap.h"
#include "gc/heap/root_group.h"
#include "gc/mutator/mutator.h"

#include <pthread.h>
#include <stdlib.h>

typedef GcMarkBuffer *_Atomic BufferList;

_Atomic bool gc_has_revival;

static pthread_mutex_t lock = PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP;
static BufferList waiting, waiting_for_old, spare;
static _Atomic bool must_sift;

/* While both markings are on, the young one takes the buffers, and passes on what is old. */
static BufferList *list_for(unsigned state) {
    return state & GC_MARKING ? &waiting : &waiting_for_old;
}

static unsigned state_of(const GcThread *thread) {
    return atomic_load_explicit(&thread->epoch, memory_order_relaxed);
}

static void push(BufferList *list, GcMarkBuffer *buffer) {
    lock_take(&lock, LOCK_MARK_BUFFERS);
    buffer->next = *list;
    *list = buffer;
    pthread_mutex_unlock(&lock);
}

static GcMarkBuffer *pop(BufferList *list) {
    if (*list == NULL) {
        return NULL;
    }
    lock_take(&lock, LOCK_MARK_BUFFERS);
    GcMarkBuffer *buffer = *list;
    if (buffer != NULL) {
        *list = buffer->next;
    }
    pthread_mutex_unlock(&lock);
    return buffer;
}

static void install(GcThread *thread, GcMarkBuffer *buffer) {
    thread->rest->mark_buffer = buffer;
    thread->satb_top = buffer == NULL ? NULL : buffer->entries;
    thread->satb_end = buffer == NULL ? NULL : buffer->entries + GC_MARK_BUFFER_CAPACITY;
}

static bool is_needed(GcRef entry, unsigned state) {
    if ((uintptr_t)entry.address & GC_MARK_BUFFER_GROUP_TAG) {
        return (state & GC_MARKING) != 0;
    }
    return ((state & GC_MARKING) && !gc_is_strongly_marked(entry)) ||
           ((state & GC_OLD_MARKING) && gc_awaits_old_marking(entry));
}

/* Most entries are marked already, or new. Returns how many are left for the markings in `state`. */
static size_t drop_marked(GcThread *thread, unsigned state) {
    GcMarkBuffer *buffer = thread->rest->mark_buffer;
    if (buffer == NULL) {
        return 0;
    }
    GcRef *kept = buffer->entries;
    for (const GcRef *entry = buffer->entries; entry != thread->satb_top; entry++) {
        if (is_needed(*entry, state)) {
            *kept++ = *entry;
        }
    }
    thread->satb_top = kept;
    return (size_t)(kept - buffer->entries);
}

static void hand_over(GcThread *thread, unsigned state) {
    GcMarkBuffer *buffer = thread->rest->mark_buffer;
    buffer->count = (size_t)(thread->satb_top - buffer->entries);
    push(list_for(state), buffer);
    install(thread, NULL);
}

void gc_mark_buffer_make_room(GcThread *thread) {
    Stall stall = stall_begin();
    unsigned state = state_of(thread);
    /* Sifting costs cache misses. While the markers keep up, they can have those. */
    bool markers_keep_up = thread->rest->mark_buffer != NULL && !must_sift && !gc_mark_buffers_wait(state);
    if (markers_keep_up || drop_marked(thread, state) > GC_MARK_BUFFER_CAPACITY / 2) {
        hand_over(thread, state);
    }
    if (thread->rest->mark_buffer == NULL) {
        GcMarkBuffer *buffer = pop(&spare);
        install(thread, buffer != NULL ? buffer : memory_allocate(sizeof *buffer));
    }
    stall_end(STALL_MARK_BUFFER, stall);
}

void gc_mark_buffers_demand_sifting(void) {
    if (!must_sift) {
        must_sift = true;
    }
}

void gc_record_group(GcThread *thread, GcRootGroup *group) {
    GcRef entry = {(char *)group + GC_MARK_BUFFER_GROUP_TAG};
    /* Neighbouring frames tend to name the same group. */
    bool is_repeat = thread->satb_top != NULL && thread->satb_top != thread->rest->mark_buffer->entries &&
                     gc_ref_same(thread->satb_top[-1], entry);
    if (!is_repeat && !gc_root_group_is_strongly_marked(group)) {
        gc_record(thread, entry);
    }
}

static void flush_for(GcThread *thread, unsigned state) {
    if (drop_marked(thread, state) > 0) {
        hand_over(thread, state);
    }
}

void gc_mark_buffer_flush(GcThread *thread) {
    flush_for(thread, state_of(thread));
}

void gc_mark_buffer_retire(GcThread *thread) {
    flush_for(thread, gc_epoch & GC_OLD_MARKING);
    if (thread->rest->mark_buffer != NULL) {
        gc_mark_buffer_recycle(thread->rest->mark_buffer);
        install(thread, NULL);
    }
}

GcMarkBuffer *gc_mark_buffer_take(unsigned state) {
    return pop(list_for(state));
}

void gc_mark_buffer_recycle(GcMarkBuffer *buffer) {
    push(&spare, buffer);
}

bool gc_mark_buffers_wait(unsigned state) {
    return *list_for(state) != NULL;
}

static void free_all(BufferList *list) {
    for (GcMarkBuffer *buffer; (buffer = pop(list)) != NULL;) {
        free(buffer);
    }
}

void gc_mark_buffers_trim(void) {
    must_sift = false;
    for (GcMarkBuffer *buffer; (buffer = pop(&waiting)) != NULL;) {
        push(&waiting_for_old, buffer);
    }
    if (!gc_state_has(GC_OLD_MARKING)) {
        free_all(&waiting_for_old);
    }
    free_all(&spare);
}
