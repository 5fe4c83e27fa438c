/* Compiled frames on a thread's stack.
 *
 * A frame is known by its stack pointer. The return address just below that gives its code and its site, and the code
 * gives the distance to its caller. To get control before a frame runs again, the runtime sets a trap: it moves that
 * return address to the frame's slot 0, and puts target_stubs.return_trap in its place. So returns need no poll.
 * Invariant: only the thread itself, or whoever holds it stopped, reads or traps its frames. */
#pragma once

#include "jit/runtime/code/site.h"
#include "jit/target.h"
#include "vm/frame/frame.h"

/* Lies in the frame of the adapter that entered compiled code. */
typedef struct {
    Activation activation;
    /* Set whenever compiled code calls out. If no frame is left, it is the adapter's own stack pointer. */
    void **youngest;
} CompiledActivation;

extern const ActivationKind compiled_activation_kind;

typedef struct {
    void **sp;
    CompiledCode *code; /* null for the adapter, where the activation ends */
    Site site;
} CompiledFrame;

CompiledFrame frame_at(void **sp);

static inline void **frame_above(SavedRegisters *saved) {
    return (void **)(saved + 1);
}

/* For a site with SITE_SAVES_REGISTERS. */
static inline SavedRegisters *frame_registers(const CompiledFrame *frame) {
    return (SavedRegisters *)frame->sp - 1;
}

static inline void **frame_caller(const CompiledFrame *frame) {
    return frame->sp + frame->code->frame_size / sizeof(void *) + 1;
}

/* As ActivationKind.describe. */
bool frame_method_at(const CompiledCode *code, const Site *site, uint32_t depth, JavaFrame *result);

/* The true one, even while a trap stands in for it. */
void *frame_return_address(void **sp);
void frame_set_trap(void **sp);
/* Returns whether there was one. */
bool frame_clear_trap(void **sp);

/* Visits the compiled frames of the caller, or of a thread that is stopped. */
void frames_each(Thread *thread, void (*action)(CompiledCode *code, void **sp));
