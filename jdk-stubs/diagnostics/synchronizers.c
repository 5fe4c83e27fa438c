/* Finds the owned locks of java.util.concurrent. */
#include "jdk-stubs/diagnostics/synchronizers.h"

#include "jdk-stubs/names.h"
#include "vm/events.h"
#include "vm/thread/handle.h"

typedef struct {
    Thread *thread;
    OwnedSynchronizers found;
} Search;

static void note_if_owned(GcRef lock, void *context) {
    Search *search = context;
    GcRef owner = JDK_GET_REF(search->thread, lock, synchronizer_owner);
    if (!gc_ref_is_null(owner)) {
        VECTOR_PUSH(&search->found,
                    (OwnedSynchronizer){handle_new(search->thread, lock), handle_new(search->thread, owner)});
    }
}

OwnedSynchronizers synchronizers_find(Thread *thread) {
    Search search = {.thread = thread};
    if (jdk_classes[JDK_SYNCHRONIZER] != NULL) {
        inspect_each_instance(thread, jdk_classes[JDK_SYNCHRONIZER], note_if_owned, &search);
    }
    return search.found;
}
