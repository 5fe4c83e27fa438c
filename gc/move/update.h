/* Updating references: points every slot of every live object at the current copy, so that from-space can be freed. */
#pragma once

#include "base/base.h"

/* The bytes of live objects that gc_update_references will go through. */
size_t gc_update_expected_work(void);
void gc_update_references(void);
