/* The native half of Held.java. It names nothing that an older jvmti.h lacks, so that lint can read it with any JDK. */
#include <jvmti.h>

enum { SUSPEND_ALL_VIRTUAL_THREADS = 118, RESUME_ALL_VIRTUAL_THREADS = 119 };

static jvmtiEnv *jvmti;

JNIEXPORT jint Agent_OnLoad(JavaVM *vm, char *options, void *reserved) {
    jvmtiCapabilities all;
    if (options == NULL || reserved != NULL || (*vm)->GetEnv(vm, (void **)&jvmti, JVMTI_VERSION) != JNI_OK) {
        return JNI_ERR;
    }
    (*jvmti)->GetPotentialCapabilities(jvmti, &all);
    return (*jvmti)->AddCapabilities(jvmti, &all) == JVMTI_ERROR_NONE ? JNI_OK : JNI_ERR;
}

JNIEXPORT jint Java_agents_Held_suspendAll(JNIEnv *jni, jclass class, jboolean suspends) {
    jvmtiError (*const *functions)(jvmtiEnv *, jint, const jthread *) = (const void *)*jvmti;
    int position = suspends ? SUSPEND_ALL_VIRTUAL_THREADS : RESUME_ALL_VIRTUAL_THREADS;
    return jni != NULL && class != NULL ? (jint)functions[position - 1](jvmti, 0, NULL) : -1;
}
