/* Finds a live thread by its Thread.getId. */
#pragma once

#include "vm/thread/thread.h"

/* Runs `action` on the thread, as thread_each would. False if there is none. Not a safepoint. */
bool thread_with_id(Thread *asker, int64_t id, void (*action)(Thread *target, void *context), void *context);
