/* The process's address space: its limits, mappings at chosen addresses, and libraries that the program cannot see. */
#pragma once

#include "base/base.h"

/* The lesser of `ulimit -v` and `ulimit -d`, which count what is mapped, touched or not. SIZE_MAX without either. */
size_t os_mapping_limit(void);
/* Keeps malloc's arenas, each of which reserves 64 MB, to a small share of `ulimit -v`. */
void os_limit_malloc_arenas(void);

/* These map zeroed memory that costs nothing until it is touched; munmap releases it. Null if there is no room. */
void *os_map(size_t size);
/* In huge pages, if the system gives them. It is never released. */
void *os_map_huge(size_t size);
/* Replaces nothing that is there. */
void *os_map_at(void *address, size_t size);
/* Wholly below 2 GB. One caller at a time. */
void *os_map_low(size_t size);

/* Like dlopen, but apart from the program's libraries, so that it may load another of the same name. */
void *os_load_private_library(const char *name);
