/* What the interpreter loop does out of line. Each function acts on a frame whose pc and sp are saved, and one that
 * returns false or null has thrown. */
#pragma once

#include "interp/frame.h"
#include "vm/engine.h"
#include "vm/link/resolve.h"

/* These execute the instruction at pc, quickening it if they can. They move sp, but not pc. */
bool interpret_field(Thread *thread, InterpreterFrame *frame);
bool interpret_constant(Thread *thread, InterpreterFrame *frame);
bool interpret_allocation(Thread *thread, InterpreterFrame *frame);

/* Resolves the call at pc, pushes any appendix, sets call_length, and returns the method to run. sp is left at the
 * first argument. */
Method *interpret_call(Thread *thread, InterpreterFrame *frame);

/* Counts a call that found no body or no countdown left, and returns the entry to use for it. */
MethodEntry interpreter_prepare_call(Thread *thread, Method *method, Slot *arguments);
/* Takes a synchronized method's lock. */
bool interpreter_lock_frame(Thread *thread, InterpreterFrame *frame);
/* A backward branch has used up the countdown. True if compiled code ran the rest of the method. */
bool interpreter_replace_frame(Thread *thread, InterpreterFrame *frame, Slot *result);

static inline void profile_class(uint32_t *cells, const Class *class) {
    uint32_t word = class_word(class);
    if (cells[PROFILE_CLASS] != word && cells[PROFILE_SECOND_CLASS] != word) {
        if (cells[PROFILE_CLASS] == 0) {
            cells[PROFILE_CLASS] = word;
        } else {
            cells[PROFILE_SECOND_CLASS] = cells[PROFILE_SECOND_CLASS] == 0 ? word : PROFILE_MANY_CLASSES;
        }
    }
}
/* Makes room for a frame that reaches past interpreter_end. False if the stack has overflowed. Not a safepoint. */
bool interpreter_extend_stack(Thread *thread, const Slot *end);
