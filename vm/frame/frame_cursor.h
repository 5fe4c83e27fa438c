/* A place in a walk over a thread's physical frames. See vm/frame/frame.h. */
#pragma once

#include "vm/types.h"

/* The meaning of `frame` and `place` is the engine's. */
typedef struct {
    Activation *activation;
    void *frame;
    void *place;
} FrameCursor;
