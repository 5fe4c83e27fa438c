/* java.lang.management. The beans' native methods are Builtins, one file and table for each kind of bean, so the VM
 * needs almost nothing of the private C interface between the library and HotSpot. */
#pragma once

#include "gc/gc.h"
#include "vm/types.h"

/* Uptime counts from here. */
void management_note_start(void);
/* In milliseconds, for a time from os_nanos. */
int64_t management_uptime_at(int64_t nanos);

enum { NANOS_PER_MILLISECOND = 1000000 };

/* The memory beans. The pools come first, in the order in which the library lists them. */
typedef enum { CLASS_POOL, HEAP_POOL, CLASS_MANAGER, PAUSES, CYCLES, BEAN_COUNT } Bean;

extern const char *const memory_bean_names[BEAN_COUNT];

GcRef memory_bean_object(Thread *thread, Bean bean);
/* Not safepoints. */
bool memory_bean_is(Thread *thread, GcRef object, Bean bean);
GcUsage memory_pool_measure(Bean pool);
/* A MemoryUsage with the sizes of `usage`, but this much in use. */
GcRef memory_usage_new(Thread *thread, GcUsage usage, size_t used);
