/* Decides whose fault a signal is. Invariant: one that nobody claims ends in a crash report. */
#include "gc/gc.h"
#include "jdk-stubs/diagnostics/diagnostics.h"
#include "jdk-stubs/unsafe/unsafe.h"
#include "vm/engine.h"

#include <errno.h>

static struct sigaction earlier_actions[NSIG];

static bool has_earlier_handler(int number) {
    return earlier_actions[number].sa_handler != SIG_DFL && earlier_actions[number].sa_handler != SIG_IGN;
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

/* An embedding program may handle faults in its own code, but not in the VM's. */
static bool belongs_to_host(int number) {
    return has_earlier_handler(number) && (current_thread == NULL || current_thread->state != THREAD_RUNNING);
}

static void handle_fault(int number, siginfo_t *info, void *context) {
    int saved_errno = errno;
    bool is_in_from_space = number == SIGSEGV && gc_handle_fault(info->si_addr);
    if (!is_in_from_space && is_expected(number, info, context)) {
        errno = saved_errno;
    } else if (is_in_from_space || !belongs_to_host(number)) {
        crash_report(number, info, context);
    } else if (earlier_actions[number].sa_flags & SA_SIGINFO) {
        earlier_actions[number].sa_sigaction(number, info, context);
    } else {
        earlier_actions[number].sa_handler(number);
    }
}

void fault_install_handlers(void) {
    static const int faults[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGTRAP, SIGABRT};
    /* The signal stays unblocked, so that the handler can be left by a jump, and can survive a fault of its own. */
    struct sigaction action = {.sa_sigaction = handle_fault,
                               .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER | SA_RESTART};
    for (size_t index = 0; index < COUNT_OF(faults); index++) {
        sigaction(faults[index], &action, &earlier_actions[faults[index]]);
    }
}
