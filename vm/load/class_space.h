/* Memory below 2 GB for Class structures. The caller holds class_lock. */
#pragma once

#include "vm/class/class.h"

/* Zeroed but for dispatch_size. Null if the space is full. */
Class *class_space_allocate(uint32_t dispatch_size);
/* Make class_from_word find a finished class, and stop finding it. */
void class_space_remember(Class *class);
void class_space_forget(Class *class);
void class_space_free(Class *class);
