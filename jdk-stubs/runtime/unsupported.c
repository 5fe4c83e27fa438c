/* What the library can ask for and shenvm does not have. Questions get the true answer; requests throw. */
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"

JVM_UNSUPPORTED(JVM_DefineArchivedModules, "class data sharing")
JVM_UNSUPPORTED(JVM_DumpClassListToFile, "class data sharing")
JVM_UNSUPPORTED(JVM_DumpDynamicArchive, "class data sharing")
JVM_UNSUPPORTED(JVM_LogLambdaFormInvoker, "class data sharing")
JVM_UNSUPPORTED(JVM_LookupLambdaProxyClassFromArchive, "class data sharing")
JVM_UNSUPPORTED(JVM_RegisterLambdaProxyClassForArchiving, "class data sharing")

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
    {"jdk/jfr/internal/JVM", NULL, NULL, builtin_unsupported},
    {0},
};
