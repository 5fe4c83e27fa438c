/* The contents of a heap dump. */
#pragma once

#include "inspect/heap/hprof_file.h"
#include "inspect/heap/view.h"

void hprof_write_heap(HprofFile *file, HeapView *view);
