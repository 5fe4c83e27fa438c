/* While a frame is parked, the runtime cannot reach it. So what it would have done meanwhile is done as the frame comes
 * back: its references and its code's constants are brought to to-space, and it is trapped if its code is invalid. */
#include "jit/runtime/stack/parked.h"

#include "base/lock.h"
#include "gc/roots.h"
#include "jit/runtime/code/constants.h"
#include "jit/runtime/code/registry.h"
#include "jit/runtime/stack/deoptimize.h"
#include "jit/target.h"
#include "vm/continuation/frozen.h"
#include "vm/library.h"

enum { BATCH_WORDS = 256 };

/* FrozenFrame.place. Both are offsets. */
typedef union {
    struct {
        uint32_t return_address, record;
    };
    uint64_t bits;
} Place;

/* Invalid code stays while frames of it are parked, so it must not name a class that may be freed meanwhile. */
static bool can_stay_compiled(const CompiledFrame *frame) {
    const CompiledCode *code = frame->code;
    /* Under a loop entry, the interpreter's own frame holds the lock of a synchronized method. */
    bool owes_unlock = code->entry_bci != JIT_METHOD_ENTRY && code->method->access_flags & ACC_SYNCHRONIZED;
    return code->class_count == 0 && code->state == CODE_IN_USE && code->frame_size < BATCH_WORDS * SLOT_SIZE &&
           !(frame->site.flags & SITE_SAVES_REGISTERS) && !owes_unlock;
}

/* Runs the statement for each of a frame's slots that holds a reference. At a call no register does. */
#define EACH_REFERENCE(slot, site, statement)                                                     \
    do {                                                                                          \
        const uint8_t *mask = (site).roots;                                                       \
        site_read_number(&mask);                                                                  \
        for (uint32_t base = 0, more = true; more; base += SITE_NUMBER_BITS) {                    \
            more = *mask >= SITE_NUMBER_CONTINUES;                                                \
            for (unsigned bits = *mask++ & ~SITE_NUMBER_CONTINUES; bits != 0; bits &= bits - 1) { \
                uint32_t slot = base + (uint32_t)__builtin_ctz(bits);                             \
                statement;                                                                        \
            }                                                                                     \
        }                                                                                         \
    } while (0)

ALWAYS_INLINE GcRef token_of(Thread *thread, const CompiledCode *code) {
    GcSlot *slot = atomic_load_explicit(&code->token, memory_order_acquire);
    return slot == NULL ? GC_NULL
           : gc_barrier_is_active(GC_ALL_BARRIERS, &thread->gc, GC_BARRIER_WEAK)
               ? gc_load_weak(&thread->gc, slot, GC_STRENGTH_PHANTOM)
               : gc_load(&thread->gc, slot);
}

static GcRootGroup *tokens;

/* Code that is retired gets none, so a sweep that finds its token dead has seen the last of its parked frames. */
static NOINLINE bool freeze_with_new_token(const CompiledFrame *frame, Freezer *freezer) {
    Thread *thread = freezer->thread;
    CompiledCode *code = frame->code;
    GcRef token = object_new(thread, library.object);
    if (gc_ref_is_null(token)) {
        return false;
    }
    watermark_remove(thread);
    lock_take(&jit_lock, LOCK_JIT);
    if (code->state == CODE_IN_USE && gc_ref_is_null(token_of(thread, code))) {
        tokens = tokens != NULL ? tokens : gc_root_group_create(GC_ROOTS_WEAK);
        GcSlot *slot = code->token != NULL ? code->token : gc_root_group_add(tokens, 1);
        gc_clear_weak(&thread->gc, slot);
        gc_store(&thread->gc, slot, token);
        code->token = slot;
    }
    pthread_mutex_unlock(&jit_lock);
    return parked_freeze(frame, freezer);
}

bool parked_may_have_frames(const CompiledCode *code) {
    return code->token != NULL && !gc_weak_slot_is_dead(code->token);
}

void parked_forget(CompiledCode *code) {
    if (code->token != NULL) {
        gc_slot_set(code->token, GC_NULL);
        gc_root_group_release(tokens, code->token);
    }
}

bool parked_freeze(const CompiledFrame *frame, Freezer *freezer) {
    if (!can_stay_compiled(frame)) {
        return deoptimize_into_freezer(frame, freezer);
    }
    CompiledCode *code = frame->code;
    Thread *thread = freezer->thread;
    GcRef token = token_of(thread, code);
    if (UNLIKELY(gc_ref_is_null(token))) {
        return freeze_with_new_token(frame, freezer);
    }
    handle_new(thread, token);
    uint32_t count = code->frame_size / SLOT_SIZE;
    FrozenFrame *frozen = freezer_add_compiled(freezer, code, count - FIRST_ARGUMENT_SLOT);
    frozen->place = (Place){{(uint32_t)((const uint8_t *)frame_return_address(frame->sp) - code->start),
                             (uint32_t)(frame->site.record - code->records)}}
                        .bits;
    void **words = (void **)(frozen + 1) - FIRST_ARGUMENT_SLOT;
    void *const *sp = frame->sp;
    for (uint32_t slot = FIRST_ARGUMENT_SLOT; slot < count; slot++) {
        words[slot] = sp[slot];
    }
    EACH_REFERENCE(slot, frame->site, handle_new(thread, (GcRef){sp[slot]}));
    return true;
}

/* The code may count on a reference in its frame to be the copy to write to, as it is after any other safepoint. */
ALWAYS_INLINE void *take_reference(Thawer *thawer) {
    GcRef object = thawer_take_object(thawer);
    return gc_ref_is_null(object) ? NULL : gc_for_write(&thawer->thread->gc, object).address;
}

static void take_frame(Thawer *thawer, const FrozenFrame *frozen, void **sp) {
    CompiledCode *code = frozen_owner(frozen);
    Place place = {.bits = frozen->place};
    void *const *words = (void *const *)(frozen + 1) - FIRST_ARGUMENT_SLOT;
    sp[-1] = (void *)(code->start + place.return_address);
    for (uint32_t slot = FIRST_ARGUMENT_SLOT, count = code->frame_size / SLOT_SIZE; slot < count; slot++) {
        sp[slot] = words[slot];
    }
    thawer_take_object(thawer); /* the token: from now on a sweep finds the frame on the stack */
    Site site = site_read(code->records + place.record);
    EACH_REFERENCE(slot, site, sp[slot] = take_reference(thawer));
    thawer->head->first_word += frozen->word_count;

    if (UNLIKELY(code->is_armed)) {
        lock_take(&jit_lock, LOCK_JIT);
        constants_prepare_entry(thawer->thread, code);
        pthread_mutex_unlock(&jit_lock);
    }
    /* Code that becomes invalid after this look is followed by a handshake, which finds the frame on the stack. */
    if (UNLIKELY(code->state == CODE_INVALID)) {
        frame_set_trap(sp);
    }
}

/* The adapter passes one pointer, as it does to a loop entry. */
static MethodEntry entry_for(const Method *oldest) {
    static const Adapters *_Atomic by_result[BASIC_TYPE_COUNT];
    const Adapters *adapters = atomic_load_explicit(&by_result[oldest->return_type], memory_order_acquire);
    if (UNLIKELY(adapters == NULL)) {
        by_result[oldest->return_type] = adapters = adapters_for_loop(oldest);
    }
    return (MethodEntry)adapters->into_compiled;
}

TypedSlot parked_thaw(Thawer *thawer, TypedSlot result) {
    void *words[BATCH_WORDS];
    bool is_int = result.type >= TYPE_BOOLEAN && result.type <= TYPE_INT;
    ThawedFrames thawed = {words, 0, is_int ? slot_long((uint32_t)result.value.i) : result.value};
    const CompiledCode *oldest = NULL;
    const FrozenFrame *frozen = thawer_next_frame(thawer);
    for (uint32_t count = 0; count < thawer->batch && frozen != NULL && frozen->is_compiled; count++) {
        const CompiledCode *code = frozen_owner(frozen);
        uint64_t end = thawed.count + 1 + code->frame_size / SLOT_SIZE;
        if (end > BATCH_WORDS) {
            break;
        }
        take_frame(thawer, frozen, words + thawed.count + 1);
        thawed.count = end;
        oldest = code;
        frozen = thawer_next_frame(thawer);
    }
    GUARANTEE(oldest != NULL);
    BasicType type = oldest->method->return_type; /* a frame that is deoptimised outlives its code */
    Method stand_in;
    atomic_init(&stand_in.compiled_entry, (void *)target_stubs.thaw);
    Slot value = entry_for(oldest->method)(thawer->thread, &stand_in, &(Slot){.j = (intptr_t)&thawed});
    return (TypedSlot){value, type};
}

bool parked_describe(const void *code, uint64_t place, uint32_t depth, JavaFrame *frame) {
    Site site = site_read(((const CompiledCode *)code)->records + (Place){.bits = place}.record);
    return frame_method_at(code, &site, depth, frame);
}
