/* Deoptimisation: continuing a compiled frame in the interpreter. */
#pragma once

#include "jit/runtime/stack/frames.h"

/* Ends an exit of jit/runtime/stack/exits.h. `frame` is the thread's youngest. It is dropped, and its caller goes on as
 * if it had called the interpreter. With RESUME_AFTER, the site's result is taken from `saved`. */
void **deoptimize(Thread *thread, SavedRegisters *saved, const CompiledFrame *frame, ResumeMode mode);
/* Freezes the frame as the interpreter would have it. The frame itself is left as it is. */
bool deoptimize_into_freezer(const CompiledFrame *frame, Freezer *freezer);
/* Reads one local of one of the frame's states. False if it is an object that the compiler has done away with. */
bool deoptimize_peek(Thread *observer, const CompiledFrame *frame, const SiteState *state, uint32_t local, Slot *value);
/* The classes of the objects that deoptimising the frame would make. */
void deoptimize_visit_classes(const CompiledFrame *frame, GcRootVisitor *visitor);
