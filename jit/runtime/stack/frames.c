/* Walks compiled frames, for the collector, for stack traces and for the runtime itself.
 * A cursor's `frame` is the stack pointer and its `place` the site's record. */
#include "jit/runtime/stack/frames.h"

#include "jit/runtime/code/code_cache.h"
#include "jit/runtime/code/constants.h"
#include "jit/runtime/stack/deoptimize.h"
#include "jit/runtime/stack/parked.h"
#include "jit/target.h"

/* Acquire and release order: the collector may be reading old frames while their thread traps them. */
void *frame_return_address(void **sp) {
    void *address = __atomic_load_n(&sp[-1], __ATOMIC_ACQUIRE);
    return address == target_stubs.return_trap ? __atomic_load_n(&sp[0], __ATOMIC_RELAXED) : address;
}

void frame_set_trap(void **sp) {
    __atomic_store_n(&sp[0], frame_return_address(sp), __ATOMIC_RELAXED);
    __atomic_store_n(&sp[-1], (void *)target_stubs.return_trap, __ATOMIC_RELEASE);
}

bool frame_clear_trap(void **sp) {
    bool was_set = sp[-1] == target_stubs.return_trap;
    sp[-1] = frame_return_address(sp);
    return was_set;
}

static CompiledCode *code_of(void **sp) {
    return code_cache_find(frame_return_address(sp));
}

static const uint8_t *record_of(const CompiledCode *code, void **sp) {
    const uint8_t *record = code_site_record(code, frame_return_address(sp));
    GUARANTEE(record != NULL);
    return record;
}

CompiledFrame frame_at(void **sp) {
    CompiledFrame frame = {.sp = sp, .code = code_of(sp)};
    if (frame.code != NULL) {
        frame.site = site_read(record_of(frame.code, sp));
    }
    return frame;
}

static CompiledFrame frame_of_cursor(const FrameCursor *cursor) {
    return (CompiledFrame){cursor->frame, code_of(cursor->frame), site_read(cursor->place)};
}

static bool move_cursor(FrameCursor *cursor, void **sp) {
    const CompiledCode *code = sp == NULL ? NULL : code_of(sp);
    if (code != NULL) {
        cursor->frame = sp;
        cursor->place = (void *)record_of(code, sp);
    }
    return code != NULL;
}

static bool first(FrameCursor *cursor) {
    return move_cursor(cursor, ((CompiledActivation *)cursor->activation)->youngest);
}

static void **caller_of(void **sp) {
    return frame_caller(&(CompiledFrame){.sp = sp, .code = code_of(sp)});
}

static bool next(FrameCursor *cursor) {
    return move_cursor(cursor, caller_of(cursor->frame));
}

/* Visits the words that a bit mask of the site's record selects. Returns the mask's end. */
static const uint8_t *visit_masked(const uint8_t *mask, GcRef *words, GcRootVisitor *visitor) {
    for (;; mask++, words += SITE_NUMBER_BITS) {
        for (unsigned bits = *mask & ~SITE_NUMBER_CONTINUES; bits != 0; bits &= bits - 1) {
            visitor->visit(visitor, words + __builtin_ctz(bits));
        }
        if (*mask < SITE_NUMBER_CONTINUES) {
            return mask + 1;
        }
    }
}

static void visit_roots(const FrameCursor *cursor, GcRootVisitor *visitor) {
    CompiledFrame frame = frame_of_cursor(cursor);
    const uint8_t *slots = visit_masked(frame.site.roots, (GcRef *)frame_registers(&frame)->registers, visitor);
    visit_masked(slots, (GcRef *)frame.sp, visitor);
    constants_visit(frame.code, visitor);
    if (frame.code->class_count == 0) {
        return;
    }
    /* Only what the interpreter's frames would keep is kept. If another class dies, so does the code that names it. */
    deoptimize_visit_classes(&frame, visitor);
    for (uint32_t offset = frame.site.state; offset != 0;) {
        SiteState state = site_read_state(frame.code, offset);
        frame_visit_class(state.method->holder, visitor);
        offset = state.caller;
    }
}

bool frame_method_at(const CompiledCode *code, const Site *site, uint32_t depth, JavaFrame *result) {
    SiteState state = site_read_state(code, site->state);
    for (; depth > 0; depth--) {
        if (state.caller == 0) {
            return false;
        }
        state = site_read_state(code, state.caller);
    }
    *result = (JavaFrame){state.method, state.bci};
    return true;
}

static bool describe(const FrameCursor *cursor, uint32_t depth, JavaFrame *result) {
    CompiledFrame frame = frame_of_cursor(cursor);
    return frame_method_at(frame.code, &frame.site, depth, result);
}

static void guard_caller(const FrameCursor *cursor) {
    frame_set_trap(caller_of(cursor->frame));
}

static bool freeze(Activation *activation, Freezer *freezer) {
    for (void **sp = ((CompiledActivation *)activation)->youngest; sp != NULL;) {
        CompiledCode *code = code_of(sp);
        if (code == NULL) {
            break;
        }
        CompiledFrame frame = {sp, code, site_read(record_of(code, sp))};
        if (!parked_freeze(&frame, freezer)) {
            return false;
        }
        sp = frame_caller(&frame);
    }
    return true;
}

const ActivationKind compiled_activation_kind = {first, next, visit_roots, describe, guard_caller, freeze};

void frames_each(Thread *thread, void (*action)(CompiledCode *code, void **sp)) {
    for (Activation *activation = thread->activation; activation != NULL; activation = activation->older) {
        void **sp = activation->kind == &compiled_activation_kind ? ((CompiledActivation *)activation)->youngest : NULL;
        for (CompiledCode *code; sp != NULL && (code = code_of(sp)) != NULL; sp = caller_of(sp)) {
            action(code, sp);
        }
    }
}
