/* The operating system: clocks and futexes. */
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

/* One step of a spin loop. */
static inline void os_spin_pause(void) {
#ifdef __x86_64__
    __builtin_ia32_pause();
#endif
}
