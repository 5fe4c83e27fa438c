/* The order of sections, the choice and size of jumps, and the patches that depend on it. */
#include "jit/x86_64/assembler/encoder.h"
#include "jit/x86_64/slots.h"
#include "tests/unit/jit_backend/listing.h"
#include "tests/unit/unit.h"

static void pad(Assembler *a, int bytes) {
    for (int i = 0; i < bytes; i++) {
        asm_byte(a, 0x90);
    }
}

START_TEST(a_forward_jump_is_short_as_long_as_it_reaches) {
    for (int distance = 127; distance <= 128; distance++) {
        Listing listing;
        Assembler *a = listing_begin(&listing);
        Label end = asm_label(a);
        asm_jump(a, IF_EQUAL, end);
        pad(a, distance);
        asm_bind(a, end);
        asm_plain(a, X86_RET);
        listing_expect(&listing, "jz %d; ret", distance == 127 ? 2 + 127 : 6 + 128);
    }
}
END_TEST

START_TEST(a_jump_that_grows_makes_others_grow) {
    Listing listing;
    Assembler *a = listing_begin(&listing);
    Label far = asm_label(a);
    Label top = asm_here(a);
    asm_jump(a, IF_LESS, far);
    pad(a, 122);
    asm_jump(a, IF_EQUAL, top); /* would be short if the first were */
    pad(a, 100);
    asm_bind(a, far);
    asm_plain(a, X86_RET);
    listing_expect(&listing, "jl 234; jz 0; ret");
}
END_TEST

START_TEST(a_branch_over_a_jump_is_inverted) {
    Listing listing;
    Assembler *a = listing_begin(&listing);
    Label next = asm_label(a);
    Label other = asm_label(a);
    asm_jump(a, IF_BELOW, next);
    asm_jump(a, ALWAYS, other);
    asm_bind(a, next);
    asm_plain(a, X86_RET);
    asm_bind(a, other);
    asm_plain(a, X86_UD2);
    listing_expect(&listing, "jnb 3; ret; ud2");
}
END_TEST

START_TEST(jumps_to_jumps_and_to_the_next_instruction_vanish) {
    Listing listing;
    Assembler *a = listing_begin(&listing);
    Label hop = asm_label(a);
    Label next = asm_label(a);
    Label top = asm_here(a);
    asm_plain(a, X86_CDQ);
    asm_jump(a, ALWAYS, next);
    asm_bind(a, next);
    asm_plain(a, X86_CDQ);
    asm_jump(a, ALWAYS, hop);
    asm_bind(a, hop);
    asm_jump(a, ALWAYS, top);
    listing_expect(&listing, "cdq; cdq; jmp 0");
}
END_TEST

START_TEST(an_empty_endless_loop_stays) {
    Listing listing;
    Assembler *a = listing_begin(&listing);
    asm_jump(a, ALWAYS, asm_here(a));
    listing_expect(&listing, "jmp 0");
}
END_TEST

START_TEST(sections_keep_their_own_order_and_fixups_follow) {
    Listing listing;
    Assembler *a = listing_begin(&listing);
    Label slow = asm_label(a);
    asm_binary(a, X86_LEA, 8, RAX, at_label(slow));
    asm_switch(a, &listing.cold);
    asm_bind(a, slow);
    asm_align(a, slow, 16);
    asm_call(a, (const void *)4096);
    asm_switch(a, &listing.main);
    asm_plain(a, X86_RET);
    listing_expect(&listing, "lea rax, [16]; ret; call 4096");
}
END_TEST

START_TEST(a_patched_test_swallows_its_jump_of_either_size) {
    static const int distances[] = {1, 256};
    /* The rest of the test is 07 04, and the jumps are 75 02 and 0f 85 01 01 00 00. */
    static const int64_t immediates[] = {0x02750407, 0x0101850f0407};
    Listing listing;
    Assembler *a = listing_begin(&listing);
    Label slow = asm_label(a);
    listing.patch = &(PendingPatch){asm_mark(a), PATCH_TEST};
    asm_immediate(a, X86_TEST, 1, at(THREAD_REGISTER, 0), 4);
    asm_jump(a, IF_NOT_EQUAL, slow);
    asm_plain(a, X86_RET);
    pad(a, distances[_i]);
    asm_bind(a, slow);
    asm_plain(a, X86_UD2);
    listing_expect(&listing, "mov %s, %ld; ret; ud2", _i == 0 ? "r11d" : "r11", immediates[_i]);
}
END_TEST

START_TEST(a_patched_read_barrier_is_a_move_unless_its_base_needs_another_byte) {
    static const Register bases[] = {RBP, R13, R12};
    static const char *const listings[] = {"mov r9, rbp; clc", "mov r9, r13; clc", "mov r9, qword ptr [r12-8]"};
    gc_config.is_narrow = false;
    Listing listing;
    Assembler *a = listing_begin(&listing);
    listing.patch = &(PendingPatch){asm_mark(a), PATCH_READ};
    asm_load(a, 8, R9, at(bases[_i], -8));
    listing_expect(&listing, "%s", listings[_i]);
}
END_TEST

START_TEST(a_patched_narrow_read_barrier_is_skipped_with_its_shift) {
    /* The load is 45 8b 49 08, and the shift 49 c1 e1 03. */
    static const int64_t immediates[] = {0x08498b45, 0x03e1c14908498b45};
    gc_config.is_narrow = true;
    gc_config.narrow_shift = _i == 0 ? 0 : 3;
    Listing listing;
    Assembler *a = listing_begin(&listing);
    listing.patch = &(PendingPatch){asm_mark(a), PATCH_READ};
    patch_emit_skip(a, gc_config.narrow_shift != 0);
    slot_load(a, R9, at(R9, forwarding_offset()), false);
    asm_plain(a, X86_RET);
    listing_expect(&listing, "mov %s, %ld; ret", _i == 0 ? "r11d" : "r11", immediates[_i]);
}
END_TEST

UNIT_TESTS(layout) {
    tcase_add_loop_test(tests, a_patched_narrow_read_barrier_is_skipped_with_its_shift, 0, 2);
    tcase_add_loop_test(tests, a_patched_test_swallows_its_jump_of_either_size, 0, 2);
    tcase_add_loop_test(tests, a_patched_read_barrier_is_a_move_unless_its_base_needs_another_byte, 0, 3);
    tcase_add_test(tests, a_forward_jump_is_short_as_long_as_it_reaches);
    tcase_add_test(tests, a_jump_that_grows_makes_others_grow);
    tcase_add_test(tests, a_branch_over_a_jump_is_inverted);
    tcase_add_test(tests, jumps_to_jumps_and_to_the_next_instruction_vanish);
    tcase_add_test(tests, an_empty_endless_loop_stays);
    tcase_add_test(tests, sections_keep_their_own_order_and_fixups_follow);
}
