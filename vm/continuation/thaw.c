/* Brings frames back from the heap. The youngest comes alone, and then batches that double up to a few. So a switch
 * costs in proportion to the frames that run before the next, however deep the stack is. */
#include "vm/continuation/frozen.h"

#include "vm/monitor/unmounted.h"

enum { BATCH_FRAMES = 4, BATCH_SLOTS = 96, RESULT_SLOTS = 2 };

ALWAYS_INLINE Thawer begin_thaw(Thread *thread, Handle frozen, uint32_t batch) {
    GcRef words = frozen_words(thread, frozen);
    return (Thawer){thread, array_for_write(thread, words), (uint32_t)array_length(words), batch,
                    gc_array_slots(gc_for_write(&thread->gc, handle_get(frozen)))};
}

static uint32_t slots_for(const FrozenFrame *frame) {
    return method_body(frozen_method(frame))->max_locals + frame->stack_depth + RESULT_SLOTS;
}

static ResumedFrame take_frame(Thawer *thawer, const FrozenFrame *frame, Slot *slots) {
    Method *method = frozen_method(frame);
    uint32_t local_count = method_body(method)->max_locals;
    ReferenceMap map = reference_map_at(method_reference_maps(method_body(method)), frame->bci);
    if (method->holder->layout.owner != NULL) {
        thawer_take_object(thawer); /* the frame keeps its class alive from now on */
    }
    const Slot *word = (const Slot *)(frame + 1);
    uint32_t zeros = frame->zeros;
    for (uint32_t slot = 0; slot < local_count + frame->stack_depth; slot++, zeros >>= 1) {
        slots[slot] = zeros & 1                                      ? SLOT_VOID
                      : frozen_is_reference(&map, local_count, slot) ? slot_ref(thawer_take_object(thawer))
                                                                     : *word++;
    }
    thawer->head->first_word += frame->word_count;
    GcRef locked = frame->is_locked ? thawer_take_object(thawer) : GC_NULL;
    return (ResumedFrame){method, frame->bci, frame->stack_depth, slots, slots + local_count, locked};
}

static void restore_locks(Thawer *thawer) {
    for (; thawer->head->lock_count > 0; thawer->head->lock_count--) {
        lock_stack_restore(thawer->thread, &thawer->thread->locks, thawer_take_object(thawer));
    }
}

static NOINLINE TypedSlot interpret_batch(Thawer *thawer, ResumeMode mode, TypedSlot result) {
    Slot room[BATCH_SLOTS];
    ResumedFrame frames[BATCH_FRAMES];
    const FrozenFrame *frame = thawer_next_frame(thawer);
    uint32_t capacity = MAX(slots_for(frame), BATCH_SLOTS), used = 0, oldest = BATCH_FRAMES;
    Slot *storage = capacity > BATCH_SLOTS ? memory_allocate(capacity * sizeof(Slot)) : NULL;
    Slot *slots = storage != NULL ? storage : room;
    for (; BATCH_FRAMES - oldest < thawer->batch && frame != NULL && !frame->is_compiled &&
           used + slots_for(frame) <= capacity;
         frame = thawer_next_frame(thawer)) {
        frames[--oldest] = take_frame(thawer, frame, slots + used);
        used += slots_for(frame);
    }
    ResumedFrame *youngest = &frames[BATCH_FRAMES - 1];
    if (thread_has_exception(thawer->thread)) {
        mode = RESUME_THROW;
    } else {
        slots[youngest->stack - slots + youngest->stack_depth] = result.value;
        youngest->stack_depth += basic_types[result.type].slots;
    }
    BasicType type = frames[oldest].method->return_type;
    return (TypedSlot){interpreter_resume(thawer->thread, frames + oldest, BATCH_FRAMES - oldest, mode, storage), type};
}

void frozen_run(Thread *thread, Handle frozen) {
    Thawer thawer = begin_thaw(thread, frozen, 1);
    Waiter *waiter = thawer.head->waiter;
    if (waiter != NULL && !unmounted_try_lock(thread, waiter)) {
        return;
    }
    restore_locks(&thawer);
    if (waiter != NULL) {
        thawer.head->waiter = NULL;
        unmounted_finish(thread, waiter);
        thawer = begin_thaw(thread, frozen, 1);
    }
    const FrozenFrame *frame = thawer_next_frame(&thawer);
    if (!frame->is_compiled && frame->bci == FROZEN_BUILTIN_BCI) {
        thawer.head->first_word += FROZEN_FRAME_WORDS;
    }
    TypedSlot result = {SLOT_VOID, thawer.head->gets_zero ? TYPE_INT : TYPE_VOID};
    for (ResumeMode mode = thawer.head->mode; (frame = thawer_next_frame(&thawer)) != NULL; mode = RESUME_AFTER) {
        result = frame->is_compiled ? compiler_hooks->thaw(&thawer, result) : interpret_batch(&thawer, mode, result);
        thawer = begin_thaw(thread, frozen, MIN(2 * thawer.batch, BATCH_FRAMES));
    }
}

/* The cursor's `place` counts the words that the walk has passed. */
bool frozen_describe(Thread *thread, Handle frozen, StackWalk *walk) {
    if (handle_is_null(frozen)) {
        return false;
    }
    GcRef words = frozen_words(thread, frozen);
    const FrozenHead *head = array_for_read(words);
    for (uintptr_t passed = (uintptr_t)walk->cursor.place; head->first_word + passed < (uint32_t)array_length(words);) {
        const FrozenFrame *frame = (const FrozenFrame *)((const Slot *)head + head->first_word + passed);
        uint32_t depth = walk->depth++;
        if (frame->is_compiled) {
            if (compiler_hooks->describe_frozen(frozen_owner(frame), frame->place, depth, &walk->frame)) {
                return true;
            }
        } else if (depth == 0) {
            walk->frame = (JavaFrame){frozen_method(frame), frame->bci == FROZEN_BUILTIN_BCI ? 0 : frame->bci};
            return true;
        }
        walk->depth = 0;
        passed += frame->word_count;
        walk->cursor.place = (void *)passed;
    }
    return false;
}
