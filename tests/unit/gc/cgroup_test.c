/* Cgroups are found through mountinfo, on mock files. */
#include "gc/settings/cgroup.h"
#include "tests/unit/unit.h"

#include "base/base.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define OTHER_MOUNTS "20 1 8:1 / / rw - ext4 /dev/sda1 rw\n21 20 0:9 / /elsewhere rw - cgroup cgroup rw,cpuset\n"

static const struct {
    const char *controller, *cgroup, *mountinfo, *folders;
} layouts[] = {
    {"memory", "4:memory:/a/b\n", "30 20 0:3 / /mnt/mem rw shared:9 - cgroup none rw,memory\n",
     "/mnt/mem/a/b;/mnt/mem/a;/mnt/mem;"},
    {"cpu", "3:cpuset:/c\n2:cpu,cpuacct:/\n", "30 20 0:3 / /cg/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n",
     "/cg/cpu,cpuacct;"},
    /* A container sees only its own cgroup, and may have made others inside it. */
    {"memory", "4:memory:/docker/x\n", "30 20 0:3 /docker/x /m ro - cgroup cgroup rw,memory\n", "/m;"},
    {"memory", "4:memory:/docker/x/job\n", "30 20 0:3 /docker/x /m ro - cgroup cgroup rw,memory\n", "/m/job;/m;"},
    {"memory", "4:memory:/xy\n",
     "30 20 0:3 /x /other rw - cgroup cgroup rw,memory\n31 20 0:3 /xy /own rw - cgroup cgroup rw,memory\n", "/own;"},
    {"memory", "4:memory:/a b:c\n", "30 20 0:3 /a\\040b:c /two\\040words rw - cgroup cgroup rw,memory\n",
     "/two words;"},
    {"memory", "0::/a\n", "30 20 0:3 / /unified rw - cgroup2 cgroup2 rw,nsdelegate\n", "/unified/a;/unified;"},
    {"memory", "4:memory:/a\n", "cut - cgroup \n", "/sys/fs/cgroup/memory/a;/sys/fs/cgroup/memory;"},
};

static char root[] = "/tmp/shenvm-mounts-XXXXXX";
static FILE *visited;

static double note_folder(const char *folder) {
    fprintf(visited, "%s;", folder + strlen(root));
    return (double)ftell(visited);
}

static void write_text(const char *name, const char *first, const char *second) {
    FILE *file = fopen(name, "w");
    ck_assert(file != NULL && fprintf(file, "%s%s", first, second) > 0 && fclose(file) == 0);
}

START_TEST(the_cgroup_and_those_around_it_are_read) {
    ck_assert(mkdtemp(root) != NULL && chdir(root) == 0 && mkdir("proc", 0700) == 0 && mkdir("proc/self", 0700) == 0);
    write_text("proc/self/cgroup", "", layouts[_i].cgroup);
    write_text("proc/self/mountinfo", OTHER_MOUNTS, layouts[_i].mountinfo);
    char *folders;
    size_t length;
    visited = open_memstream(&folders, &length);
    double least = gc_cgroup_limit(root, layouts[_i].controller, note_folder);
    fclose(visited);
    ck_assert(remove("proc/self/cgroup") == 0 && remove("proc/self/mountinfo") == 0 && remove("proc/self") == 0 &&
              remove("proc") == 0 && chdir("/") == 0 && remove(root) == 0);
    ck_assert_str_eq(folders, layouts[_i].folders);
    ck_assert_uint_eq((size_t)least, strcspn(folders, ";") + 1);
    free(folders);
}

UNIT_TESTS(cgroup) {
    tcase_add_loop_test(tests, the_cgroup_and_those_around_it_are_read, 0, COUNT_OF(layouts));
}
