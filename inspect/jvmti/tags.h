/* The numbers that agents attach to objects, and the events that follow a collection. */
#pragma once

#include "inspect/jvmti/environment.h"

/* Zero is no tag. None of these three is a safepoint. */
jlong tags_get(Thread *thread, Environment *environment, GcRef object);
void tags_set(Thread *thread, Environment *environment, GcRef object, jlong value);
void tags_clear(Thread *thread, Environment *environment);

/* Starts the thread that reports collections and freed objects, once an agent wants that. */
void tags_start_reporter(Thread *thread);
