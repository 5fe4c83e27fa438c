/* Compiled frames of a continuation that has yielded. A frame holds no address of the stack or of its thread, so its
 * words can be copied to the heap and back to any stack, and it goes on in compiled code.
 * Invariant: each holds its code's token, an object that the code itself holds weakly. So the collector tells when the
 * last of them has gone, even with a continuation that was abandoned. */
#pragma once

#include "jit/runtime/stack/frames.h"
#include "vm/engine.h"

/* ActivationKind.freeze. A frame that cannot stay as it is gets deoptimised. */
bool parked_freeze(const CompiledFrame *frame, Freezer *freezer);
/* With jit_lock held. The second is for code that is about to be freed. */
bool parked_may_have_frames(const CompiledCode *code);
void parked_forget(CompiledCode *code);
/* See CompilerHooks. */
TypedSlot parked_thaw(Thawer *thawer, TypedSlot result);
bool parked_describe(const void *code, uint64_t place, uint32_t depth, JavaFrame *frame);

/* The argument of target_stubs.thaw, which puts the words below its own return address and returns into them. */
typedef struct {
    void **words; /* from the youngest frame's return address up */
    uint64_t count;
    Slot result;
} ThawedFrames;
