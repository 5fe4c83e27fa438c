/* The VM's own settings. Invariant: they do not change once the VM has started. */
#pragma once

#include "base/flag.h"

typedef enum { EXECUTION_MIXED, EXECUTION_INTERPRETED, EXECUTION_COMPILED } ExecutionMode;

typedef struct {
    ExecutionMode execution; /* -Xmixed, -Xint, -Xcomp */
    size_t stack_size;       /* -Xss */
    bool verify_remote;      /* verify classes from outside the image */
    bool verify_local;       /* and those in it */
    bool enable_preview;
} VmOptions;

extern VmOptions vm_options;
