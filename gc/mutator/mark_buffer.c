/* Mark buffers, and the two shared lists that they pass through. */
#include "gc/mutator/mark_buffer.h"

#include "gc/heap/bitmap.h"
#include "gc/heap/root_group.h"
#include "gc/mutator/mutator.h"

#include <pthread.h>
#include <stdlib.h>

typedef GcMarkBuffer *_Atomic BufferList;

_Atomic bool gc_has_revival;

static pthread_mutex_t lock = PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP;
static BufferList waiting, spare;

static void push(BufferList *list, GcMarkBuffer *buffer) {
    pthread_mutex_lock(&lock);
    buffer->next = *list;
    *list = buffer;
    pthread_mutex_unlock(&lock);
}

static GcMarkBuffer *pop(BufferList *list) {
    if (*list == NULL) {
        return NULL;
    }
    pthread_mutex_lock(&lock);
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

/* Most entries are marked already, or new. Returns how many are left. */
static size_t drop_marked(GcThread *thread) {
    GcMarkBuffer *buffer = thread->rest->mark_buffer;
    if (buffer == NULL) {
        return 0;
    }
    GcRef *kept = buffer->entries;
    for (const GcRef *entry = buffer->entries; entry != thread->satb_top; entry++) {
        if (((uintptr_t)entry->address & GC_MARK_BUFFER_GROUP_TAG) || !gc_is_strongly_marked(*entry)) {
            *kept++ = *entry;
        }
    }
    thread->satb_top = kept;
    return (size_t)(kept - buffer->entries);
}

static void hand_over(GcThread *thread) {
    GcMarkBuffer *buffer = thread->rest->mark_buffer;
    buffer->count = (size_t)(thread->satb_top - buffer->entries);
    push(&waiting, buffer);
    install(thread, NULL);
}

void gc_mark_buffer_make_room(GcThread *thread) {
    /* Sifting costs cache misses. While the markers keep up, they can have those. */
    bool markers_keep_up = thread->rest->mark_buffer != NULL && !gc_mark_buffers_wait();
    if (markers_keep_up || drop_marked(thread) > GC_MARK_BUFFER_CAPACITY / 2) {
        hand_over(thread);
    }
    if (thread->rest->mark_buffer == NULL) {
        GcMarkBuffer *buffer = pop(&spare);
        install(thread, buffer != NULL ? buffer : memory_allocate(sizeof *buffer));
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

void gc_mark_buffer_flush(GcThread *thread) {
    if (drop_marked(thread) > 0) {
        hand_over(thread);
    }
}

void gc_mark_buffer_discard(GcThread *thread) {
    if (thread->rest->mark_buffer != NULL) {
        gc_mark_buffer_recycle(thread->rest->mark_buffer);
        install(thread, NULL);
    }
}

GcMarkBuffer *gc_mark_buffer_take(void) {
    return pop(&waiting);
}

void gc_mark_buffer_recycle(GcMarkBuffer *buffer) {
    push(&spare, buffer);
}

bool gc_mark_buffers_wait(void) {
    return waiting != NULL;
}

void gc_mark_buffers_trim(void) {
    for (GcMarkBuffer *buffer; (buffer = pop(&waiting)) != NULL || (buffer = pop(&spare)) != NULL;) {
        free(buffer);
    }
}
