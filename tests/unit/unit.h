/* Lets each file of Check tests add itself to its folder's program. */
#pragma once

#include <check.h>

typedef void (*UnitAddTests)(TCase *tests);

void unit_register(const char *name, UnitAddTests add_tests);

/* Opens the function that lists a file's tests: UNIT_TESTS(arena) { tcase_add_test(tests, grows); }
 * CK_RUN_CASE=arena runs those alone. */
#define UNIT_TESTS(name)                                                     \
    static void add_##name##_tests(TCase *tests);                            \
    __attribute__((constructor)) static void register_##name##_tests(void) { \
        unit_register(#name, add_##name##_tests);                            \
    }                                                                        \
    static void add_##name##_tests(TCase *tests)
