/* Finds a cgroup's folder. /proc/self/cgroup gives its path in a hierarchy, and /proc/self/mountinfo says which part of
 * the hierarchy is mounted where: in a container, often only the container's own cgroup. */
#include "gc/settings/cgroup.h"

#include "base/vector.h"

#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    char *line;              /* holds the others */
    const char *top;         /* the cgroup that the folder stands for */
    const char *folder;      /* the mount point */
    const char *controllers; /* among other options; empty in version 2 */
} Mount;

typedef VECTOR(Mount) Mounts;

static FILE *open_own(const char *root, const char *name) {
    char *path = memory_format("%s/proc/self/%s", root, name);
    FILE *file = fopen(path, "re");
    free(path);
    return file;
}

/* The kernel writes a space in a path as \040. */
static char *unescape(char *path) {
    for (char *next = path; (next = strchr(next, '\\')) != NULL && strspn(next + 1, "01234567") >= 3; next++) {
        *next = (char)((next[1] - '0') << 6 | (next[2] - '0') << 3 | (next[3] - '0'));
        memmove(next + 1, next + 4, strlen(next + 4) + 1);
    }
    return path;
}

static char *take_field(char **rest, int skipped) {
    while (skipped-- > 0) {
        strsep(rest, " ");
    }
    return strsep(rest, " \n");
}

/* A line is: id parent device top folder options... - type source controllers. */
static void add_mount(Mounts *mounts, const char *text) {
    char *line = memory_format("%s", text), *rest = line, *kind = strstr(line, " - ");
    const char *type = take_field(&kind, 2), *controllers = take_field(&kind, 1);
    char *top = take_field(&rest, 3), *folder = take_field(&rest, 0);
    if (folder != NULL && controllers != NULL) {
        VECTOR_PUSH(mounts,
                    (Mount){line, unescape(top), unescape(folder), strcmp(type, "cgroup2") == 0 ? "" : controllers});
    } else {
        free(line);
    }
}

static Mounts read_mounts(const char *root) {
    Mounts mounts = {0};
    FILE *file = open_own(root, "mountinfo");
    char *line = NULL;
    for (size_t capacity = 0; file != NULL && getline(&line, &capacity, file) > 0;) {
        if (strstr(line, " - cgroup ") != NULL || strstr(line, " - cgroup2 ") != NULL) {
            add_mount(&mounts, line);
        }
    }
    free(line);
    if (file != NULL) {
        fclose(file);
    }
    return mounts;
}

static void free_mounts(Mounts *mounts) {
    VECTOR_EACH (mount, mounts) {
        free(mount->line);
    }
    VECTOR_FREE(mounts);
}

/* Read once: a host can have thousands of mounts, and some programs ask for the number of processors often. */
static Mounts own_mounts;

static void read_own_mounts(void) {
    own_mounts = read_mounts("");
}

/* An empty list contains the empty word. */
static bool list_contains(const char *list, const char *word) {
    for (size_t length;; list += length + 1) {
        length = strcspn(list, ",");
        if (length == strlen(word) && strncmp(list, word, length) == 0) {
            return true;
        }
        if (list[length] == '\0') {
            return false;
        }
    }
}

/* What follows `top` in the path of `group`, or null if the group lies outside it. */
static const char *path_below(const char *top, const char *group) {
    size_t length = strcmp(top, "/") == 0 ? 0 : strlen(top);
    return strncmp(group, top, length) == 0 && (group[length] == '/' || group[length] == '\0') ? group + length : NULL;
}

static double least_along_path(const char *root, const char *mount, const char *path,
                               double (*limit_in)(const char *folder)) {
    char *folder = memory_format("%s%s%s", root, mount, strcmp(path, "/") == 0 ? "" : path);
    char *below = folder + strlen(root) + strlen(mount);
    double least = INFINITY;
    for (char *end = below + strlen(below); end != NULL; end = strrchr(below, '/')) {
        *end = '\0';
        least = fmin(least, limit_in(folder));
    }
    free(folder);
    return least;
}

/* `controller` is empty for version 2. */
static double hierarchy_limit(const char *root, const Mounts *mounts, const char *controller, const char *group,
                              double (*limit_in)(const char *folder)) {
    double least = INFINITY;
    bool is_mounted = false;
    VECTOR_EACH (mount, mounts) {
        const char *path = list_contains(mount->controllers, controller) ? path_below(mount->top, group) : NULL;
        if (path != NULL) {
            least = fmin(least, least_along_path(root, mount->folder, path, limit_in));
            is_mounted = true;
        }
    }
    if (!is_mounted) {
        char *usual = memory_format("/sys/fs/cgroup/%s", controller);
        least = least_along_path(root, usual, group, limit_in);
        free(usual);
    }
    return least;
}

double gc_cgroup_limit(const char *root, const char *controller, double (*limit_in)(const char *folder)) {
    FILE *file = open_own(root, "cgroup");
    if (file == NULL) {
        return INFINITY;
    }
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_own_mounts);
    Mounts given = *root != '\0' ? read_mounts(root) : (Mounts){0};
    const Mounts *mounts = *root != '\0' ? &given : &own_mounts;

    double least = INFINITY;
    char *line = NULL;
    /* Each line is hierarchy:controllers:path. Version 2 names no controllers. */
    for (size_t capacity = 0; getline(&line, &capacity, file) > 0;) {
        char *rest = line;
        strsep(&rest, ":");
        const char *controllers = strsep(&rest, ":"), *group = strsep(&rest, "\n");
        if (group != NULL && (*controllers == '\0' || list_contains(controllers, controller))) {
            least = fmin(least, hierarchy_limit(root, mounts, *controllers == '\0' ? "" : controller, group, limit_in));
        }
    }
    free(line);
    free_mounts(&given);
    fclose(file);
    return least;
}
