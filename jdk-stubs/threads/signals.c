/* Signals that Java code handles. The C handler only counts them; a Java thread passes them on. */
#include "jdk-stubs/entry.h"
#include "jdk-stubs/runtime/runtime.h"
#include "jdk-stubs/threads/java_thread.h"
#include "vm/options/options.h"

#include <errno.h>
#include <semaphore.h>
#include <signal.h>
#include <string.h>

/* How the library names handlers, besides SIG_DFL, SIG_IGN and the address of a native one. */
#define JAVA_HANDLER ((void *)2)
#define REFUSED ((void *)-1)

static _Atomic uint32_t pending[NSIG];
static sem_t arrived;

static void count_signal(int number) {
    int saved_errno = errno;
    pending[number]++;
    sem_post(&arrived);
    errno = saved_errno;
}

static void dispatch_signals(Thread *thread) {
    for (;;) {
        safepoint_enter_safe(thread);
        sem_wait(&arrived);
        safepoint_leave_safe(thread);
        for (int number = 1; number < NSIG; number++) {
            for (uint32_t count = atomic_exchange(&pending[number], 0); count > 0; count--) {
                JDK_CALL(thread, JDK_DISPATCH_SIGNAL, number);
                exception_take(thread);
            }
        }
    }
}

static void *install(int number, void *handler) {
    struct sigaction action = {.sa_handler = (sighandler_t)handler, .sa_flags = SA_RESTART}, old;
    return sigaction(number, &action, &old) == 0 ? (void *)old.sa_handler : REFUSED;
}

static void *installed(int number) {
    struct sigaction old;
    return sigaction(number, NULL, &old) == 0 ? (void *)old.sa_handler : REFUSED;
}

bool signals_initialize(Thread *thread) {
    return vm_options.reduce_signal_usage || java_thread_start_service(thread, "Signal Dispatcher", dispatch_signals);
}

static bool asks_to_shut_down(int number) {
    return number == SIGHUP || number == SIGINT || number == SIGTERM;
}

static void create_semaphore(void) __attribute__((constructor));
static void create_semaphore(void) {
    sem_init(&arrived, 0, 0);
}

JVM_ENTRY(void *, JVM_RegisterSignal, jint number, void *handler) {
    bool belongs_to_vm =
        number == SIGSEGV || number == SIGBUS || number == SIGFPE || number == SIGILL || number == SIGQUIT;
    if (belongs_to_vm || (asks_to_shut_down(number) && vm_options.reduce_signal_usage)) {
        return REFUSED;
    }
    if (asks_to_shut_down(number) && installed(number) == (void *)SIG_IGN) {
        return (void *)SIG_IGN; /* as under nohup */
    }
    void *old = install(number, handler == JAVA_HANDLER ? (void *)count_signal : handler);
    return old == (void *)count_signal ? JAVA_HANDLER : old;
}

JVM_ENTRY(jboolean, JVM_RaiseSignal, jint number) {
    if (asks_to_shut_down(number) && (vm_options.reduce_signal_usage || installed(number) == (void *)SIG_IGN)) {
        return false;
    }
    return raise(number) == 0;
}

JVM_ENTRY(jint, JVM_FindSignal, const char *name) {
    name += strncmp(name, "SIG", 3) == 0 ? 3 : 0;
    for (int number = 1; number < NSIG; number++) {
        if (sigabbrev_np(number) != NULL && strcmp(sigabbrev_np(number), name) == 0) {
            return number;
        }
    }
    /* The C library calls these POLL and CHLD. */
    return strcmp(name, "IO") == 0 ? SIGIO : strcmp(name, "CLD") == 0 ? SIGCHLD : -1;
}
