/* Probes calls in both directions, and fields. */
#include "tests/jni/library/probe.h"

#include <pthread.h>

#define OBJECT "Ljava/lang/Object;"

/* The value comes twice, as the V functions need it in a va_list. */
#define X(Name, CType, descriptor, member, sample)                                                    \
    static void call_##CType(JNIEnv *env, jobject derived, CType value, jclass base, ...) {           \
        jmethodID method = JNI(GetMethodID, base, "echo", "(" descriptor ")" descriptor);             \
        jmethodID shared = JNI(GetStaticMethodID, base, "staticEcho", "(" descriptor ")" descriptor); \
        jvalue array[] = {{.member = value}};                                                         \
        va_list lists[3];                                                                             \
        va_start(lists[0], base);                                                                     \
        va_copy(lists[1], lists[0]);                                                                  \
        va_copy(lists[2], lists[0]);                                                                  \
        SHOW_AS(JNI(Call##Name##Method, derived, method, value));                                     \
        SHOW_AS(JNI(Call##Name##MethodA, derived, method, array));                                    \
        SHOW_AS(JNI(Call##Name##MethodV, derived, method, lists[0]));                                 \
        SHOW_AS(JNI(CallNonvirtual##Name##Method, derived, base, method, value));                     \
        SHOW_AS(JNI(CallNonvirtual##Name##MethodA, derived, base, method, array));                    \
        SHOW_AS(JNI(CallNonvirtual##Name##MethodV, derived, base, method, lists[1]));                 \
        SHOW_AS(JNI(CallStatic##Name##Method, base, shared, value));                                  \
        SHOW_AS(JNI(CallStatic##Name##MethodA, base, shared, array));                                 \
        SHOW_AS(JNI(CallStatic##Name##MethodV, base, shared, lists[2]));                              \
        for (int index = 0; index < 3; index++) {                                                     \
            va_end(lists[index]);                                                                     \
        }                                                                                             \
                                                                                                      \
        jfieldID field = JNI(GetFieldID, JNI(GetObjectClass, derived), #member, descriptor);          \
        jfieldID static_field = JNI(GetStaticFieldID, base, "static" #Name, descriptor);              \
        JNI(Set##Name##Field, derived, field, value);                                                 \
        JNI(SetStatic##Name##Field, base, static_field, value);                                       \
        SHOW_AS(JNI(Get##Name##Field, derived, field));                                               \
        SHOW_AS(JNI(GetStatic##Name##Field, base, static_field));                                     \
    }
#define SHOW_AS SHOW
PRIMITIVES(X)
#undef SHOW_AS
#define SHOW_AS SHOW_OBJECT
X(Object, jobject, OBJECT, l, NULL)
#undef X

static void call_void(JNIEnv *env, jobject derived, jclass base, ...) {
    jmethodID method = JNI(GetMethodID, base, "print", "(JF" OBJECT ")V");
    jmethodID shared = JNI(GetStaticMethodID, base, "staticPrint", "(JF" OBJECT ")V");
    jmethodID constructor = JNI(GetMethodID, base, "<init>", "(JF" OBJECT ")V");
    jvalue array[] = {{.j = 1}, {.f = 2.5F}, {.l = base}};
    va_list lists[4];
    for (int index = 0; index < 4; index++) {
        va_start(lists[index], base);
    }
    JNI(CallVoidMethod, derived, method, (jlong)1, 2.5, base);
    JNI(CallVoidMethodA, derived, method, array);
    JNI(CallVoidMethodV, derived, method, lists[0]);
    JNI(CallNonvirtualVoidMethod, derived, base, method, (jlong)1, 2.5, base);
    JNI(CallNonvirtualVoidMethodA, derived, base, method, array);
    JNI(CallNonvirtualVoidMethodV, derived, base, method, lists[1]);
    JNI(CallStaticVoidMethod, base, shared, (jlong)1, 2.5, base);
    JNI(CallStaticVoidMethodA, base, shared, array);
    JNI(CallStaticVoidMethodV, base, shared, lists[2]);
    SHOW_OBJECT(JNI(NewObject, base, constructor, (jlong)1, 2.5, base));
    SHOW_OBJECT(JNI(NewObjectA, base, constructor, array));
    SHOW_OBJECT(JNI(NewObjectV, base, constructor, lists[3]));
    for (int index = 0; index < 4; index++) {
        va_end(lists[index]);
    }
    SHOW_OBJECT(JNI(NewObject, base, constructor, (jlong)-1, 2.5, base));
    SHOW_FAILURE(JNI(CallVoidMethodA, NULL, method, array));
}

static void look_up_members(JNIEnv *env, jobject derived, jclass base) {
    jclass class = JNI(GetObjectClass, derived), named = JNI(FindClass, "Probe$Named");
    SHOW_OBJECT(JNI(CallObjectMethod, derived, JNI(GetMethodID, named, "name", "()" OBJECT)));
    SHOW_OBJECT(JNI(CallObjectMethod, derived, JNI(GetMethodID, class, "greeting", "()" OBJECT)));
    SHOW_OBJECT(JNI(CallObjectMethod, derived, JNI(GetMethodID, named, "toString", "()Ljava/lang/String;")));
    SHOW_OBJECT(JNI(GetStaticObjectField, class, JNI(GetStaticFieldID, class, "CONSTANT", OBJECT)));
    SHOW_FAILURE(JNI(CallNonvirtualObjectMethod, derived, named, JNI(GetMethodID, named, "name", "()" OBJECT)));
    SHOW_EFFECT(JNI(GetMethodID, base, "nobodyHasThisName", "()V"));
    SHOW_EFFECT(JNI(GetMethodID, base, "staticEcho", "(I)I"));
    SHOW_EFFECT(JNI(GetStaticMethodID, base, "echo", "(I)I"));
    SHOW_EFFECT(JNI(GetMethodID, class, "<init>", "(JF" OBJECT ")V"));
    SHOW_EFFECT(JNI(GetFieldID, base, "nobodyHasThisName", "I"));
    SHOW_EFFECT(JNI(GetFieldID, base, "staticInt", "I"));
    SHOW_EFFECT(JNI(GetStaticFieldID, base, "i", "I"));
    SHOW_OBJECT(JNI(AllocObject, base));
    SHOW_OBJECT(JNI(AllocObject, named));
    SHOW_OBJECT(JNI(AllocObject, JNI(FindClass, "[I")));
    SHOW_OBJECT(JNI(AllocObject, JNI(GetObjectClass, named)));

    jmethodID method = JNI(GetMethodID, base, "echo", "(I)I"), constructor = JNI(GetMethodID, base, "<init>", "()V");
    jfieldID field = JNI(GetFieldID, base, "j", "J");
    SHOW_OBJECT(JNI(ToReflectedMethod, base, method, JNI_FALSE));
    SHOW_OBJECT(JNI(ToReflectedMethod, base, constructor, JNI_FALSE));
    SHOW_OBJECT(JNI(ToReflectedField, base, field, JNI_FALSE));
    SHOW(JNI(FromReflectedMethod, JNI(ToReflectedMethod, base, method, JNI_FALSE)) == method);
    SHOW(JNI(FromReflectedMethod, JNI(ToReflectedMethod, base, constructor, JNI_FALSE)) == constructor);
    SHOW(JNI(GetLongField, derived, JNI(FromReflectedField, JNI(ToReflectedField, base, field, JNI_FALSE))));
}

NATIVE(void, calls, jobject derived) {
    jclass base = JNI(FindClass, "Probe$Base");
#define X(Name, CType, descriptor, member, sample) call_##CType(env, derived, sample, base, (CType)(sample));
    PRIMITIVES(X)
#undef X
    call_jobject(env, derived, base, base, base);
    call_void(env, derived, base, (jlong)3, 4.5, derived);
    look_up_members(env, derived, base);
}

#define X(Name, CType, ...)                     \
    NATIVE(CType, echo##Name, CType value) {    \
        return JNI(ExceptionCheck) ? 0 : value; \
    }
PRIMITIVES(X)
#undef X

NATIVE(jboolean, oddTruth) {
    return JNI(ExceptionCheck) ? 0 : 2;
}

/* As many as fit in registers. */
NATIVE(jdouble, fullRegisters, jfloat a, jbyte b, jdouble c, jchar d, jfloat e, jlong f, jdouble g, jobject h,
       jdouble i, jdouble j, jdouble k, jfloat l) {
    printf("%g %d %g %d %g %ld %g %g %g %g %g\n", a, b, c, d, e, f, g, i, j, k, l);
    SHOW_OBJECT(h);
    return a + l;
}

NATIVE(jobject, onStack, jboolean a, jbyte b, jchar c, jshort d, jint e, jlong f, jobject g, jobject h, jfloat i,
       jdouble j, jdouble k, jdouble l, jdouble m, jdouble n, jdouble o, jdouble p, jfloat q, jdouble r, jbyte s) {
    printf("%d %d %d %d %d %ld %g %g %g %g %g %g %g %g %g %g %d\n", a, b, c, d, e, f, i, j, k, l, m, n, o, p, q, r, s);
    probe_collect(env);
    SHOW(h == NULL);
    return g;
}

/* Quiet, so that it can be called until its caller is compiled. Both kinds of argument overflow their registers. */
NATIVE(jobject, hot, jint round, jobject first, jbyte small, jlong wide, jobject second, jdoubleArray sums, jfloat a,
       jdouble b, jdouble c, jdouble d, jdouble e, jdouble f, jdouble g, jdouble h, jfloat i, jchar letter,
       jobject third) {
    jdouble sum = small + (jdouble)wide + a + 2 * b + 3 * c + 4 * d + 5 * e + 6 * f + 7 * g + 8 * h + 9 * i + letter;
    JNI(SetDoubleArrayRegion, sums, 0, 1, &sum);
    if (round % 7 == 0) {
        JNI(PushLocalFrame, 4);
    }
    JNI(DeleteLocalRef, JNI(NewByteArray, 1000));
    if (round % 1000 == 999 || JNI(GetObjectRefType, probe) != JNILocalRefType) {
        JNI(ThrowNew, JNI(FindClass, "java/lang/IllegalStateException"), "from a hot call");
    }
    return round % 3 == 0 ? first : round % 3 == 1 ? second : third;
}

NATIVE(jint, recurse, jint depth) {
    return JNI(CallStaticIntMethod, probe, JNI(GetStaticMethodID, probe, "recurse", "(I)I"), depth + 1);
}

typedef struct {
    JavaVM *vm;
    jobject runnable;
    jboolean is_daemon;
} Errand;

static void *run_attached(void *argument) {
    const Errand *errand = argument;
    JavaVM *vm = errand->vm;
    JNIEnv *env;
    printf("GetEnv before = %d\n", (*vm)->GetEnv(vm, (void **)&env, JNI_VERSION_10));
    JavaVMAttachArgs arguments = {JNI_VERSION_10, "from C", NULL};
    (errand->is_daemon ? (*vm)->AttachCurrentThreadAsDaemon : (*vm)->AttachCurrentThread)(vm, (void **)&env,
                                                                                          &arguments);
    SHOW_OBJECT(JNI(FindClass, "Probe$Base"));
    JNI(CallVoidMethod, errand->runnable, JNI(GetMethodID, JNI(FindClass, "java/lang/Runnable"), "run", "()V"));
    JNI(MonitorEnter, errand->runnable); /* detaching releases it */
    printf("detach = %d\n", (*vm)->DetachCurrentThread(vm));
    return NULL;
}

NATIVE(void, inNewThread, jobject runnable, jboolean is_daemon) {
    Errand errand = {NULL, JNI(NewGlobalRef, runnable), is_daemon};
    JNI(GetJavaVM, &errand.vm);
    pthread_t thread;
    pthread_create(&thread, NULL, run_attached, &errand);
    pthread_join(thread, NULL);
    JNI(DeleteGlobalRef, errand.runnable);
    SHOW((*errand.vm)->DetachCurrentThread(errand.vm));
}
