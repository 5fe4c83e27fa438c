/* How many monitors a method's own bytecode holds where it is to resume. */
#pragma once

#include "vm/engine.h"

/* Exact for code that pairs its monitors as javac does. */
int32_t held_monitor_count(const Code *code, uint32_t bci, ResumeMode mode);
