/* What every file needs: fixed-width types, assertions, and allocation that cannot return null. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define KB ((size_t)1024)
#define MB (KB * KB)
#define GB (KB * MB)

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define NOINLINE __attribute__((noinline))
#define UNUSED __attribute__((unused))
#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define CONTAINER_OF(pointer, Type, member) ((Type *)((char *)(pointer)-offsetof(Type, member)))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

/* Reports a fault in the VM itself and aborts. Never for bad input. */
_Noreturn void fatal_at(const char *file, int line, const char *format, ...) PRINTF_LIKE(3);
#define FATAL(...) fatal_at(__FILE__, __LINE__, __VA_ARGS__)

/* GUARANTEE is checked in every build, ASSERT only in debug and sanitizer builds. */
#define GUARANTEE(condition) (LIKELY(condition) ? (void)0 : FATAL("check failed: %s", #condition))
#ifdef SHENVM_DEBUG
#define ASSERT(condition) GUARANTEE(condition)
#else
#define ASSERT(condition) ((void)sizeof(!(condition)))
#endif

/* The result is zeroed. Release it with free(). */
void *memory_allocate(size_t size);
void *memory_resize(void *block, size_t size);
char *memory_format(const char *format, ...) PRINTF_LIKE(1);

static inline size_t align_up(size_t value, size_t power_of_two) {
    return (value + power_of_two - 1) & ~(power_of_two - 1);
}

static inline size_t align_down(size_t value, size_t power_of_two) {
    return value & ~(power_of_two - 1);
}
