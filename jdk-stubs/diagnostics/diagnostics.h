/* What the VM says about itself when it is asked with SIGQUIT, and when it crashes. */
#pragma once

#include "vm/frame/frame.h"

#include <signal.h>
#include <stdio.h>

/* Handles SIGSEGV and its kin: those that the VM expects, those of an embedding program, and crashes. */
void fault_install_handlers(void);
/* From now on the signal ends the process. */
void fault_restore_default(int number);
/* Prints the report and ends the process with the same signal. */
_Noreturn void crash_report(int signal_number, const siginfo_t *info, const void *context);

/* Runs what -XX:OnError or -XX:OnOutOfMemoryError names, and waits for each command. It can follow a crash. */
void error_commands_run(const char *flag_name, const char *commands);

/* From now on, SIGQUIT prints every thread's stack on standard output. */
void thread_dump_on_quit_signal(void);
/* That text. The owned locks of java.util.concurrent take a walk of the heap. */
void thread_dump_print(Thread *thread, FILE *out, bool lists_synchronizers);

/* "java.lang.Thread.run(Thread.java:840)", cut to fit. It allocates nothing, so it can follow a crash. */
void frame_describe(JavaFrame frame, char *text, size_t capacity);
