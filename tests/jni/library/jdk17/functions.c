#include "tests/jni/library/probe.h"

void probe_release_functions(JNIEnv *env, __attribute__((unused)) jstring string) {
    SHOW(JNI(GetVersion) == JNI_VERSION_10);
}
