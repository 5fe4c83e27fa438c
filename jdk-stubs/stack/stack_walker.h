/* The walk behind a StackWalker. Each release has its own way to ask for frames, and its own objects to put them in. */
#pragma once

#include "vm/frame/frame.h"

enum { WALK_CLASSES_ONLY = 0x2, WALK_SHOWS_HIDDEN = 0x20 };

typedef struct {
    StackWalk walk;
    bool has_frame; /* the next to be handed out */
} Walker;

/* Starts `skip` frames past the walker's own. */
bool walker_begin(Thread *thread, Walker *walker, int64_t mode, int32_t skip);
/* False at the end. Not a safepoint. */
bool walker_take(Walker *walker, bool shows_hidden, JavaFrame *frame);
