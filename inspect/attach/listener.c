/* The socket /tmp/.java_pidPID. A tool asks for it by making a file .attach_pidPID and sending SIGQUIT. A request is
 * five texts that each end with a zero byte: the protocol's version, the operation and its arguments. The answer is a
 * line with a status, and then the output. */
#include "base/os.h"
#include "inspect/attach/attach.h"
#include "inspect/settings.h"
#include "jdk-stubs/threads/java_thread.h"
#include "vm/events.h"
#include "vm/options/options.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

enum { LONGEST_REQUEST = 8192, SECONDS_FOR_A_CLIENT = 10, BACKLOG = 5, MICROS_AFTER_FAILURE = 100000 };
enum { STATUS_OK = 0, STATUS_FAILED = -1, STATUS_BAD_VERSION = 101 };

static char socket_path[64];
static _Atomic pid_t owner; /* while the socket exists. A forked child must leave it alone */
static _Atomic int listening = -1;

static bool is_trusted(uid_t user) {
    return user == geteuid() || user == 0;
}

static bool is_from_own_user(int client) {
    struct ucred peer;
    socklen_t size = sizeof peer;
    return getsockopt(client, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 && is_trusted(peer.uid);
}

/* Fills `texts` with places in `buffer`. */
static bool read_texts(int client, char buffer[LONGEST_REQUEST], const char **texts, size_t count) {
    size_t used = 0, start = 0;
    for (size_t index = 0; index < count;) {
        const char *end = memchr(buffer + start, '\0', used - start);
        if (end != NULL) {
            texts[index++] = buffer + start;
            start = (size_t)(end + 1 - buffer);
            continue;
        }
        ssize_t got = used < LONGEST_REQUEST ? recv(client, buffer + used, LONGEST_REQUEST - used, 0) : 0;
        if (got == 0 || (got < 0 && errno != EINTR)) {
            return false;
        }
        used += (size_t)MAX(got, 0);
    }
    return true;
}

static void send_all(int client, const char *bytes, size_t length) {
    while (length > 0) {
        ssize_t sent = send(client, bytes, length, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR) {
            return;
        }
        bytes += MAX(sent, 0);
        length -= (size_t)MAX(sent, 0);
    }
}

/* The answer is gathered first, so that a client that does not read holds up no pause. */
static void serve_client(int client) {
    char buffer[LONGEST_REQUEST], *output;
    const char *texts[2 + REQUEST_ARGUMENT_COUNT];
    size_t length;
    setsockopt(client, SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){SECONDS_FOR_A_CLIENT, 0}, sizeof(struct timeval));
    FILE *out = read_texts(client, buffer, texts, COUNT_OF(texts)) ? open_memstream(&output, &length) : NULL;
    if (out == NULL) {
        return;
    }
    Request request = {texts[1], {texts[2], texts[3], texts[4]}};
    int status = strcmp(texts[0], "1") != 0     ? STATUS_BAD_VERSION
                 : request_serve(&request, out) ? STATUS_OK
                                                : STATUS_FAILED;
    fclose(out);
    char line[16];
    send_all(client, line, (size_t)snprintf(line, sizeof line, "%d\n", status));
    send_all(client, output, length);
    free(output);
}

static void *serve(void *argument) {
    int server = (int)(intptr_t)argument;
    java_thread_name_pthread("Attach Listener");
    while (listening == server) {
        int client = accept4(server, NULL, NULL, SOCK_CLOEXEC);
        if (client < 0) {
            usleep(MICROS_AFTER_FAILURE); /* out of descriptors, perhaps */
            continue;
        }
        if (is_from_own_user(client)) {
            serve_client(client);
        }
        close(client);
    }
    close(server);
    return NULL;
}

/* The socket has its mode before it has a name, and its final name only once it listens. Neither bind nor rename
 * follows a link. */
static int open_socket(void) {
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s.tmp", socket_path);
    unlink(address.sun_path);
    int server = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (server < 0) {
        return -1;
    }
    if (fchmod(server, 0600) == 0 && bind(server, (struct sockaddr *)&address, sizeof address) == 0) {
        if (listen(server, BACKLOG) == 0 && lchown(address.sun_path, geteuid(), getegid()) == 0 &&
            rename(address.sun_path, socket_path) == 0) {
            return server;
        }
        int reason = errno;
        unlink(address.sun_path);
        errno = reason;
    }
    close(server);
    return -1;
}

/* Also when something has cleaned /tmp since the last time. */
static void start_listening(void) {
    int server = open_socket();
    if (server < 0) {
        fprintf(stderr, "shenvm: warning: tools cannot attach: %s: %s\n", socket_path, strerror(errno));
        return;
    }
    owner = getpid();
    int earlier = atomic_exchange(&listening, server);
    if (earlier >= 0) {
        shutdown(earlier, SHUT_RDWR);
    }
    if (!os_start_thread(serve, (void *)(intptr_t)server, thread_native_stack_size(MB))) {
        listener_remove_socket();
        listening = -1;
        close(server);
    }
}

void listener_prepare(void) {
    snprintf(socket_path, sizeof socket_path, ATTACH_FOLDER "/.java_pid%d", getpid());
    unlink(socket_path); /* of an earlier process with this id */
}

void listener_start_if_wanted(void) {
    /* Under -Xrs, SIGQUIT ends the process, so a tool must find no reason to send it. */
    if (!inspect_settings.disables_attach && (inspect_settings.starts_listener || vm_options.reduce_signal_usage)) {
        start_listening();
    }
}

static bool has_request_in(const char *folder) {
    char path[64];
    struct stat status;
    snprintf(path, sizeof path, "%s/.attach_pid%d", folder, getpid());
    return lstat(path, &status) == 0 && S_ISREG(status.st_mode) && is_trusted(status.st_uid);
}

bool event_quit_signal(void) {
    if (inspect_settings.disables_attach || !(has_request_in(".") || has_request_in(ATTACH_FOLDER))) {
        return false;
    }
    if (owner == 0 || access(socket_path, F_OK) != 0) {
        start_listening();
    }
    return true;
}

void listener_remove_socket(void) {
    if (atomic_exchange(&owner, 0) == getpid()) {
        unlink(socket_path);
    }
}
