/* -XX:+ShenandoahVerify: stops the world at each phase boundary, and checks all that is reachable against what the
 * phase promises. A missed barrier is hidden by later loads, so it has to be caught early. */
#pragma once

typedef enum {
    GC_BEFORE_MARKING,
    GC_AFTER_MARKING,
    GC_BEFORE_EVACUATION,
    GC_AFTER_EVACUATION,
    GC_AFTER_UPDATING,
    GC_AFTER_CYCLE,
} GcBoundary;

/* Does nothing without the flag. Fatal if the heap is not in order. */
void gc_verify(GcBoundary boundary);
