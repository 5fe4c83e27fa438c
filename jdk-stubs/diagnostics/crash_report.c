/* The crash report. The VM's state cannot be trusted, so the report allocates nothing, is written line by line, and
 * goes on with its next section if one faults. Invariant: only the first thread to crash reports. */
#include "base/log.h"
#include "gc/gc.h"
#include "jdk-stubs/diagnostics/diagnostics.h"
#include "jdk-stubs/diagnostics/x86_64/context.h"
#include "vm/engine.h"
#include "vm/events.h"
#include "vm/options/options.h"

#include <dlfcn.h>
#include <execinfo.h>
#include <fcntl.h>
#include <limits.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

enum { MOST_JAVA_FRAMES = 64, MOST_NATIVE_FRAMES = 32, SECONDS_TO_REPORT = 5 };

static struct {
    _Atomic int reporter; /* its thread id */
    int signal_number;
    const siginfo_t *info;
    const void *context;
    int file; /* -XX:ErrorFile, or -1 */
    sigjmp_buf next_section;
} crash;

static PRINTF_LIKE(1) void say(const char *format, ...) {
    static char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof(line) - 1, format, arguments);
    va_end(arguments);
    size_t length = strlen(line);
    line[length++] = '\n';
    UNUSED ssize_t written = write(STDERR_FILENO, line, length);
    if (crash.file >= 0) {
        written = write(crash.file, line, length);
    }
}

static void say_code_address(const char *label, void *address) {
    Dl_info place;
    Method *method;
    if (dladdr(address, &place) != 0) {
        say("%s%s+0x%tx %s", label, place.dli_fname, (char *)address - (char *)place.dli_fbase,
            place.dli_sname != NULL ? place.dli_sname : "");
    } else if (compiler_hooks != NULL && (method = compiler_hooks->method_at(address)) != NULL) {
        say("%s%p in compiled code of %s.%s%s", label, address, method->holder->name->text, method->name->text,
            method->descriptor->text);
    } else {
        say("%s%p", label, address);
    }
}

static void say_signal(void) {
    say("\n# shenvm crashed with SIG%s in process %d", sigabbrev_np(crash.signal_number), getpid());
    if (crash.info->si_code > 0) {
        say("Fault address: %p", crash.info->si_addr);
    }
    say_code_address("Instruction: ", context_program_counter(crash.context));
}

static void say_thread(void) {
    const Thread *thread = current_thread;
    if (thread == NULL) {
        char name[16] = "";
        prctl(PR_GET_NAME, name);
        say("Thread: \"%s\", which runs no Java", name);
        return;
    }
    say("Thread: \"%s\", %s", thread->name, thread->state == THREAD_RUNNING ? "in Java or the VM" : "in native code");
    if (context_stack_pointer(crash.context) < thread->stack_end + 4 * KB) {
        say("Its native stack has overflowed. A larger -Xss may help.");
    }
}

static void say_phase(void) {
    say("GC phase: %s", gc_phase_name());
}

static void say_java_stack(void) {
    if (current_thread == NULL) {
        return;
    }
    say("Java stack:");
    int count = 0;
    for (StackWalk walk = stack_walk(current_thread); stack_walk_next(&walk);) {
        static char text[512];
        if (count++ == MOST_JAVA_FRAMES) {
            say("\t...");
            break;
        }
        frame_describe(walk.frame, text, sizeof(text));
        say("\tat %s", text);
    }
}

static void say_options(void) {
    say("Options:%s", vm_options.arguments.count == 0 ? " none" : "");
    VECTOR_EACH (argument, &vm_options.arguments) {
        /* Reports get passed around, and a property may hold a password. */
        say("\t%.*s", (int)(strncmp(*argument, "-D", 2) == 0 ? strcspn(*argument, "=") : strlen(*argument)), *argument);
    }
}

static void say_native_stack(void) {
    static void *addresses[MOST_NATIVE_FRAMES];
    say("Native stack (addr2line -fie <library> <offset> names a line):");
    int count = backtrace(addresses, MOST_NATIVE_FRAMES), first = 0;
    while (first < count && addresses[first] != context_program_counter(crash.context)) {
        first++; /* the handler's own frames */
    }
    for (int index = first < count ? first : 0; index < count; index++) {
        say_code_address("\t", addresses[index]);
    }
}

static int open_error_file(const char *pattern) {
    static char path[PATH_MAX];
    const char *mark = strstr(pattern, "%p");
    if (mark != NULL) {
        snprintf(path, sizeof(path), "%.*s%d%s", (int)(mark - pattern), pattern, getpid(), mark + 2);
    }
    return open(mark != NULL ? path : pattern, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
}

static void run_commands(void) {
    if (vm_options.on_error != NULL) {
        alarm(0); /* a debugger takes as long as it likes */
        error_commands_run("OnError", vm_options.on_error);
        alarm(SECONDS_TO_REPORT);
    }
}

static void call_hook(void) {
    if (vm_options.abort_hook != NULL) {
        vm_options.abort_hook();
    }
}

static _Noreturn void die(UNUSED int ignored) {
    event_process_ending();
    fault_restore_default(crash.signal_number);
    raise(crash.signal_number);
    _exit(128 + crash.signal_number);
}

void crash_report(int signal_number, const siginfo_t *info, const void *context) {
    static void (*const sections[])(void) = {say_signal,       say_thread, say_phase,    say_java_stack, say_options,
                                             say_native_stack, log_flush,  run_commands, call_hook};
    static size_t next;

    int reporter = 0;
    if (!atomic_compare_exchange_strong(&crash.reporter, &reporter, gettid())) {
        if (reporter == gettid()) {
            say("\t(this part of the report faulted)");
            siglongjmp(crash.next_section, 1);
        }
        for (;;) {
            pause();
        }
    }
    crash.signal_number = signal_number;
    crash.info = info;
    crash.context = context;
    crash.file = vm_options.error_file != NULL ? open_error_file(vm_options.error_file) : -1;
    /* A section may wait for a lock that the crash left held. */
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = die}, NULL);
    alarm(SECONDS_TO_REPORT);

    sigsetjmp(crash.next_section, true);
    while (next < COUNT_OF(sections)) {
        sections[next++]();
    }
    die(0);
}
