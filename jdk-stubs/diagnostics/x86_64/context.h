/* Reads the registers that the kernel hands to a signal handler. */
#pragma once

#include <stdint.h>
#include <ucontext.h>

static inline void *context_program_counter(const void *context) {
    return (void *)((const ucontext_t *)context)->uc_mcontext.gregs[REG_RIP];
}

static inline uintptr_t context_stack_pointer(const void *context) {
    return (uintptr_t)((const ucontext_t *)context)->uc_mcontext.gregs[REG_RSP];
}
