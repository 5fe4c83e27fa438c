/* Frames in the heap. They are two ordinary arrays: an Object[] for the references, whose first element is a long[] for
 * all else. Both fill from the end, so that the youngest frame comes first and older ones never move.
 *
 *   long[]    FrozenHead | free | for each frame: FrozenFrame, its slots that are no references
 *   Object[]  the long[] | free | the monitors held | for each frame: a mirror if its class could be unloaded, its
 *                                                     references, and what it must unlock if it is synchronized
 *
 * The interpreter's reference maps say which slots are references. A frame may also stay compiled, and then its words
 * and references are the compiler's business. */
#pragma once

#include "vm/engine.h"
#include "vm/frame/frame.h"
#include "vm/object/array.h"
#include "vm/thread/handle.h"

typedef struct {
    uint32_t first_word, first_object;
    uint32_t lock_count;
    uint8_t mode;          /* ResumeMode, of the youngest frame */
    bool gets_zero;        /* as the result of its call */
    struct Waiter *waiter; /* null, or the monitor that the thread must have before it goes on */
} FrozenHead;

enum { FROZEN_ADDRESS_SHIFT = 3, FROZEN_ZERO_BITS = 28, FROZEN_BUILTIN_BCI = (1 << 20) - 1 };

typedef struct {
    uint64_t word_count : 18; /* with these two */
    uint64_t is_compiled : 1;
    uint64_t is_locked : 1;
    uint64_t owner : 44; /* its MethodBody or its code. An address has 47 bits, and both are aligned */
    union {
        struct {
            uint64_t bci : 20;
            uint64_t stack_depth : 16;
            uint64_t zeros : FROZEN_ZERO_BITS; /* which of the first slots are zero or null, and so left out */
        };
        uint64_t place; /* the compiler's */
    };
} FrozenFrame;

enum {
    FROZEN_HEAD_WORDS = sizeof(FrozenHead) / sizeof(Slot),
    FROZEN_FRAME_WORDS = sizeof(FrozenFrame) / sizeof(Slot),
};

static inline void *frozen_owner(const FrozenFrame *frame) {
    return (void *)((uintptr_t)frame->owner << FROZEN_ADDRESS_SHIFT);
}

/* For a frame that is not compiled. It names a body, which a redefinition leaves alone; a builtin's has none. */
static inline Method *frozen_method(const FrozenFrame *frame) {
    return frame->bci == FROZEN_BUILTIN_BCI ? frozen_owner(frame) : ((MethodBody *)frozen_owner(frame))->method;
}

ALWAYS_INLINE GcRef frozen_words(Thread *thread, Handle frozen) {
    return array_get_ref(thread, handle_get(frozen), 0);
}

/* Valid until the next safepoint. */
ALWAYS_INLINE FrozenHead *frozen_head(Thread *thread, Handle frozen) {
    return array_for_write(thread, frozen_words(thread, frozen));
}

/* Slots are numbered through the locals and then the operands. */
static inline bool frozen_is_reference(const ReferenceMap *map, uint32_t local_count, uint32_t slot) {
    return slot < local_count ? reference_map_has_local(map, slot)
                              : reference_map_has_stack_slot(map, slot - local_count);
}

/* freeze.c */

/* Collects frames, youngest first. Their references are the thread's handles from `objects` on. */
struct Freezer {
    Thread *thread;
    GcRef *objects;
    Slot *words; /* first_words, until there are more */
    uint32_t word_count, word_capacity;
    uint32_t frame; /* where the latest begins in `words` */
    uint32_t slot, local_count;
    ReferenceMap map;
    Slot first_words[128];
};

/* An engine's ActivationKind.freeze calls these, none of which is a safepoint: the first for each Java frame, the
 * second for each of its locals and operands, and the third if it must unlock an object when it leaves. */
void freezer_begin_frame(Freezer *freezer, Method *method, uint32_t bci, uint32_t stack_depth);
static inline void freezer_add_slot(Freezer *freezer, Slot value) {
    FrozenFrame *frame = (FrozenFrame *)&freezer->words[freezer->frame];
    uint32_t slot = freezer->slot++;
    if (value.j == 0 && slot < FROZEN_ZERO_BITS) {
        frame->zeros |= 1U << slot;
    } else if (frozen_is_reference(&freezer->map, freezer->local_count, slot)) {
        handle_new(freezer->thread, value.ref);
    } else {
        freezer->words[freezer->word_count++] = value;
        frame->word_count++;
    }
}
void freezer_add_lock(Freezer *freezer, GcRef locked);
/* Or it calls this once, fills in `place` and the words that follow, and makes a handle for each reference. */
FrozenFrame *freezer_add_compiled(Freezer *freezer, const void *code, uint32_t word_count);

/* Moves the frames and monitors above the thread's innermost entry to the heap. They must not run again, and no
 * safepoint may come before they are dropped. A builtin's frame is kept for stack traces if `keeps_builtin`. Null if it
 * fails. */
FrozenHead *frozen_push(Thread *thread, bool keeps_builtin);

/* thaw.c */

/* Valid until the next safepoint. */
struct Thawer {
    Thread *thread;
    FrozenHead *head;
    uint32_t end;   /* of the words */
    uint32_t batch; /* the most frames to bring back at once */
    GcSlot *objects;
};

ALWAYS_INLINE GcRef thawer_take_object(Thawer *thawer) {
    GcSlot *slot = gc_slot_index(thawer->objects, thawer->head->first_object++);
    GcRef object = gc_load(&thawer->thread->gc, slot);
    gc_store(&thawer->thread->gc, slot, GC_NULL);
    return object;
}

/* Null if none is left. */
static inline const FrozenFrame *thawer_next_frame(const Thawer *thawer) {
    uint32_t first = thawer->head->first_word;
    return first == thawer->end ? NULL : (const FrozenFrame *)((Slot *)thawer->head + first);
}

/* Takes the monitors back, and runs the frames, a few at a time, until the oldest has returned or thrown. Does nothing
 * if the thread must first have a monitor, and that is not free. */
void frozen_run(Thread *thread, Handle frozen);
/* stack_walk_next, for a walk that has come to an entry. Not a safepoint. */
bool frozen_describe(Thread *thread, Handle frozen, StackWalk *walk);
