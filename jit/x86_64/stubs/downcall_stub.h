/* Lets compiled code make a downcall without the adapter. */
#pragma once

#include "jit/x86_64/stubs/adapters.h"
#include "vm/foreign/foreign.h"

/* For a plain one. Fills in its `stub`. */
void downcall_stub_generate(const Adapters *adapters, Downcall *call);
