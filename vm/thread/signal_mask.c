/* A fault whose signal is blocked kills the process, and compiled code faults on purpose. */
#include "vm/thread/signal_mask.h"

#include "vm/options/options.h"

#include <signal.h>

static _Thread_local uint64_t were_blocked; /* a bit for each signal number */

static const int faults[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE};
static const int shutdown_requests[] = {SIGHUP, SIGINT, SIGTERM};

static void add_all(sigset_t *set, const int *numbers, size_t count) {
    for (size_t index = 0; index < count; index++) {
        sigaddset(set, numbers[index]);
    }
}

void signal_mask_open(void) {
    sigset_t needed, earlier;
    sigemptyset(&needed);
    add_all(&needed, faults, COUNT_OF(faults));
    if (!vm_options.reduce_signal_usage) {
        add_all(&needed, shutdown_requests, COUNT_OF(shutdown_requests));
    }
    pthread_sigmask(SIG_UNBLOCK, &needed, &earlier);
    were_blocked = 0;
    for (int number = 1; number <= SIGTERM; number++) {
        were_blocked |= (uint64_t)(sigismember(&needed, number) && sigismember(&earlier, number)) << number;
    }
}

void signal_mask_restore(void) {
    if (were_blocked != 0) {
        sigset_t blocked;
        sigemptyset(&blocked);
        for (uint64_t rest = were_blocked; rest != 0; rest &= rest - 1) {
            sigaddset(&blocked, __builtin_ctzll(rest));
        }
        pthread_sigmask(SIG_BLOCK, &blocked, NULL);
    }
}
