/* Decides whose fault a signal is. Invariant: one that nobody claims ends in a crash report.
 *
 * The program's own handlers are *chained* behind the VM's: those that were there first and, if the class library's
 * libjsig.so is preloaded, those installed later, which it records in place of installing them. */
#include "gc/gc.h"
#include "jdk-stubs/diagnostics/diagnostics.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/unsafe/unsafe.h"
#include "vm/engine.h"

#include <dlfcn.h>
#include <errno.h>
#include <sys/syscall.h>
#include <unistd.h>

static struct sigaction earlier_actions[NSIG];
static struct sigaction *(*recorded_action)(int number); /* libjsig's, or null */

/* Null if the program has no handler. */
static struct sigaction *chained_action(int number) {
    struct sigaction *action = recorded_action != NULL ? recorded_action(number) : NULL;
    action = action != NULL ? action : &earlier_actions[number];
    return action->sa_handler != SIG_DFL && action->sa_handler != SIG_IGN ? action : NULL;
}

/* As the kernel would have called it. */
static void call_chained(struct sigaction *chained, int number, siginfo_t *info, void *context) {
    struct sigaction action = *chained;
    if (action.sa_flags & SA_RESETHAND) {
        chained->sa_handler = SIG_DFL;
    }
    if (!(action.sa_flags & SA_NODEFER)) {
        sigaddset(&action.sa_mask, number);
    }
    sigset_t earlier;
    pthread_sigmask(SIG_BLOCK, &action.sa_mask, &earlier);
    if (action.sa_flags & SA_SIGINFO) {
        action.sa_sigaction(number, info, context);
    } else {
        action.sa_handler(number);
    }
    pthread_sigmask(SIG_SETMASK, &earlier, NULL);
}

/* A fault that the VM provokes on purpose, after which the thread can go on. */
static bool is_expected(int number, const siginfo_t *info, void *context) {
    if (info->si_code <= 0) {
        return false; /* sent, not caused by an instruction */
    }
    if (number == SIGBUS) {
        unsafe_abandon_access();
    }
    return current_thread != NULL && compiler_hooks != NULL && compiler_hooks->handle_fault != NULL &&
           compiler_hooks->handle_fault(current_thread, info->si_addr, context);
}

/* The program may handle faults in its own code, but not in the VM's. */
static bool may_belong_to_program(const siginfo_t *info) {
    bool is_from_outside = info->si_code <= 0 && info->si_pid != getpid();
    return is_from_outside || current_thread == NULL || current_thread->state != THREAD_RUNNING;
}

static void handle_fault(int number, siginfo_t *info, void *context) {
    int saved_errno = errno;
    bool is_in_from_space = number == SIGSEGV && gc_handle_fault(info->si_addr);
    if (!is_in_from_space && is_expected(number, info, context)) {
        errno = saved_errno;
        return;
    }
    struct sigaction *chained = chained_action(number);
    if (is_in_from_space || chained == NULL || !may_belong_to_program(info)) {
        crash_report(number, info, context);
    }
    call_chained(chained, number, info, context);
}

/* For a program that has put its own handler in the VM's place, and calls this first. True if the thread can go on. */
JVM_ENTRY(int, JVM_handle_linux_signal, int number, siginfo_t *info, void *context, int must_be_known) {
    int saved_errno = errno;
    bool is_known = number == SIGPIPE || number == SIGXFSZ;
    if (info != NULL && context != NULL &&
        (number == SIGSEGV || number == SIGBUS || number == SIGILL || number == SIGFPE)) {
        /* As SA_NODEFER does for the VM's own handler. */
        sigset_t fault, earlier;
        sigemptyset(&fault);
        sigaddset(&fault, number);
        pthread_sigmask(SIG_UNBLOCK, &fault, &earlier);
        is_known = is_expected(number, info, context);
        pthread_sigmask(SIG_SETMASK, &earlier, NULL);
    }
    if (!is_known && must_be_known && info != NULL && context != NULL) {
        crash_report(number, info, context);
    }
    errno = saved_errno;
    return is_known;
}

/* A write that fails must throw an IOException, not end the process. Unlike SIG_IGN, a handler is not inherited by
 * child processes. */
static void handle_failed_write(int number, siginfo_t *info, void *context) {
    struct sigaction *chained = chained_action(number);
    if (chained != NULL) {
        call_chained(chained, number, info, context);
    }
}

static void install(int number, void (*handler)(int number, siginfo_t *info, void *context), int flags) {
    struct sigaction action = {.sa_sigaction = handler, .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_RESTART | flags};
    sigaction(number, &action, &earlier_actions[number]);
}

static void tell_libjsig(const char *function_name) {
    if (recorded_action != NULL) {
        ((void (*)(void))dlsym(RTLD_DEFAULT, function_name))();
    }
}

void fault_install_handlers(void) {
    recorded_action = dlsym(RTLD_DEFAULT, "JVM_get_signal_action");
    /* SA_NODEFER lets the handler be left by a jump, and survive a fault of its own. */
    tell_libjsig("JVM_begin_signal_setting");
    install(SIGSEGV, handle_fault, SA_NODEFER);
    install(SIGBUS, handle_fault, SA_NODEFER);
    install(SIGILL, handle_fault, SA_NODEFER);
    install(SIGFPE, handle_fault, SA_NODEFER);
    install(SIGPIPE, handle_failed_write, 0);
    install(SIGXFSZ, handle_failed_write, 0);
    tell_libjsig("JVM_end_signal_setting");
    /* These serve only the crash report, so the program may take them over. */
    install(SIGTRAP, handle_fault, SA_NODEFER);
    install(SIGABRT, handle_fault, SA_NODEFER);
}

void fault_restore_default(int number) {
    /* The kernel's structure, with SIG_DFL. libjsig would only record a call of sigaction. */
    const uint64_t action[4] = {0};
    syscall(SYS_rt_sigaction, number, action, NULL, sizeof(uint64_t));
}
