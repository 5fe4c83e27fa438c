#include "tests/jni/library/probe.h"

void probe_release_functions(JNIEnv *env, jstring string) {
    SHOW(JNI(GetStringUTFLengthAsLong, string));
    SHOW(JNI(IsVirtualThread, string));
    SHOW(JNI(IsVirtualThread, NULL));
}
