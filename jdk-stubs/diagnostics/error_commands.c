/* The shell commands of -XX:OnError and -XX:OnOutOfMemoryError. Nothing here takes a lock or calls malloc, and
 * posix_spawn does not copy the heap, so it works after a crash and with no memory left. */
#include "jdk-stubs/diagnostics/diagnostics.h"

#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define SEPARATORS ";\n"

enum { LONGEST_COMMAND = 4096 };

static void say(const char *text) {
    UNUSED ssize_t written = write(STDOUT_FILENO, text, strlen(text));
}

/* Replaces %p and %%. False if the result is too long: half a command must not run. */
static bool expand(const char *text, const char *end, char command[LONGEST_COMMAND]) {
    size_t length = 0;
    for (; text < end && length < LONGEST_COMMAND - sizeof("2147483647"); text++) {
        if (text[0] == '%' && text[1] == 'p') {
            length += snprintf(command + length, LONGEST_COMMAND - length, "%d", getpid());
            text++;
        } else {
            command[length++] = *text;
            text += text[0] == '%' && text[1] == '%';
        }
    }
    command[length] = '\0';
    return text == end;
}

static void run(char *command) {
    say("#   Executing /bin/sh -c \"");
    say(command);
    say("\"...\n");
    posix_spawnattr_t attributes;
    sigset_t none;
    sigemptyset(&none);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    pid_t child;
    int error = posix_spawn(&child, "/bin/sh", NULL, &attributes, (char *[]){"sh", "-c", command, NULL}, environ);
    posix_spawnattr_destroy(&attributes);
    if (error != 0) {
        say("#   It could not be started: ");
        say(strerrordesc_np(error));
        say("\n");
        return;
    }
    while (waitpid(child, NULL, 0) < 0 && errno == EINTR) {
    }
}

void error_commands_run(const char *flag_name, const char *commands) {
    const char *heading[] = {"# -XX:", flag_name, "=\"", commands, "\"\n"};
    for (size_t index = 0; index < COUNT_OF(heading); index++) {
        say(heading[index]);
    }
    for (const char *end; *(commands += strspn(commands, " " SEPARATORS)) != '\0'; commands = end) {
        char command[LONGEST_COMMAND];
        end = commands + strcspn(commands, SEPARATORS);
        if (expand(commands, end, command)) {
            run(command);
        } else {
            say("#   A command is too long to run: put it in a script\n");
        }
    }
}
