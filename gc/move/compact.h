/* The full collection's compaction: slides small objects to the bottom of the heap and humongous ones to its top. It
 * needs no free region. The world is stopped, marking is complete, and no object is forwarded. */
#pragma once

void gc_compact(void);
