/* The code cache: its two views, finding a method from an address, and reuse. */
#include "jit/runtime/code/code.h"
#include "jit/runtime/code/code_cache.h"
#include "tests/unit/unit.h"

#include <signal.h>
#include <string.h>

static CompiledCode owners[4];

START_TEST(what_is_written_can_be_run_even_after_a_trim) {
    static const uint8_t return_42[] = {0xb8, 42, 0, 0, 0, 0xc3};
    ck_assert(code_cache_initialize(MB));
    const uint8_t *start = code_cache_allocate(sizeof return_42, NULL);
    memcpy(code_cache_writable(start), return_42, sizeof return_42);
    code_cache_trim();
    ck_assert_int_eq(((int (*)(void))start)(), 42);
}
END_TEST

START_TEST(the_executable_view_cannot_be_written) {
    ck_assert(code_cache_initialize(MB));
    signal(SIGSEGV, SIG_DFL); /* a sanitizer would turn the signal into an exit code */
    *(volatile uint8_t *)code_cache_allocate(1, NULL) = 0;
}
END_TEST

START_TEST(every_address_finds_its_owner) {
    static const uint32_t sizes[] = {1, CODE_ALIGNMENT - 8, CODE_ALIGNMENT, 5000};
    ck_assert(code_cache_initialize(MB));
    const uint8_t *starts[COUNT_OF(sizes)];
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        starts[i] = code_cache_allocate(sizes[i], &owners[i]);
    }
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        /* A call that comes last returns to the address just past the code. */
        for (uint32_t offset = 0; offset <= sizes[i]; offset++) {
            ck_assert_ptr_eq(code_cache_find(starts[i] + offset), &owners[i]);
        }
    }
    code_cache_release(starts[3], sizes[3]);
    ck_assert_ptr_null(code_cache_find(starts[3]));
    ck_assert_ptr_null(code_cache_find(owners));
}
END_TEST

START_TEST(freed_neighbours_merge_and_stubs_have_a_reserve) {
    enum { SIZE = 300 * KB };
    ck_assert(code_cache_initialize(MB));
    const uint8_t *starts[8];
    size_t count = 0;
    while ((starts[count] = code_cache_allocate(SIZE, owners)) != NULL) {
        count++;
    }
    ck_assert_int_ge(count, 3);
    ck_assert_ptr_nonnull(code_cache_allocate(SIZE, NULL));
    code_cache_release(starts[2], SIZE);
    code_cache_release(starts[0], SIZE);
    ck_assert_ptr_null(code_cache_allocate(2 * SIZE, owners));
    code_cache_release(starts[1], SIZE);
    ck_assert_ptr_eq(code_cache_allocate(3 * SIZE, owners), starts[0]);
}
END_TEST

UNIT_TESTS(code_cache) {
    tcase_add_test(tests, what_is_written_can_be_run_even_after_a_trim);
    tcase_add_test_raise_signal(tests, the_executable_view_cannot_be_written, SIGSEGV);
    tcase_add_test(tests, every_address_finds_its_owner);
    tcase_add_test(tests, freed_neighbours_merge_and_stubs_have_a_reserve);
}
