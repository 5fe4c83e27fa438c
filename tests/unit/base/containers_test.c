/* Arenas, vectors, hash maps and symbols. */
#include "base/hash_map.h"
#include "base/symbol.h"
#include "base/vector.h"
#include "tests/unit/unit.h"

#include <stdio.h>
#include <string.h>

START_TEST(arena_blocks_are_zeroed_and_apart) {
    Arena arena = {0};
    unsigned char *blocks[500];
    for (size_t size = 1; size < COUNT_OF(blocks); size++) {
        blocks[size] = arena_allocate(&arena, size);
        ck_assert_int_eq(blocks[size][0] | blocks[size][size - 1], 0);
        memset(blocks[size], (int)size, size);
    }
    for (size_t size = 1; size < COUNT_OF(blocks); size++) {
        ck_assert_int_eq(blocks[size][0], size & 0xff);
        ck_assert_int_eq(blocks[size][size - 1], size & 0xff);
    }
    arena_free(&arena);
}
END_TEST

START_TEST(vector_keeps_its_items_as_it_grows) {
    VECTOR(int) numbers = {0};
    for (int i = 0; i < 1000; i++) {
        VECTOR_PUSH(&numbers, i);
    }
    int expected = 0;
    VECTOR_EACH (number, &numbers) {
        ck_assert_int_eq(*number, expected++);
    }
    ck_assert_int_eq(expected, 1000);
    VECTOR_FREE(&numbers);
}
END_TEST

START_TEST(hash_map_finds_what_removal_leaves) {
    static char keys[3000];
    HashMap map = {0};
    for (size_t i = 0; i < sizeof keys; i++) {
        hash_map_put(&map, &keys[i], &keys[i]);
    }
    for (size_t i = 0; i < sizeof keys; i += 3) {
        hash_map_remove(&map, &keys[i]);
    }
    ck_assert_uint_eq(map.count, 2000);
    for (size_t i = 0; i < sizeof keys; i++) {
        ck_assert_ptr_eq(hash_map_get(&map, &keys[i]), i % 3 == 0 ? NULL : &keys[i]);
    }
    hash_map_free(&map);
}
END_TEST

START_TEST(symbols_stay_unique_as_the_table_grows) {
    const Symbol *first = SYMBOL("java/lang/Object");
    for (int i = 0; i < 50000; i++) {
        char name[32];
        snprintf(name, sizeof name, "name%d", i);
        symbol_of(name);
    }
    ck_assert_ptr_eq(symbol_intern("java/lang/Object;", 16), first);
    size_t count = symbol_count();
    ck_assert_str_eq(symbol_of("name777")->text, "name777");
    ck_assert_uint_eq(symbol_count(), count);
}
END_TEST

static const Symbol *hold_numbered(SymbolHolder *holder, int number) {
    char name[32];
    snprintf(name, sizeof name, "held%d", number);
    return symbol_hold_text(holder, name);
}

START_TEST(symbols_go_with_their_last_holder) {
    enum { COUNT = 18000 };
    static const Symbol *symbols[COUNT];
    size_t before = symbol_count();
    SymbolHolder all = {0}, some = {0};
    for (int i = 0; i < COUNT; i++) {
        symbols[i] = hold_numbered(&all, i);
        hold_numbered(i % 3 == 0 ? &all : i % 3 == 1 ? &some : NULL, i);
    }
    symbol_holder_release(&all);
    ck_assert_uint_eq(symbol_count() - before, COUNT / 3 * 2);
    bool all_found = true;
    for (int i = 0; i < COUNT; i++) {
        all_found &= i % 3 == 0 || hold_numbered(&some, i) == symbols[i];
    }
    ck_assert(all_found);
    symbol_holder_release(&some);
    ck_assert_uint_eq(symbol_count() - before, COUNT / 3);
}
END_TEST

UNIT_TESTS(containers) {
    tcase_add_test(tests, arena_blocks_are_zeroed_and_apart);
    tcase_add_test(tests, vector_keeps_its_items_as_it_grows);
    tcase_add_test(tests, hash_map_finds_what_removal_leaves);
    tcase_add_test(tests, symbols_stay_unique_as_the_table_grows);
    tcase_add_test(tests, symbols_go_with_their_last_holder);
}
