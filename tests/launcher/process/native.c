/* Native.java's methods, and a destructor that looks for Java threads that still run. */
#include <alloca.h>
#include <dlfcn.h>
#include <jni.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

static JavaVM *vm;
static jclass native_class;

JNIEXPORT jint JNI_OnLoad(JavaVM *loading_vm, __attribute__((unused)) void *reserved) {
    JNIEnv *env;
    vm = loading_vm;
    (*vm)->GetEnv(vm, (void **)&env, JNI_VERSION_1_8);
    native_class = (*env)->NewGlobalRef(env, (*env)->FindClass(env, "Native"));
    setvbuf(stdout, NULL, _IOLBF, 0);
    return JNI_VERSION_1_8;
}

#define NATIVE(type, name, ...)                                                                                  \
    JNIEXPORT type Java_Native_##name(__attribute__((unused)) JNIEnv *env, __attribute__((unused)) jclass class, \
                                      ##__VA_ARGS__)

static bool is_blocked(int number) {
    sigset_t mask;
    pthread_sigmask(SIG_BLOCK, NULL, &mask);
    return sigismember(&mask, number);
}

typedef struct {
    jmethodID method;
    jint used;
} Call;

static void *run_call(void *argument) {
    const Call *call = argument;
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, NULL);
    JNIEnv *env;
    (*vm)->AttachCurrentThread(vm, (void **)&env, NULL);
    printf("attached: SEGV %d, TERM %d, USR1 %d\n", is_blocked(SIGSEGV), is_blocked(SIGTERM), is_blocked(SIGUSR1));
    *(volatile char *)alloca(call->used + 1) = 0;
    (*env)->CallStaticVoidMethod(env, native_class, call->method);
    (*vm)->DetachCurrentThread(vm);
    printf("detached: SEGV %d, TERM %d\n", is_blocked(SIGSEGV), is_blocked(SIGTERM));
    return NULL;
}

NATIVE(void, callOnThread, jstring method, jlong stack_size, jint used) {
    Call call = {(*env)->GetStaticMethodID(env, class, (*env)->GetStringUTFChars(env, method, NULL), "()V"), used};
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, stack_size);
    pthread_t thread;
    pthread_create(&thread, &attributes, run_call, &call);
    pthread_join(thread, NULL);
}

static volatile sig_atomic_t faults, masked_faults, broken_pipes;

static void open_page(int number, siginfo_t *info, __attribute__((unused)) void *context) {
    faults++;
    masked_faults += is_blocked(number) && is_blocked(SIGUSR1);
    mprotect(info->si_addr, 1, PROT_READ | PROT_WRITE);
}

static void count_broken_pipe(__attribute__((unused)) int number) {
    broken_pipes++;
}

NATIVE(void, installHandlers) {
    struct sigaction action = {.sa_sigaction = open_page, .sa_flags = SA_SIGINFO};
    sigaddset(&action.sa_mask, SIGUSR1);
    sigaction(SIGSEGV, &action, NULL);
    sigaction(SIGPIPE, &(struct sigaction){.sa_handler = count_broken_pipe}, NULL);
}

static int (*vm_handler)(int number, siginfo_t *info, void *context, int must_be_known);

static void ask_vm_first(int number, siginfo_t *info, void *context) {
    if (!vm_handler(number, info, context, false)) {
        open_page(number, info, context);
    }
}

NATIVE(void, replaceHandler) {
    vm_handler = dlsym(dlopen("libjvm.so", RTLD_LAZY | RTLD_NOLOAD), "JVM_handle_linux_signal");
    sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = ask_vm_first, .sa_flags = SA_SIGINFO}, NULL);
}

static void *attach_and_end(void *unused) {
    JNIEnv *env;
    (*vm)->AttachCurrentThreadAsDaemon(vm, (void **)&env, &(JavaVMAttachArgs){JNI_VERSION_1_8, "gone", NULL});
    return unused;
}

/* A stack of this size is unmapped when its thread is joined. */
NATIVE(void, endWithoutDetaching) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, 100 << 20);
    pthread_t thread;
    pthread_create(&thread, &attributes, attach_and_end, NULL);
    pthread_join(thread, NULL);
}

NATIVE(void, touchGuardedPage) {
    *(volatile char *)mmap(NULL, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) = 1;
    raise(SIGPIPE);
    printf("%d faults, %d with their mask, %d broken pipes\n", faults, masked_faults, broken_pipes);
}

NATIVE(jboolean, leakLocals, jobject object, jint count) {
    jobject first = (*env)->NewLocalRef(env, object), last = first;
    while (count-- > 0) {
        last = (*env)->NewLocalRef(env, last);
    }
    return (*env)->EnsureLocalCapacity(env, 60000) == JNI_OK && (*env)->IsSameObject(env, first, last);
}

static atomic_bool is_watching;
static atomic_long beats;
static pthread_t worker;
static pthread_barrier_t worker_steps;

static void *stay_attached(void *unused) {
    JNIEnv *env;
    (*vm)->AttachCurrentThreadAsDaemon(vm, (void **)&env, NULL);
    pthread_barrier_wait(&worker_steps);
    pthread_barrier_wait(&worker_steps);
    (*vm)->DetachCurrentThread(vm);
    return unused;
}

NATIVE(void, watchExit) {
    is_watching = true;
    pthread_barrier_init(&worker_steps, NULL, 2);
    pthread_create(&worker, NULL, stay_attached, NULL);
    pthread_barrier_wait(&worker_steps);
}

NATIVE(void, beat) {
    beats++;
}

/* After System.exit, the thread that called it runs this, and is still attached. */
static jlong read_spins(void) {
    JNIEnv *env;
    if ((*vm)->GetEnv(vm, (void **)&env, JNI_VERSION_1_8) != JNI_OK) {
        return 0;
    }
    return (*env)->CallStaticLongMethod(env, native_class,
                                        (*env)->GetStaticMethodID(env, native_class, "spins", "()J"));
}

__attribute__((destructor)) static void tear_down(void) {
    if (!is_watching) {
        return;
    }
    long beats_before = beats;
    jlong spins_before = read_spins();
    usleep(100000);
    /* Each of the two threads that beat may have left Java just before the end. */
    printf("Java went on: %d\n", beats > beats_before + 2 || read_spins() != spins_before);
    pthread_barrier_wait(&worker_steps);
    pthread_join(worker, NULL);
    puts("joined the worker");
}
