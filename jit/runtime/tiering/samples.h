/* The runtime's side of jit/ir/samples.h. */
#pragma once

#include "jit/ir/samples.h"

/* For compiled code, when the countdown has run out. Not a safepoint. */
void samples_take(Thread *thread, CallSamples *samples, const Class *receiver);
void samples_free(CallSamples *first);
