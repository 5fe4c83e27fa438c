/* What the library can ask for and shenvm does not have. Questions get the true answer; requests throw. */
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"

/* The callers pass further arguments, which nothing here reads. */
#define UNSUPPORTED(name, feature)                                    \
    JVM_ENTRY(void *, name, JNIEnv *env) {                            \
        JNI_ENTER(env);                                               \
        throw_new(thread, "java/lang/UnsupportedOperationException",  \
                  "shenvm does not support " feature " (" #name ")"); \
        return NULL;                                                  \
    }

UNSUPPORTED(JVM_SuspendThread, "Thread.suspend")
UNSUPPORTED(JVM_DefineArchivedModules, "class data sharing")
UNSUPPORTED(JVM_DumpClassListToFile, "class data sharing")
UNSUPPORTED(JVM_DumpDynamicArchive, "class data sharing")
UNSUPPORTED(JVM_LogLambdaFormInvoker, "class data sharing")
UNSUPPORTED(JVM_LookupLambdaProxyClassFromArchive, "class data sharing")
UNSUPPORTED(JVM_RegisterLambdaProxyClassForArchiving, "class data sharing")
UNSUPPORTED(JVM_InitAgentProperties, "agents")

/* No thread is ever suspended. */
JVM_ENTRY(void, JVM_ResumeThread, UNUSED JNIEnv *env, UNUSED jobject object) {}

JVM_ENTRY(jboolean, JVM_IsCDSDumpingEnabled, UNUSED JNIEnv *env) {
    return false;
}

JVM_ENTRY(jboolean, JVM_IsSharingEnabled, UNUSED JNIEnv *env) {
    return false;
}

JVM_ENTRY(jboolean, JVM_IsDumpingClassList, UNUSED JNIEnv *env) {
    return false;
}

/* With no archive the class's fields stay null, and it computes them. */
JVM_ENTRY(void, JVM_InitializeFromArchive, UNUSED JNIEnv *env, UNUSED jclass class) {}

/* Zero says that no archive is being dumped. */
JVM_ENTRY(jlong, JVM_GetRandomSeedForDumping, void) {
    return 0;
}

/* The library then runs vector operations as plain Java. */
static Slot no_vector_lanes(UNUSED Thread *thread, UNUSED Slot *arguments) {
    return slot_int(-1);
}

const BuiltinEntry unsupported_builtins[] = {
    {"jdk/internal/vm/vector/VectorSupport", "registerNatives", NULL, builtin_nothing},
    {"jdk/internal/vm/vector/VectorSupport", "getMaxLaneCount", NULL, no_vector_lanes},
    {"jdk/internal/invoke/NativeEntryPoint", NULL, NULL, builtin_unsupported},
    {"jdk/internal/foreign/abi/ProgrammableInvoker", NULL, NULL, builtin_unsupported},
    {"jdk/internal/foreign/abi/ProgrammableUpcallHandler", NULL, NULL, builtin_unsupported},
    {"jdk/internal/foreign/abi/UpcallStubs", NULL, NULL, builtin_unsupported},
    {"jdk/jfr/internal/JVM", NULL, NULL, builtin_unsupported},
    {0},
};
