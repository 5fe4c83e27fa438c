/* Flags, the option parser and the splitting of words. Each test runs in a process of its own. */
#include "gc/config.h"
#include "tests/unit/unit.h"
#include "vm/options/options.h"
#include "vm/options/words.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool power;
static int64_t count = 5;
static size_t room;
static double share;
static int colour;
static const char *const colours[] = {"red", "green", "blue", NULL};

static const Flag test_flags[] = {
    {"TestPower", FLAG_BOOL, &power, "", 0, 0, NULL},        {"TestCount", FLAG_INT, &count, "", -1, 10, NULL},
    {"TestRoom", FLAG_SIZE, &room, "", 0, 0, NULL},          {"TestShare", FLAG_DOUBLE, &share, "", 0, 100, NULL},
    {"TestColour", FLAG_CHOICE, &colour, "", 0, 0, colours}, {0},
};
static const Flag *const tables[] = {vm_flags, test_flags, NULL};

static char *parse_all(const char *const *words, size_t word_count) {
    unsetenv("JAVA_TOOL_OPTIONS");
    unsetenv("_JAVA_OPTIONS");
    return options_parse(tables, words, word_count, false);
}

#define PARSE(...) parse_all((const char *[]){__VA_ARGS__}, COUNT_OF(((const char *[]){__VA_ARGS__})))

START_TEST(sets_flags_of_each_type) {
    ck_assert(!flag_was_given(&count));
    ck_assert_ptr_null(
        PARSE("-XX:+TestPower", "-XX:TestCount=-1", "-XX:TestRoom=3G", "-XX:TestShare=12.5", "-XX:TestColour=blue"));
    ck_assert(power && count == -1 && room == 3 * GB && share == 12.5 && colour == 2);
    ck_assert(flag_was_given(&count));
}
END_TEST

static const char *const refusals[][2] = {
    {"-XX:TestCount=11", "expected a whole number from -1 to 10"},
    {"-XX:TestCount=", "Invalid value ''"},
    {"-XX:TestCount=1.5", "Invalid value"},
    {"-XX:TestCount", "takes a value"},
    {"-XX:+TestCount", "takes a value"},
    {"-XX:TestPower=true", "write -XX:+TestPower"},
    {"-XX:TestRoom=-1", "Invalid value"},
    {"-XX:TestRoom=1kb", "Invalid value"},
    {"-XX:TestRoom=16777216t", "Invalid value"},
    {"-XX:TestRoom=99999999999999999999", "Invalid value"},
    {"-XX:TestShare=nan", "Invalid value"},
    {"-XX:TestShare=1,5", "Invalid value"},
    {"-XX:TestColour=pink", "expected red, green or blue"},
    {"-XX:testcolor=red", "Did you mean '-XX:TestColour=red'?"},
    {"-XX:-TestPowr", "Did you mean '-XX:-TestPower'?"},
    {"-XX:MaxGCPauseMilis=5", "Did you mean '-XX:MaxGCPauseMillis=5'?"},
    {"-XX:+NothingLikeAnyFlag", "lists the flags"},
    {"-XX:", "Unrecognized VM option ''"},
    {"-XX:+UseG1CG", "Did you mean '-XX:+UseG1GC'?"},
    {"-XX:G1HeapRegionSzie=4m", "Did you mean '-XX:G1HeapRegionSize=4m'?"},
    {"-XX:NewRatio=two", "expected a whole number"},
    {"-XX:+NewRatio", "takes a value"},
    {"-XX:UseNUMA", "is a switch"},
    {"-XX:Flags=/dev/null/none", "could not open"},
    {"-Xlog:gc:#2", "Invalid output index"},
    {"-xmx1g", "Did you mean '-Xmx'?"},
    {"--add-open=a/b=c", "Did you mean '--add-opens='?"},
    {"-Xmx", "Invalid maximum heap size"},
    {"-Xmx0", "Invalid maximum heap size"},
    {"", "Unrecognized option"},
};

START_TEST(refuses) {
    char *error = PARSE(refusals[_i][0]);
    ck_assert_msg(error != NULL && strstr(error, refusals[_i][1]) != NULL, "%s: %s", refusals[_i][0], error);
    ck_assert(count == 5 && room == 0 && !flag_was_given(&count));
    free(error);
}
END_TEST

START_TEST(ignores_unknown_options_on_request) {
    ck_assert_ptr_null(PARSE("-XX:+Unknown", "-Xunknown", "-XX:+IgnoreUnrecognizedVMOptions"));
}
END_TEST

START_TEST(turns_options_into_settings) {
    ck_assert_ptr_null(PARSE("-Xmx2g", "-XX:ThreadStackSize=512", "-Xcomp", "-Xrs", "-ea:a.b...", "-da:a.b.C", "-Da=1",
                             "-Da=2", "--add-opens=x", "--add-opens=y", "-XX:MaxDirectMemorySize=1k",
                             "-Djava.class.path=p", "-Xbootclasspath/a:m", "-Xbootclasspath/a:n"));
    ck_assert(gc_config.max_heap == 2 * GB && vm_options.stack_size == 512 * KB);
    ck_assert(vm_options.execution == EXECUTION_COMPILED && vm_options.reduce_signal_usage);
    const AssertionRule *rules = vm_options.assertion_rules.items;
    ck_assert(rules[0].is_package && rules[0].is_enabled && !rules[1].is_package && !rules[1].is_enabled);
    ck_assert_str_eq(rules[0].name, "a.b");
    ck_assert_str_eq(options_property("a"), "2");
    ck_assert_str_eq(options_property("jdk.module.addopens.1"), "y");
    ck_assert_str_eq(options_property("sun.nio.MaxDirectMemorySize"), "1024");
    ck_assert_str_eq(vm_options.boot_class_path, "m:n");
    ck_assert_uint_eq(vm_options.arguments.count, 13);
}
END_TEST

static const char *const argument_files[][2] = {
    {"", ""},
    {"\xEF\xBB\xBF-a\r\n-b", "[-a][-b]"},
    {"a\"b c\"d 'e\"f' \"\"", "[ab cd][e\"f][]"},
    {"a # b\nc#d\n\"#\"", "[a][#]"},
    {"\"a\\\n   b\\n\\\\\" c\\d", "[ab\n\\][c\\d]"},
    {"\"open\nnext \"end\\", "[open][next][end]"},
};

START_TEST(splits_argument_files) {
    FILE *file = tmpfile();
    fputs(argument_files[_i][0], file);
    fflush(file);
    char path[32], joined[64] = "";
    snprintf(path, sizeof(path), "/proc/self/fd/%d", fileno(file));
    Words words = {0};
    ck_assert_ptr_null(words_read_argument_file(&words, path));
    VECTOR_EACH (word, &words) {
        snprintf(joined + strlen(joined), sizeof(joined) - strlen(joined), "[%s]", *word);
        free(*word);
    }
    VECTOR_FREE(&words);
    fclose(file);
    ck_assert_str_eq(joined, argument_files[_i][1]);
}
END_TEST

UNIT_TESTS(options) {
    tcase_add_test(tests, sets_flags_of_each_type);
    tcase_add_loop_test(tests, refuses, 0, COUNT_OF(refusals));
    tcase_add_test(tests, ignores_unknown_options_on_request);
    tcase_add_test(tests, turns_options_into_settings);
    tcase_add_loop_test(tests, splits_argument_files, 0, COUNT_OF(argument_files));
}
