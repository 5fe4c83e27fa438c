/* A native agent. It prints what it is told, and is run on shenvm and on HotSpot. */
#include <jvmti.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define CHECK(call) ((call) == JVMTI_ERROR_NONE ? 0 : printf("failed: %s\n", #call))

static bool is_subject(jvmtiEnv *jvmti, jclass class) {
    char *signature;
    CHECK((*jvmti)->GetClassSignature(jvmti, class, &signature, NULL));
    bool is_it = strcmp(signature, "Lagents/Covered;") == 0;
    (*jvmti)->Deallocate(jvmti, (unsigned char *)signature);
    return is_it;
}

static jint count_tagged(jlong class_tag, jlong size, jlong *tag, jint length, void *count) {
    *(int *)count += class_tag == 0 && size > 0 && *tag == 7 && length == 3;
    return 0;
}

static void on_init(jvmtiEnv *jvmti, JNIEnv *jni, jthread thread) {
    jvmtiThreadInfo info;
    CHECK((*jvmti)->GetThreadInfo(jvmti, thread, &info));
    CHECK((*jvmti)->SetTag(jvmti, (*jni)->NewIntArray(jni, 3), 7));
    int count = 0;
    jvmtiHeapCallbacks callbacks = {.heap_iteration_callback = count_tagged};
    CHECK((*jvmti)->IterateThroughHeap(jvmti, JVMTI_HEAP_FILTER_UNTAGGED, NULL, &callbacks, &count));
    printf("init in %s, %d tagged, PopFrame gives %d\n", info.name, count, (*jvmti)->PopFrame(jvmti, thread));
}

static void on_load(jvmtiEnv *jvmti, JNIEnv *jni, jthread thread, jclass class) {
    if (jni != NULL && thread != NULL && is_subject(jvmti, class)) {
        puts("loaded");
    }
}

static void on_prepare(jvmtiEnv *jvmti, JNIEnv *jni, jthread thread, jclass class) {
    if (jni != NULL && thread != NULL && is_subject(jvmti, class)) {
        usleep(100000); /* no other thread may run the class meanwhile */
        puts("prepared");
    }
}

static void on_death(jvmtiEnv *jvmti, JNIEnv *jni) {
    printf("death %d\n", jvmti != NULL && jni != NULL);
}

JNIEXPORT jint Agent_OnLoad(JavaVM *vm, char *options, void *reserved) {
    jvmtiEnv *jvmti;
    setvbuf(stdout, NULL, _IONBF, 0);
    printf("options %s\n", options);
    if (reserved != NULL || strcmp(options, "fail") == 0 ||
        (*vm)->GetEnv(vm, (void **)&jvmti, JVMTI_VERSION_1_2) != JNI_OK) {
        return JNI_ERR;
    }
    CHECK((*jvmti)->AddCapabilities(jvmti, &(jvmtiCapabilities){.can_tag_objects = 1}));
    jvmtiEventCallbacks callbacks = {
        .VMInit = on_init, .ClassLoad = on_load, .ClassPrepare = on_prepare, .VMDeath = on_death};
    CHECK((*jvmti)->SetEventCallbacks(jvmti, &callbacks, sizeof callbacks));
    const jvmtiEvent events[] = {JVMTI_EVENT_VM_INIT, JVMTI_EVENT_CLASS_LOAD, JVMTI_EVENT_CLASS_PREPARE,
                                 JVMTI_EVENT_VM_DEATH};
    for (size_t index = 0; index < sizeof events / sizeof events[0]; index++) {
        CHECK((*jvmti)->SetEventNotificationMode(jvmti, JVMTI_ENABLE, events[index], NULL));
    }
    printf("breakpoints give %d\n",
           (*jvmti)->SetEventNotificationMode(jvmti, JVMTI_ENABLE, JVMTI_EVENT_BREAKPOINT, NULL));
    return JNI_OK;
}

JNIEXPORT void Agent_OnUnload(JavaVM *vm) {
    printf("unload %d\n", vm != NULL);
}
