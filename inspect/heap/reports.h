/* Histograms and dumps of the heap. They need no free heap and run no Java. */
#pragma once

#include "vm/types.h"

#include <stdio.h>

void heap_print_histogram(Thread *thread, FILE *out);

typedef struct {
    const char *path;
    int gzip_level; /* zero for none */
    bool overwrites, collects_first;
} HeapDump;

/* Says on `out` what it does, and how that ends. */
bool heap_dump_and_report(Thread *thread, const HeapDump *dump, FILE *out);
