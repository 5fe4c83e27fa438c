/* How the JDK's tools reach a running VM: a file of counters that they read, and a socket that takes their requests.
 * Invariant: both are for the VM's own user alone, and neither is reached through a symbolic link. */
#pragma once

#include "vm/thread/thread.h"

#include <stdio.h>

/* Tools look here, whatever java.io.tmpdir says. */
#define ATTACH_FOLDER "/tmp"

/* counters.c. Without a safe place for the file, the VM runs unseen. */
void counters_publish(void);
void counters_remove_file(void);

/* listener.c */
void listener_prepare(void); /* before SIGQUIT is handled */
void listener_start_if_wanted(void);
void listener_remove_socket(void);

/* operations.c */
enum { REQUEST_ARGUMENT_COUNT = 3 };

typedef struct {
    const char *name;
    const char *arguments[REQUEST_ARGUMENT_COUNT]; /* empty if not given */
} Request;

/* For a pthread that is not attached. False if it failed, and then `out` says why. */
bool request_serve(const Request *request, FILE *out);
