/* A program that embeds a VM, and prints what each step of the Invocation API returns. Its arguments are VM options. */
#include <jni.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#define SHOW(expression) printf("%s = %d\n", #expression, (int)(expression))

static JavaVM *vm;
static sigjmp_buf after_fault;

static void call(JNIEnv *env, const char *name) {
    jclass class = (*env)->FindClass(env, "Embedded");
    (*env)->CallStaticVoidMethod(env, class, (*env)->GetStaticMethodID(env, class, name, "()V"));
    SHOW((*env)->ExceptionCheck(env));
}

static void *run_attached(void *group) {
    JNIEnv *env;
    for (int round = 0; round < 2; round++) {
        SHOW((*vm)->AttachCurrentThread(vm, (void **)&env, &(JavaVMAttachArgs){JNI_VERSION_1_8, "guest", group}));
        call(env, "greet");
        SHOW((*vm)->DetachCurrentThread(vm));
    }
    SHOW((*vm)->DetachCurrentThread(vm));
    return NULL;
}

static void on_fault(__attribute__((unused)) int number) {
    siglongjmp(after_fault, 1); /* NOLINT(bugprone-signal-handler): how a host recovers from its own faults */
}

static void on_exit_call(jint status) {
    printf("exit hook %d\n", status);
}

int main(int count, char **words) {
    setvbuf(stdout, NULL, _IOLBF, 0);
    sigaction(SIGSEGV, &(struct sigaction){.sa_handler = on_fault}, NULL);
    JavaVMOption options[16] = {{"exit", on_exit_call}, {"-Xunknown", NULL}};
    JavaVMInitArgs arguments = {JNI_VERSION_1_8, 2, options, JNI_TRUE};
    for (int index = 1; index < count; index++) {
        options[arguments.nOptions++].optionString = words[index];
    }
    JNIEnv *env, *again;
    JavaVM *found;
    jsize vms;
    SHOW(JNI_GetDefaultJavaVMInitArgs(&(JavaVMInitArgs){.version = JNI_VERSION_1_8}));
    SHOW(JNI_GetCreatedJavaVMs(&found, 1, &vms) == JNI_OK && vms == 0);
    SHOW(JNI_CreateJavaVM(&vm, (void **)&env, &(JavaVMInitArgs){.version = 0x7F0000}));
    SHOW(JNI_CreateJavaVM(&vm, (void **)&env, &arguments));
    SHOW(JNI_GetCreatedJavaVMs(&found, 1, &vms) == JNI_OK && vms == 1 && found == vm);
    SHOW(JNI_CreateJavaVM(&found, (void **)&again, &arguments));
    SHOW((*vm)->GetEnv(vm, (void **)&again, 0x7F0000));
    SHOW((*vm)->AttachCurrentThread(vm, (void **)&again, NULL) == JNI_OK && again == env);
    call(env, "greet");

    jclass class = (*env)->FindClass(env, "Embedded");
    jfieldID field = (*env)->GetStaticFieldID(env, class, "GUESTS", "Ljava/lang/ThreadGroup;");
    pthread_t thread;
    pthread_create(&thread, NULL, run_attached,
                   (*env)->NewGlobalRef(env, (*env)->GetStaticObjectField(env, class, field)));
    pthread_join(thread, NULL);

    if (sigsetjmp(after_fault, 1) == 0) {
        *(volatile int *)(size_t)count = 0;
    }
    puts("the host handled its own fault");

    call(env, "finish");
    jint result = (*vm)->DestroyJavaVM(vm);
    SHOW(result);
    SHOW(JNI_GetCreatedJavaVMs(&found, 1, &vms) == JNI_OK && vms == 0);
    return 0;
}
