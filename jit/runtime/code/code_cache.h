/* The memory that machine code lies in. All functions are thread-safe, and none is a safepoint.
 * Invariant: the memory is mapped twice, executable and writable, and is never both at one address. */
#pragma once

#include "base/base.h"

typedef struct CompiledCode CompiledCode;

enum { CODE_ALIGNMENT = 64, LARGEST_CODE = 1 * MB };

/* False if the system refuses the mappings. */
bool code_cache_initialize(size_t capacity);
/* `owner` is null for stubs, which may use a reserve that compiled methods leave alone. Null if there is no room. */
const uint8_t *code_cache_allocate(uint32_t size, CompiledCode *owner);
void code_cache_release(const uint8_t *start, uint32_t size);
uint8_t *code_cache_writable(const void *address);
/* Takes the writable view's pages out of the resident set, where they would count a second time. */
void code_cache_trim(void);
size_t code_cache_used(void);
const uint8_t *code_cache_start(void);
/* Whether all code is near enough to name this address by a 32-bit distance. */
bool code_cache_reaches(const void *address);

/* The method whose code holds `pc`. Null for stubs and for other memory. Safe in a signal handler. */
CompiledCode *code_cache_find(const void *pc);
