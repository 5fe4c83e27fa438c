/* Probes strings, arrays, buffers, references and monitors. */
#include "tests/jni/library/probe.h"

#include <string.h>

static void print_bytes(const char *label, const void *bytes, size_t count) {
    printf("%s =", label);
    for (size_t index = 0; index < count; index++) {
        printf(" %02x", ((const unsigned char *)bytes)[index]);
    }
    printf("\n");
}

NATIVE(void, strings, jstring string) {
    jsize length = JNI(GetStringLength, string);
    SHOW(length);
    SHOW(JNI(GetStringUTFLength, string));
    probe_release_functions(env, string);

    const char *text = JNI(GetStringUTFChars, string, NULL);
    print_bytes("UTF", text, strlen(text));
    SHOW_OBJECT(JNI(NewStringUTF, text));
    JNI(ReleaseStringUTFChars, string, text);
    const jchar *units = JNI(GetStringChars, string, NULL);
    SHOW_OBJECT(JNI(NewString, units, length));
    JNI(ReleaseStringChars, string, units);
    units = JNI(GetStringCritical, string, NULL);
    print_bytes("critical", units, length * sizeof(jchar));
    JNI(ReleaseStringCritical, string, units);

    jchar region[16];
    memset(region, 0x55, sizeof(region));
    SHOW_FAILURE(JNI(GetStringRegion, string, 1, 2, region));
    SHOW_FAILURE(JNI(GetStringUTFRegion, string, 1, 2, (char *)(region + 4)));
    print_bytes("regions", region, sizeof(region));
    SHOW_FAILURE(JNI(GetStringRegion, string, length, 0, region));
    SHOW_FAILURE(JNI(GetStringRegion, string, 1, 0x7FFFFFFF, region));
    SHOW_FAILURE(JNI(GetStringUTFRegion, string, -1, 1, (char *)region));
    SHOW_OBJECT(JNI(NewStringUTF, NULL));
}

#define X(Name, CType, descriptor, member, sample)                      \
    static void probe_##CType##_array(JNIEnv *env) {                    \
        CType values[] = {sample, 0, sample};                           \
        jarray array = JNI(New##Name##Array, 5);                        \
        JNI(Set##Name##ArrayRegion, array, 2, 3, values);               \
        JNI(Get##Name##ArrayRegion, array, 1, 2, values);               \
        print_bytes(#Name, values, sizeof(values));                     \
        CType *elements = JNI(Get##Name##ArrayElements, array, NULL);   \
        elements[0] = 1;                                                \
        JNI(Release##Name##ArrayElements, array, elements, JNI_COMMIT); \
        elements[1] = 1;                                                \
        JNI(Release##Name##ArrayElements, array, elements, JNI_ABORT);  \
        elements = JNI(Get##Name##ArrayElements, array, NULL);          \
        elements[3] = 1;                                                \
        JNI(Release##Name##ArrayElements, array, elements, 0);          \
        SHOW_OBJECT(array);                                             \
        SHOW_EFFECT(JNI(Get##Name##ArrayRegion, array, 4, 2, values));  \
        SHOW_EFFECT(JNI(Set##Name##ArrayRegion, array, 0, -1, values)); \
        SHOW_OBJECT(JNI(New##Name##Array, -1));                         \
    }
PRIMITIVES(X)
#undef X

NATIVE(void, arrays, jobject direct_buffer) {
#define X(Name, CType, ...) probe_##CType##_array(env);
    PRIMITIVES(X)
#undef X
    jobjectArray strings = JNI(NewObjectArray, 3, JNI(FindClass, "java/lang/String"), JNI(NewStringUTF, "same"));
    jobjectArray nested = JNI(NewObjectArray, 2, JNI(GetObjectClass, strings), NULL);
    JNI(SetObjectArrayElement, strings, 1, NULL);
    JNI(SetObjectArrayElement, nested, 1, strings);
    SHOW_OBJECT(nested);
    SHOW_OBJECT(JNI(GetObjectArrayElement, strings, 2));
    SHOW_OBJECT(JNI(GetObjectArrayElement, strings, 3));
    SHOW_EFFECT(JNI(SetObjectArrayElement, strings, -1, NULL));
    SHOW_EFFECT(JNI(SetObjectArrayElement, strings, 0, probe));
    SHOW_EFFECT(JNI(SetObjectArrayElement, nested, 0, probe));

    static char memory[10];
    jobject buffer = JNI(NewDirectByteBuffer, memory, sizeof(memory));
    SHOW_OBJECT(buffer);
    SHOW(JNI(GetDirectBufferAddress, buffer) == memory);
    SHOW(*(char *)JNI(GetDirectBufferAddress, direct_buffer));
    SHOW(JNI(GetDirectBufferCapacity, direct_buffer));
    SHOW(JNI(GetDirectBufferAddress, strings) == NULL);
    SHOW(JNI(GetDirectBufferCapacity, strings));
}

/* Adds one to each element in place, and once more through a copy. */
NATIVE(void, addTwo, jintArray array) {
    jsize length = JNI(GetArrayLength, array);
    volatile jint *pinned = JNI(GetPrimitiveArrayCritical, array, NULL);
    for (int pass = 0; pass < 201; pass++) { /* long enough for a collection to start meanwhile */
        for (jsize index = 0; index < length; index++) {
            pinned[index] += pass % 2 == 0 ? 1 : -1;
        }
    }
    JNI(ReleasePrimitiveArrayCritical, array, (jint *)pinned, 0);
    jint *copy = JNI(GetIntArrayElements, array, NULL);
    for (jsize index = 0; index < length; index++) {
        copy[index]++;
    }
    JNI(ReleaseIntArrayElements, array, copy, 0);
}

static void probe_frames(JNIEnv *env, jobject object) {
    SHOW(JNI(EnsureLocalCapacity, 1000));
    SHOW(JNI(EnsureLocalCapacity, -1));
    SHOW(JNI(PushLocalFrame, 1 << 20));
    jobject outer = JNI(NewStringUTF, "outer"), doomed = JNI(NewLocalRef, object);
    SHOW(JNI(PushLocalFrame, 4));
    JNI(DeleteLocalRef, doomed);
    JNI(PushLocalFrame, 4);
    JNI(DeleteLocalRef, JNI(NewStringUTF, "deleted"));
    jobject inner = JNI(PopLocalFrame, JNI(PopLocalFrame, JNI(NewStringUTF, "inner")));
    jobject later = JNI(NewStringUTF, "later");
    probe_collect(env);
    SHOW_OBJECT(outer);
    SHOW_OBJECT(inner);
    SHOW_OBJECT(later);

    /* Deleting out of order must make room too. */
    jobject first = JNI(NewLocalRef, object), previous = first;
    jboolean is_reused = JNI_FALSE;
    for (int step = 0; step < 1000; step++) {
        jobject next = JNI(NewLocalRef, previous);
        JNI(DeleteLocalRef, previous);
        is_reused |= next == first;
        previous = next;
    }
    SHOW(is_reused);
    for (int step = 0; step < 100000; step++) {
        previous = JNI(NewLocalRef, previous);
    }
    SHOW_OBJECT(previous);
    JNI(PushLocalFrame, 4); /* left for the VM to pop */
}

NATIVE(jobject, references, jobject object) {
    jobject local = JNI(NewStringUTF, "held"), garbage = JNI(NewStringUTF, "garbage");
    jobject global = JNI(NewGlobalRef, local);
    jweak weak = JNI(NewWeakGlobalRef, local), dying = JNI(NewWeakGlobalRef, garbage);
    SHOW(JNI(GetObjectRefType, local) * 1000 + JNI(GetObjectRefType, global) * 100 + JNI(GetObjectRefType, weak) * 10 +
         JNI(GetObjectRefType, NULL));
    SHOW(JNI(GetObjectRefType, object));
    JNI(DeleteLocalRef, local);
    JNI(DeleteLocalRef, garbage);
    JNI(DeleteLocalRef, NULL);
    probe_collect(env);
    probe_collect(env);
    SHOW_OBJECT(weak);
    SHOW(JNI(IsSameObject, global, weak));
    SHOW(JNI(IsSameObject, weak, object));
    SHOW(JNI(IsSameObject, dying, NULL));
    SHOW(JNI(NewLocalRef, dying) == NULL && JNI(NewGlobalRef, dying) == NULL && JNI(NewWeakGlobalRef, NULL) == NULL);
    JNI(DeleteGlobalRef, global);
    JNI(DeleteWeakGlobalRef, weak);
    JNI(DeleteWeakGlobalRef, dying);
    probe_frames(env, object);
    return JNI(NewLocalRef, object);
}

NATIVE(jobject, referent, jobject reference) {
    jclass class = JNI(GetObjectClass, reference);
    return JNI(GetObjectField, reference, JNI(GetFieldID, class, "referent", "Ljava/lang/Object;"));
}

NATIVE(void, monitors, jobject first, jobject second) {
    jclass thread = JNI(FindClass, "java/lang/Thread");
    jmethodID holds = JNI(GetStaticMethodID, thread, "holdsLock", "(Ljava/lang/Object;)Z");
    SHOW(JNI(CallStaticBooleanMethod, thread, holds, probe));
    SHOW(JNI(MonitorEnter, first) + JNI(MonitorEnter, second) + JNI(MonitorEnter, first));
    probe_collect(env);
    for (int exits = 0; exits < 2; exits++) {
        SHOW(JNI(MonitorExit, first));
        SHOW(JNI(CallStaticBooleanMethod, thread, holds, first));
    }
    SHOW(JNI(MonitorExit, second));
    SHOW_FAILURE(JNI(MonitorExit, second));
    SHOW_FAILURE(JNI(MonitorEnter, NULL));
}
