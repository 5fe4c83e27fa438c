/* Moves frames from the stack to the heap. They are first collected beside the stack, because their size is known only
 * then. Invariant: until the heap has had room for them, the stack is as it was, so a failure loses nothing. */
#include "vm/continuation/continuation.h"
#include "vm/continuation/frozen.h"
#include "vm/exception.h"
#include "vm/frame/native_frame.h"
#include "vm/frame/watermark.h"
#include "vm/library.h"
#include "vm/options/options.h"

#include <stdlib.h>
#include <string.h>

static void reserve_words(Freezer *freezer, uint32_t count) {
    if (UNLIKELY(freezer->word_count + count > freezer->word_capacity)) {
        freezer->word_capacity = 2 * (freezer->word_count + count);
        Slot *words = memory_allocate(freezer->word_capacity * sizeof(Slot));
        memcpy(words, freezer->words, freezer->word_count * sizeof(Slot));
        if (freezer->words != freezer->first_words) {
            free(freezer->words);
        }
        freezer->words = words;
    }
}

/* Leaves room for so many words after it. */
static FrozenFrame *add_header(Freezer *freezer, const void *owner, uint32_t room) {
    reserve_words(freezer, FROZEN_FRAME_WORDS + room);
    freezer->frame = freezer->word_count;
    freezer->word_count += FROZEN_FRAME_WORDS;
    FrozenFrame *frame = (FrozenFrame *)&freezer->words[freezer->frame];
    *frame = (FrozenFrame){.word_count = FROZEN_FRAME_WORDS, .owner = (uintptr_t)owner >> FROZEN_ADDRESS_SHIFT};
    return frame;
}

FrozenFrame *freezer_add_compiled(Freezer *freezer, const void *code, uint32_t word_count) {
    FrozenFrame *frame = add_header(freezer, code, word_count);
    frame->is_compiled = true;
    frame->word_count += word_count;
    freezer->word_count += word_count;
    return frame;
}

void freezer_begin_frame(Freezer *freezer, Method *method, uint32_t bci, uint32_t stack_depth) {
    freezer->slot = 0;
    MethodBody *body = method_body(method);
    if (UNLIKELY(!body->has_been_frozen)) {
        body->has_been_frozen = true;
    }
    freezer->local_count = body->max_locals;
    freezer->map = reference_map_at(method_reference_maps(body), bci);
    FrozenFrame *frame = add_header(freezer, body, freezer->local_count + stack_depth);
    frame->bci = bci;
    frame->stack_depth = stack_depth;
    if (method->holder->layout.owner != NULL) {
        handle_new(freezer->thread, gc_load(&freezer->thread->gc, method->holder->mirror));
    }
}

void freezer_add_lock(Freezer *freezer, GcRef locked) {
    ((FrozenFrame *)&freezer->words[freezer->frame])->is_locked = true;
    handle_new(freezer->thread, locked);
}

/* The continuation is not pinned, so a native frame can only be the builtin that yields. */
static bool collect_frames(Freezer *freezer, bool keeps_builtin) {
    Thread *thread = freezer->thread;
    watermark_remove(thread);
    for (Activation *each = thread->activation; each->kind != &continuation_kind; each = each->older) {
        if (each->kind != &native_frame_kind) {
            if (!each->kind->freeze(each, freezer)) {
                return false;
            }
        } else if (keeps_builtin) {
            add_header(freezer, CONTAINER_OF(each, NativeFrame, activation)->method, 0)->bci = FROZEN_BUILTIN_BCI;
        }
    }
    return true;
}

/* Gives the frames that are frozen already new arrays, with so much more room in front. */
static bool grow(Thread *thread, Handle frozen, uint32_t more_words, uint32_t more_objects) {
    HANDLE_SCOPE(thread);
    uint32_t word_count = 0, object_count = 0;
    if (!handle_is_null(frozen)) {
        word_count = (uint32_t)array_length(frozen_words(thread, frozen)) - frozen_head(thread, frozen)->first_word;
        object_count = (uint32_t)array_length(handle_get(frozen)) - frozen_head(thread, frozen)->first_object;
        /* Most threads park once or always alike, so only one that has outgrown its arrays gets spare room. */
        more_words += (word_count + more_words) / 4;
        more_objects += (object_count + more_objects) / 4;
    }
    FrozenHead head = {.first_word = FROZEN_HEAD_WORDS + more_words, .first_object = 1 + more_objects};
    Handle words = handle_new(thread, array_new_primitive(thread, TYPE_LONG, (int32_t)(head.first_word + word_count)));
    GcRef objects = handle_is_null(words) ? GC_NULL
                                          : array_new(thread, class_array_of(library.object),
                                                      (int32_t)(head.first_object + object_count));
    if (gc_ref_is_null(objects)) {
        return false;
    }
    Slot *to = array_for_write(thread, handle_get(words));
    *(FrozenHead *)to = head;
    if (word_count > 0) {
        const FrozenHead *old = frozen_head(thread, frozen);
        memcpy(to + head.first_word, (const Slot *)old + old->first_word, word_count * sizeof(Slot));
        for (uint32_t i = 0; i < object_count; i++) {
            array_set_ref(thread, objects, (int32_t)(head.first_object + i),
                          array_get_ref(thread, handle_get(frozen), (int32_t)(old->first_object + i)));
        }
    }
    array_set_ref(thread, objects, 0, handle_get(words));
    handle_set(frozen, objects);
    return true;
}

static bool make_room(Thread *thread, Handle frozen, uint32_t words, uint32_t objects) {
    if (handle_is_null(frozen)) {
        return grow(thread, frozen, words, objects);
    }
    const FrozenHead *head = frozen_head(thread, frozen);
    if (head->first_word >= FROZEN_HEAD_WORDS + words && head->first_object >= 1 + objects) {
        return true;
    }
    /* A recursion that yields at each level never fills the carrier's stack, as few of its frames are ever there. */
    if ((size_t)array_length(frozen_words(thread, frozen)) - head->first_word > vm_options.stack_size / 2) {
        throw_stack_overflow(thread);
        return false;
    }
    return grow(thread, frozen, words, objects);
}

static FrozenHead *store(const Freezer *freezer, Handle frozen, uint32_t lock_count) {
    Thread *thread = freezer->thread;
    FrozenHead *head = frozen_head(thread, frozen);
    head->first_word -= freezer->word_count;
    memcpy((Slot *)head + head->first_word, freezer->words, freezer->word_count * sizeof(Slot));

    GcSlot *slots = gc_array_slots(gc_for_write(&thread->gc, handle_get(frozen)));
    uint32_t first = head->first_object;
    for (const GcRef *object = thread->handle_top, *last = freezer->objects; object != last;) {
        gc_store(&thread->gc, gc_slot_index(slots, --first), *--object);
    }
    for (head->lock_count = lock_count; lock_count > 0; lock_count--) {
        gc_store(&thread->gc, gc_slot_index(slots, --first), (--thread->locks.top)->object);
    }
    head->first_object = first;
    return head;
}

FrozenHead *frozen_push(Thread *thread, bool keeps_builtin) {
    HANDLE_SCOPE(thread);
    Continuation *continuation = thread->continuation;
    Freezer freezer; /* with no initialiser, which would clear the words too */
    freezer.thread = thread;
    freezer.objects = thread->handle_top;
    freezer.words = freezer.first_words;
    freezer.word_capacity = COUNT_OF(freezer.first_words);
    freezer.word_count = 0;

    size_t locks_before = lock_stack_count(&thread->locks);
    bool has_room = collect_frames(&freezer, keeps_builtin);
    uint32_t lock_count = (uint32_t)(lock_stack_count(&thread->locks) - continuation->lock_count);
    has_room = has_room && make_room(thread, continuation->frozen, freezer.word_count,
                                     (uint32_t)(thread->handle_top - freezer.objects) + lock_count);
    FrozenHead *head = has_room ? store(&freezer, continuation->frozen, lock_count) : NULL;
    if (!has_room) {
        /* Forgets the locks of objects that the compiler had done away with, and that were made only for this. */
        thread->locks.top = thread->locks.base + locks_before;
    }
    if (freezer.words != freezer.first_words) {
        free(freezer.words);
    }
    return head;
}
