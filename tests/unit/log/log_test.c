/* -Xlog, from the option to the bytes in the file. Check forks, so each test starts from the defaults. */
#include "base/log.h"
#include "tests/unit/unit.h"

#include <fcntl.h>
#include <glob.h>
#include <pthread.h>
#include <regex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static char folder[] = "/tmp/shenvm-log-XXXXXX";
static char contents[8 * MB];

static void enter_folder(void) {
    ck_assert(mkdtemp(folder) != NULL && chdir(folder) == 0);
}

static void remove_folder(void) {
    glob_t files = {0};
    glob("*", 0, NULL, &files);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        unlink(files.gl_pathv[i]);
    }
    globfree(&files);
    rmdir(folder);
}

static void configure(const char *specification) {
    ck_assert_pstr_eq(log_configure(specification), NULL);
}

static const char *read_log(const char *path) {
    log_flush();
    int descriptor = open(path, O_RDONLY);
    ck_assert_msg(descriptor >= 0, "no file %s", path);
    contents[read(descriptor, contents, sizeof(contents) - 1)] = '\0';
    close(descriptor);
    return contents;
}

static void redirect(int descriptor, const char *path) {
    ck_assert_int_eq(dup2(creat(path, 0600), descriptor), descriptor);
}

static void assert_matches(const char *text, const char *pattern) {
    regex_t expression;
    ck_assert_int_eq(regcomp(&expression, pattern, REG_EXTENDED), 0);
    ck_assert_msg(regexec(&expression, text, 0, NULL, 0) == 0, "'%s' is not '%s'", text, pattern);
    regfree(&expression);
}

START_TEST(only_warnings_show_by_default) {
    redirect(STDOUT_FILENO, "out");
    log_info(LOG_GC, "quiet");
    log_warning(LOG_GC, "loud %.1f", 1.5);
    assert_matches(read_log("out"), "^\\[[0-9]+\\.[0-9]{3}s]\\[warning]\\[gc] loud 1.5\n$");
    configure(":disable");
    ck_assert(!log_is_enabled(LOG_GC, LOG_ERROR));
}

static const struct {
    const char *option;
    LogLevel gc, gc_heap, class_load;
} selections[] = {
    {"", LOG_INFO, LOG_INFO, LOG_INFO},
    {":gc", LOG_INFO, LOG_WARNING, LOG_WARNING},
    {":gc*", LOG_INFO, LOG_INFO, LOG_WARNING},
    {":GC*=Debug,heap+gc=off", LOG_DEBUG, LOG_OFF, LOG_WARNING},
    {":all=trace,load*=error", LOG_TRACE, LOG_TRACE, LOG_ERROR},
    {":heap,jfr*,gc+metaspace", LOG_WARNING, LOG_WARNING, LOG_WARNING},
    {":async", LOG_WARNING, LOG_WARNING, LOG_WARNING},
};

START_TEST(selects_tag_sets) {
    configure(selections[_i].option);
    ck_assert_int_eq(log_levels[LOG_GC], selections[_i].gc);
    ck_assert_int_eq(log_levels[LOG_GC_HEAP], selections[_i].gc_heap);
    ck_assert_int_eq(log_levels[LOG_CLASS_LOAD], selections[_i].class_load);
}

static const char *const refusals[][2] = {
    {":gc+foo", "Invalid tag 'foo'"},
    {":gc,", "Invalid tag ''"},
    {":gc=loud", "Invalid level 'loud'"},
    {":gc::colour", "Invalid decorator 'colour'"},
    {":gc:pipe=x", "Unsupported log output"},
    {":gc:no/such", "'no/such': No such file"},
    {":gc:x::depth=1", "Invalid option 'depth'"},
    {":gc:x::filesize=-1", "filesize"},
    {":gc:x::filesize=99999999999t", "filesize"},
    {":gc:x::filecount=1001", "filecount"},
    {":gc:\"x", "quoted"},
    {"gc", "colon"},
};

START_TEST(names_what_is_wrong) {
    char *error = log_configure(refusals[_i][0]);
    ck_assert_ptr_nonnull(error);
    assert_matches(error, refusals[_i][1]);
    ck_assert(!log_is_enabled(LOG_GC, LOG_INFO));
    free(error);
}

START_TEST(pads_to_the_widest_so_far) {
    configure(":gc*=debug:file=\"a:b\":tags,l");
    log_info(LOG_GC, "one");
    log_debug(LOG_GC_START, "two\nthree");
    log_info(LOG_GC, "four");
    ck_assert_str_eq(read_log("a:b"),
                     "[info][gc] one\n[debug][gc,start] two\n[debug][gc,start] three\n[info ][gc      ] four\n");
}

START_TEST(decorates_in_a_fixed_order) {
    configure(":gc:gc-%p.log:tid,pid,uptimemillis,utctime,time");
    log_info(LOG_GC, "text");
    char path[32];
    snprintf(path, sizeof(path), "gc-%d.log", getpid());
    assert_matches(read_log(path),
                   "^(\\[[-0-9]{10}T[0-9:]{8}\\.[0-9]{3}[-+][0-9]{4}]){2}\\[[0-9]+ms](\\[[0-9]+]){2} text\n$");
}

START_TEST(rotates_in_a_ring_and_keeps_an_earlier_log) {
    redirect(STDOUT_FILENO, "gc.log");
    dprintf(STDOUT_FILENO, "earlier\n");
    configure(":gc:gc.log:none:filecount=2,filesize=10");
    ck_assert_str_eq(read_log("gc.log.0"), "earlier\n");
    for (int i = 0; i < 7; i++) {
        log_info(LOG_GC, "line %d", i);
    }
    ck_assert_str_eq(read_log("gc.log.0"), "line 2\nline 3\n");
    ck_assert_str_eq(read_log("gc.log.1"), "line 4\nline 5\n");
    ck_assert_str_eq(read_log("gc.log"), "line 6\n");
}

static void *drain_pipe(void *argument) {
    size_t size = 0;
    for (ssize_t got; (got = read(*(int *)argument, contents + size, sizeof(contents) - 1 - size)) > 0;) {
        size += got;
    }
    return NULL;
}

START_TEST(a_stuck_output_drops_and_counts) {
    enum { LINE_COUNT = 8000 };
    int ends[2];
    ck_assert(pipe(ends) == 0 && dup2(ends[1], STDOUT_FILENO) >= 0 && close(ends[1]) == 0);
    configure(":gc::none");
    for (int i = 0; i < LINE_COUNT; i++) {
        log_info(LOG_GC, "x%1000d", i);
    }
    pthread_t reader;
    pthread_create(&reader, NULL, drain_pipe, &ends[0]);
    log_flush();
    redirect(STDOUT_FILENO, "out");
    pthread_join(reader, NULL);

    long written = 0;
    long dropped = 0;
    for (const char *line = contents; *line != '\0'; line = strchr(line, '\n') + 1) {
        written += *line == 'x';
        dropped += strtol(line, NULL, 10);
    }
    ck_assert_int_gt(dropped, 0);
    ck_assert_int_eq(written + dropped, LINE_COUNT);
}

START_TEST(a_full_disk_is_reported_and_outlived) {
    redirect(STDERR_FILENO, "err");
    configure(":gc:gc.log:none");
    struct rlimit unlimited;
    getrlimit(RLIMIT_FSIZE, &unlimited);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){100, unlimited.rlim_max});
    log_info(LOG_GC, "%0200d", 0);
    log_flush();
    setrlimit(RLIMIT_FSIZE, &unlimited);
    log_info(LOG_GC, "room again");
    assert_matches(read_log("gc.log"), "^0{100}\nroom again\n1 messages dropped");
    assert_matches(read_log("err"), "'gc.log' are being dropped: File too large");
}

UNIT_TESTS(log) {
    tcase_add_checked_fixture(tests, enter_folder, remove_folder);
    tcase_add_test(tests, only_warnings_show_by_default);
    tcase_add_loop_test(tests, selects_tag_sets, 0, COUNT_OF(selections));
    tcase_add_loop_test(tests, names_what_is_wrong, 0, COUNT_OF(refusals));
    tcase_add_test(tests, pads_to_the_widest_so_far);
    tcase_add_test(tests, decorates_in_a_fixed_order);
    tcase_add_test(tests, rotates_in_a_ring_and_keeps_an_earlier_log);
    tcase_add_test(tests, a_stuck_output_drops_and_counts);
    tcase_add_test(tests, a_full_disk_is_reported_and_outlived);
}
