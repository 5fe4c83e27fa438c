/* Without continuations, the library gives each virtual thread a platform thread of its own. */
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"

JVM_ENTRY(jboolean, JVM_IsContinuationsSupported, void) {
    return false;
}

JVM_UNSUPPORTED(JVM_RegisterContinuationMethods, "continuations")
JVM_UNSUPPORTED(JVM_TakeVirtualThreadListToUnblock, "continuations")

/* These tell debuggers and recordings, of which there are none. */
#define IGNORED(name) \
    JVM_ENTRY(void, name, UNUSED JNIEnv *env) {}
IGNORED(JVM_VirtualThreadStart)
IGNORED(JVM_VirtualThreadEnd)
IGNORED(JVM_VirtualThreadMount)
IGNORED(JVM_VirtualThreadUnmount)
IGNORED(JVM_VirtualThreadDisableSuspend)
IGNORED(JVM_VirtualThreadPinnedEvent)

const BuiltinEntry virtual_thread_builtins[] = {
    {"java/lang/VirtualThread", NULL, NULL, builtin_unsupported},
    {0},
};
