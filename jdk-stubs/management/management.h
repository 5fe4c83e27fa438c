/* java.lang.management. The beans' native methods are Builtins, one file and table for each kind of bean, so the VM
 * needs almost nothing of the private C interface between the library and HotSpot. */
#pragma once

#include "base/base.h"

/* Uptime counts from here. */
void management_note_start(void);

enum { NANOS_PER_MILLISECOND = 1000000 };
