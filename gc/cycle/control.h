/* The control thread: decides when to collect and how, and answers mutators that wait for it. */
#pragma once

#include "base/base.h"

bool gc_control_start(void);
