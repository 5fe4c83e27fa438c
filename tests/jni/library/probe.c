/* Prints results, and probes classes, exceptions and the binding of native methods. */
#include "tests/jni/library/probe.h"

static JavaVM *loading_vm;
static jboolean found_class_on_load;

JNIEXPORT jint JNI_OnLoad(JavaVM *vm, __attribute__((unused)) void *reserved) {
    JNIEnv *env;
    (*vm)->GetEnv(vm, (void **)&env, JNI_VERSION_10);
    setvbuf(stdout, NULL, _IOLBF, 0);
    loading_vm = vm;
    found_class_on_load = JNI(FindClass, "Probe") != NULL;
    return JNI_VERSION_10;
}

static void print_described(JNIEnv *env, const char *label, const char *verb, jobject object) {
    jclass probe = JNI(FindClass, "Probe");
    jmethodID describe = JNI(GetStaticMethodID, probe, "describe", "(Ljava/lang/Object;)Ljava/lang/String;");
    jstring description = JNI(CallStaticObjectMethod, probe, describe, object);
    const char *text = JNI(GetStringUTFChars, description, NULL);
    printf("%s %s %s\n", label, verb, text);
    JNI(ReleaseStringUTFChars, description, text);
}

static jthrowable take_exception(JNIEnv *env) {
    jthrowable exception = JNI(ExceptionOccurred);
    JNI(ExceptionClear);
    return exception;
}

void probe_show_object(JNIEnv *env, const char *label, jobject object) {
    jthrowable exception = take_exception(env);
    print_described(env, label, exception != NULL ? "throws" : "=", exception != NULL ? exception : object);
}

void probe_show_number(JNIEnv *env, const char *label, long double value) {
    if (JNI(ExceptionCheck)) {
        probe_show_object(env, label, NULL);
    } else {
        printf("%s = %.20Lg\n", label, value);
    }
}

void probe_show_failure(JNIEnv *env, const char *label) {
    jthrowable exception = take_exception(env);
    print_described(env, label, "throws", exception != NULL ? JNI(GetObjectClass, exception) : NULL);
}

void probe_collect(JNIEnv *env) {
    jclass system = JNI(FindClass, "java/lang/System");
    JNI(CallStaticVoidMethod, system, JNI(GetStaticMethodID, system, "gc", "()V"));
}

NATIVE(void, classes, jobject loader, jbyteArray class_file) {
    JavaVM *vm;
    SHOW(JNI(GetVersion));
    SHOW(JNI(GetJavaVM, &vm) == JNI_OK && vm == loading_vm);
    SHOW(found_class_on_load);

    jclass string = JNI(FindClass, "java/lang/String"), sequence = JNI(FindClass, "java/lang/CharSequence");
    jclass object = JNI(FindClass, "java/lang/Object"), strings = JNI(FindClass, "[Ljava/lang/String;");
    jclass integer = JNI(FindClass, "java/lang/Integer");
    jclass primitive = JNI(GetStaticObjectField, integer, JNI(GetStaticFieldID, integer, "TYPE", "Ljava/lang/Class;"));
    SHOW_OBJECT(JNI(FindClass, "[[I"));
    SHOW_OBJECT(JNI(FindClass, "Ljava/lang/String;"));
    SHOW_OBJECT(JNI(FindClass, "java.lang.String"));
    SHOW_OBJECT(JNI(FindClass, "no/Such"));
    SHOW_FAILURE(JNI(FindClass, "[Q"));
    SHOW_FAILURE(JNI(FindClass, NULL));
    SHOW_OBJECT(JNI(FindClass, "Probe$Broken"));
    SHOW_OBJECT(JNI(GetObjectClass, string));
    SHOW_OBJECT(JNI(GetModule, strings));
    SHOW_FAILURE(JNI(GetModule, NULL));
    SHOW_FAILURE(JNI(GetModule, loader));

    const jclass kinds[] = {object, string, sequence, strings, primitive};
    for (int from = 0; from < 5; from++) {
        SHOW_OBJECT(JNI(GetSuperclass, kinds[from]));
        SHOW(JNI(IsInstanceOf, JNI(NewStringUTF, ""), kinds[from]));
        for (int to = 0; to < 5; to++) {
            SHOW(JNI(IsAssignableFrom, kinds[from], kinds[to]));
        }
    }
    SHOW(JNI(IsInstanceOf, NULL, string));

    jbyte *bytes = JNI(GetByteArrayElements, class_file, NULL);
    jsize length = JNI(GetArrayLength, class_file);
    SHOW_FAILURE(JNI(DefineClass, "Wrong", loader, bytes, length));
    SHOW_FAILURE(JNI(DefineClass, NULL, loader, bytes, length / 2));
    SHOW_OBJECT(JNI(DefineClass, NULL, loader, bytes, length));
    SHOW_FAILURE(JNI(DefineClass, "Probe$Broken", loader, bytes, length));
    JNI(ReleaseByteArrayElements, class_file, bytes, JNI_ABORT);
}

NATIVE(void, exceptions, jthrowable prepared) {
    jclass state = JNI(FindClass, "java/lang/IllegalStateException");
    SHOW(JNI(ExceptionCheck));
    SHOW(JNI(Throw, prepared));
    SHOW(JNI(ThrowNew, state, "by name"));
    SHOW(JNI(ThrowNew, state, NULL));
    SHOW_EFFECT((JNI(Throw, prepared), JNI(ThrowNew, state, "the newer one")));
    /* An exception waits while other functions run. */
    SHOW_EFFECT((JNI(Throw, prepared), JNI(NewStringUTF, "meanwhile"), probe_collect(env)));
    SHOW_EFFECT((JNI(Throw, prepared), JNI(ExceptionDescribe)));
    JNI(ThrowNew, state, "left for the caller");
}

NATIVE(void, giveUp) {
    JNI(FatalError, "on purpose");
}

NATIVE(void, fault, jlong address) {
    *(volatile int *)address = JNI(GetVersion);
}

NATIVE(jint, overflow, jint depth) {
    volatile char room[256] = {0};
    return depth < 0 ? 0 : Java_Probe_overflow(env, probe, depth + 1) + room[depth % 256];
}

static jint add_one(__attribute__((unused)) JNIEnv *env, __attribute__((unused)) jclass class, jint value) {
    return value + 1;
}

static jint add_two(JNIEnv *env, jclass class, jint value) {
    return add_one(env, class, value) + 1;
}

NATIVE(void, binding) {
    jclass late = JNI(FindClass, "Probe$Late");
    jmethodID method = JNI(GetStaticMethodID, late, "bound", "(I)I");
    SHOW(JNI(CallStaticIntMethod, late, method, 1));
    SHOW(JNI(RegisterNatives, late, &(JNINativeMethod){"bound", "(I)I", add_one}, 1));
    SHOW(JNI(CallStaticIntMethod, late, method, 1));
    SHOW(JNI(RegisterNatives, late, &(JNINativeMethod){"bound", "(I)I", add_two}, 1));
    SHOW(JNI(CallStaticIntMethod, late, method, 1));
    SHOW(JNI(UnregisterNatives, late));
    SHOW(JNI(CallStaticIntMethod, late, method, 1));
    SHOW(JNI(RegisterNatives, late, &(JNINativeMethod){"bound", "(J)I", add_one}, 1));
    SHOW(JNI(RegisterNatives, late, &(JNINativeMethod){"plain", "(I)I", add_one}, 1));
}

/* Names that need escapes: an underscore, overloads, an array, a letter outside ASCII, a nested class. */
NATIVE(jint, under_1score) {
    return JNI(GetVersion) > 0;
}

NATIVE(jint, overloaded__I, jint value) {
    return JNI(GetVersion) > 0 ? value : 0;
}

NATIVE(jint, overloaded___3Ljava_lang_String_2, jobjectArray array) {
    return JNI(GetArrayLength, array);
}

NATIVE(jboolean, 00024Late_caf_000e9) {
    return JNI(IsSameObject, probe, JNI(FindClass, "Probe$Late"));
}
