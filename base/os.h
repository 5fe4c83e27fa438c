/* The operating system: clocks, futexes, threads and open files. */
#pragma once

#include "base/base.h"

#include <stdatomic.h>

#define OS_FOREVER INT64_MAX

/* Monotonic. */
int64_t os_nanos(void);
/* Since 1970. */
int64_t os_wall_nanos(void);

/* Sleeps while *word == expected, at most until os_nanos() reaches the deadline. May return early for no reason. */
void os_futex_wait(_Atomic uint32_t *word, uint32_t expected, int64_t deadline);
void os_futex_wake(_Atomic uint32_t *word, int count);

/* A detached pthread. The default size would follow `ulimit -s`, which may be tiny or huge. False if that fails. */
bool os_start_thread(void *(*main)(void *argument), void *argument, size_t stack_size);

/* To the hard limit. The soft one is low only for the sake of select(), which the class library does not use. */
void os_raise_open_file_limit(void);

/* One step of a spin loop. */
static inline void os_spin_pause(void) {
#ifdef __x86_64__
    __builtin_ia32_pause();
#endif
}
