/* Runs the Check tests that were linked into this program. */
#include "tests/unit/unit.h"

#include <errno.h>
#include <stdlib.h>

/* Only a hang should reach this, however slow the machine. */
enum { TIMEOUT_SECONDS = 300 };

static Suite *suite;

void unit_register(const char *name, UnitAddTests add_tests) {
    if (suite == NULL) {
        suite = suite_create(program_invocation_short_name);
    }
    TCase *tests = tcase_create(name);
    tcase_set_timeout(tests, TIMEOUT_SECONDS);
    add_tests(tests);
    suite_add_tcase(suite, tests);
}

int main(void) {
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
