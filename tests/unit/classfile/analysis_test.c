/* Decoding, flow, reference maps, subroutines and the messages for null. */
#include "classfile/code/flow.h"
#include "classfile/code/null_message.h"
#include "classfile/code/reference_map.h"
#include "classfile/code/subroutines.h"
#include "tests/unit/classfile/builder.h"

#include <stdlib.h>

#define CODE(...) .code = BYTES(__VA_ARGS__)

static Arena arena;
static const ClassFile *file;
static const Code *code;

/* Makes `file` a verified class with that one method, and `code` its code without subroutines. */
static void load(TestMethod method) {
    method.stack = 6;
    method.locals = MAX(method.locals, 4);
    add_method(method);
    EXPECT_ACCEPTED();
    file = parse_class();
    code = code_without_subroutines(&arena, file->methods[0].code, &(ClassFileError){0});
}

#define LOAD(...) (begin_class()->version = JAVA_5, load((TestMethod){__VA_ARGS__}))

START_TEST(decodes_short_and_wide_forms_alike) {
    const uint8_t bytes[] = {OP_DSTORE_2, OP_WIDE, OP_IINC, U2(300), U2(-400), OP_GOTO_W, U4(-7), OP_ICONST_M1};
    Bytecode store = bytecode_decode(bytes, 0);
    ck_assert(store.opcode == OP_DSTORE && store.index == 2 && bytecode_local_type(store.opcode) == TYPE_DOUBLE);
    Bytecode increment = bytecode_decode(bytes, store.next_bci);
    ck_assert(increment.opcode == OP_IINC && increment.index == 300 && increment.value == -400);
    Bytecode jump = bytecode_decode(bytes, increment.next_bci);
    ck_assert(jump.opcode == OP_GOTO && jump.target == 0);
    ck_assert_int_eq(bytecode_decode(bytes, jump.next_bci).value, -1);
}
END_TEST

START_TEST(decodes_switches) {
    const uint8_t bytes[] = {OP_NOP, OP_TABLESWITCH,  0, 0, U4(30), U4(-1), U4(0), U4(40),
                             U4(-1), OP_LOOKUPSWITCH, 0, 0, 0,      U4(1),  U4(1), U4(-9),
                             U4(2)};
    BytecodeSwitch table = bytecode_switch(bytes, 1);
    ck_assert(table.count == 2 && bytecode_switch_key(&table, 0) == -1 && bytecode_switch_target(&table, 1) == 0);
    ck_assert_int_eq(bytecode_target_count(bytes, 1), 3);
    ck_assert_int_eq(bytecode_target_at(bytes, 1, 2), 31);
    BytecodeSwitch lookup = bytecode_switch(bytes, 1 + bytecode_length(bytes, 1));
    ck_assert(bytecode_switch_key(&lookup, 0) == -9 && bytecode_switch_target(&lookup, 0) == 26);
}
END_TEST

START_TEST(finds_loops_and_live_locals) {
    /* while (a != 0) { a = b; } return c; */
    LOAD(.descriptor = "(IIJ)J",
         CODE(OP_ILOAD_0, OP_IFEQ, U2(8), OP_ILOAD_1, OP_ISTORE_0, OP_GOTO, U2(-6), OP_LLOAD_2, OP_LRETURN, OP_NOP));
    Flow *flow = flow_build(&arena, code);
    flow_compute_liveness(&arena, flow);
    ck_assert(flow->block_count == 4 && flow->order_count == 3 && !flow->blocks[3].is_reachable);
    ck_assert(flow->blocks[0].is_loop_header && !flow->blocks[1].is_loop_header);
    ck_assert(flow->order[0] == 0 && flow->order[1] == 1 && flow->order[2] == 2);
    ck_assert_uint_eq(flow->blocks[0].live_in[0], 0xF);
    ck_assert_uint_eq(flow->blocks[2].live_in[0], 0xC);
    uint64_t live;
    flow_live_before(flow, 5, &live);
    ck_assert_uint_eq(live, 0xE);
}
END_TEST

START_TEST(a_handler_of_dead_code_is_an_ordinary_block) {
    LOAD(CODE(OP_ICONST_0, OP_ACONST_NULL, OP_ATHROW, OP_NOP), .handlers = BYTES(U2(3), U2(4), U2(2), U2(0)));
    ck_assert(!flow_build(&arena, code)->blocks[1].is_handler);
}
END_TEST

/* The locals, a bar, and the stack, with R for a reference. */
static const char *map_at(uint32_t bci) {
    ReferenceMaps *maps = reference_maps_compute(file, &file->methods[0], code);
    ReferenceMap map = reference_map_at(maps, bci);
    char *text = arena_allocate(&arena, code->max_locals + code->max_stack + 2);
    for (uint32_t local = 0; local < code->max_locals; local++) {
        text[local] = reference_map_has_local(&map, local) ? 'R' : '.';
    }
    text[code->max_locals] = '|';
    for (uint32_t slot = 0; slot < map.stack_depth; slot++) {
        text[code->max_locals + 1 + slot] = reference_map_has_stack_slot(&map, slot) ? 'R' : '.';
    }
    free(maps);
    return text;
}

START_TEST(maps_report_references_that_are_not_read_again) {
    LOAD(.flags = ACC_PUBLIC, .descriptor = "(J[I)V",
         CODE(OP_LLOAD_1, OP_ALOAD_3, OP_DUP_X2, OP_NEW, CLASS("A"), OP_RETURN));
    ck_assert_str_eq(map_at(0), "R..R|");
    ck_assert_str_eq(map_at(2), "R..R|..R");
    ck_assert_str_eq(map_at(6), "R..R|R..RR");
}
END_TEST

START_TEST(maps_keep_what_a_handler_reads) {
    LOAD(.descriptor = "([I)V", CODE(OP_ACONST_NULL, OP_ASTORE_0, OP_RETURN, OP_ALOAD_0, OP_RETURN),
         .handlers = BYTES(U2(0), U2(2), U2(3), U2(0)));
    ck_assert_str_eq(map_at(1), "R...|R");
    ck_assert_str_eq(map_at(2), "R...|");
    ck_assert_str_eq(map_at(3), "R...|R");
}
END_TEST

START_TEST(maps_drop_a_local_that_is_overwritten_under_a_handler) {
    LOAD(.descriptor = "([I[I[I)V", CODE(OP_LCONST_0, OP_LSTORE_0, OP_ACONST_NULL, OP_ASTORE_1, OP_RETURN, OP_RETURN),
         .handlers = BYTES(U2(0), U2(5), U2(5), U2(0)));
    ck_assert_str_eq(map_at(2), "..R.|");
    ck_assert_str_eq(map_at(4), ".RR.|");
    ck_assert_str_eq(map_at(5), "..R.|R");
}
END_TEST

START_TEST(maps_drop_a_stack_slot_on_which_paths_disagree) {
    begin_class();
    load((TestMethod){CODE(OP_ACONST_NULL, OP_ICONST_0, OP_IFEQ, U2(5), OP_POP, OP_ICONST_1, OP_RETURN),
                      .stack_map = BYTES(U2(1), 64 + 7, 0)});
    ck_assert_str_eq(map_at(7), "....|.");
}
END_TEST

START_TEST(maps_reach_high_locals) {
    LOAD(.locals = 400, CODE(OP_ACONST_NULL, OP_WIDE, OP_ASTORE, U2(333), OP_WIDE, OP_ALOAD, U2(333), OP_RETURN));
    ck_assert_ptr_null(strchr(map_at(0), 'R'));
    ck_assert_uint_eq(strcspn(map_at(5), "R"), 333);
}
END_TEST

/* Follows jumps from `bci`, taking the first of several, and returns the operands of the bipushes on the way. */
static const char *trace(uint32_t bci) {
    char *text = arena_allocate(&arena, 32);
    for (size_t length = 0; code->bytes[bci] != OP_RETURN;) {
        Bytecode bytecode = bytecode_decode(code->bytes, bci);
        ck_assert(bytecode.opcode != OP_JSR && bytecode.opcode != OP_RET && length < 31);
        if (bytecode.opcode == OP_BIPUSH) {
            text[length++] = (char)bytecode.value;
        }
        bci = bytecode_target_count(code->bytes, bci) > 0 ? bytecode_target_at(code->bytes, bci, 0) : bytecode.next_bci;
    }
    return text;
}

#define SAY(letter) OP_BIPUSH, letter, OP_POP

START_TEST(inlines_each_call_of_a_subroutine) {
    LOAD(CODE(OP_RETURN));
    ck_assert_ptr_eq(code, file->methods[0].code);

    LOAD(CODE(OP_JSR, U2(13), SAY('a'), OP_JSR, U2(7), SAY('b'), OP_RETURN,
              /* 13 */ OP_ASTORE_0, SAY('x'), OP_JSR, U2(5), OP_RET, 0,
              /* 22 */ OP_ASTORE_1, OP_ICONST_0, OP_TABLESWITCH, 0, 0, 0, U4(23), U4(0), U4(0), U4(20),
              /* 44 */ SAY('y'), OP_RET, 1),
         .code_attributes = {attribute("LineNumberTable", BYTES(U2(2), U2(0), U2(1), U2(44), U2(9)))});
    ck_assert_str_eq(trace(0), "xyaxyb");
    ck_assert_int_eq(code_line_number(code, 0), 1);
    ck_assert_int_eq(code_line_number(code, code->length - 5), 9);
}
END_TEST

START_TEST(inlines_a_return_from_two_subroutines_at_once) {
    LOAD(CODE(OP_JSR, U2(7), SAY('a'), OP_RETURN, /* 7 */ OP_ASTORE_0, OP_JSR, U2(8), SAY('x'), OP_RET, 0,
              /* 16 */ OP_ASTORE_1, OP_RET, 0));
    ck_assert_str_eq(trace(0), "a");
}
END_TEST

START_TEST(inlining_keeps_conditions_and_handlers) {
    LOAD(CODE(OP_JSR, U2(8), OP_RETURN, /* 4 */ SAY('h'), OP_RETURN, /* 8 */ OP_ASTORE_0, OP_ICONST_0, OP_IFLT, U2(6),
              SAY('x'), OP_RET, 0),
         .handlers = BYTES(U2(13), U2(16), U2(4), U2(0), U2(0), U2(4), U2(4), U2(0)));
    ck_assert_ptr_nonnull(memchr(code->bytes, OP_IFGE, code->length));
    ck_assert_str_eq(trace(0), "x");
    ck_assert_int_eq(code->handler_count, 2);
    const ExceptionHandler *inner = &code->handlers[1];
    ck_assert(code->bytes[inner->start] == OP_BIPUSH && inner->end == inner->start + 3);
    ck_assert_str_eq(trace(inner->handler), "h");
}
END_TEST

/* Each subroutine calls the next one twice. */
static void add_doubling_subroutines(uint8_t count) {
    begin_class()->version = JAVA_5;
    ByteSpan bytes = BYTES(OP_JSR, U2(4), OP_RETURN);
    for (uint8_t local = 1; local <= count; local++) {
        bytes = join(bytes, BYTES(OP_ASTORE, local, OP_JSR, U2(8), OP_JSR, U2(5), OP_RET, local));
    }
    add_method((TestMethod){.stack = 1, .locals = count + 1, .code = join(bytes, BYTES(OP_ASTORE_0, OP_RET, 0))});
}

START_TEST(inlining_is_bounded) {
    add_doubling_subroutines(13);
    EXPECT_ACCEPTED();
    ck_assert_uint_gt(code_without_subroutines(&arena, parse_class()->methods[0].code, &(ClassFileError){0})->length,
                      UINT16_MAX);
    add_doubling_subroutines(40);
    EXPECT_REFUSED(VERIFY_ERROR, "too large once its subroutines are inlined");
    add_doubling_subroutines(100);
    EXPECT_REFUSED(VERIFY_ERROR, "nested too deeply");
}
END_TEST

static void expect_message(uint32_t bci, const char *expected) {
    char *message = null_message_describe(file, &file->methods[0], code, bci);
    ck_assert_pstr_eq(message, expected);
    free(message);
}

START_TEST(null_messages_describe_the_expression) {
    LOAD(.flags = ACC_PUBLIC, .descriptor = "(JI)V",
         CODE(OP_ALOAD_0, OP_GETFIELD, FIELD("Test", "items", "[La/B;"), OP_ILOAD_3, OP_AALOAD, OP_ACONST_NULL,
              OP_INVOKEVIRTUAL, METHOD("a/B", "next", "([Ljava/lang/String;)[I"), OP_ARRAYLENGTH, OP_RETURN));
    expect_message(0, NULL);
    expect_message(5, "Cannot load from object array because \"this.items\" is null");
    expect_message(7, "Cannot invoke \"a.B.next(String[])\" because \"this.items[<parameter2>]\" is null");
    expect_message(10, "Cannot read the array length because the return value of \"a.B.next(String[])\" is null");

    LOAD(.descriptor = "([J)V",
         CODE(OP_ACONST_NULL, OP_ASTORE_0, OP_ALOAD_0, OP_ICONST_0, OP_LCONST_0, OP_LASTORE, OP_RETURN));
    expect_message(5, "Cannot store to long array because \"<local0>\" is null");
    LOAD(CODE(OP_NEW, CLASS("java/lang/NullPointerException"), OP_INVOKESPECIAL,
              METHOD("java/lang/NullPointerException", "<init>", "()V"), OP_RETURN));
    expect_message(3, NULL);
    LOAD(CODE(OP_ACONST_NULL, OP_ICONST_0, OP_IFEQ, U2(5), OP_POP, OP_ACONST_NULL, OP_ATHROW));
    expect_message(7, "Cannot throw exception");
}
END_TEST

UNIT_TESTS(analysis) {
    tcase_add_test(tests, decodes_short_and_wide_forms_alike);
    tcase_add_test(tests, decodes_switches);
    tcase_add_test(tests, finds_loops_and_live_locals);
    tcase_add_test(tests, a_handler_of_dead_code_is_an_ordinary_block);
    tcase_add_test(tests, maps_report_references_that_are_not_read_again);
    tcase_add_test(tests, maps_keep_what_a_handler_reads);
    tcase_add_test(tests, maps_drop_a_local_that_is_overwritten_under_a_handler);
    tcase_add_test(tests, maps_drop_a_stack_slot_on_which_paths_disagree);
    tcase_add_test(tests, maps_reach_high_locals);
    tcase_add_test(tests, inlines_each_call_of_a_subroutine);
    tcase_add_test(tests, inlines_a_return_from_two_subroutines_at_once);
    tcase_add_test(tests, inlining_keeps_conditions_and_handlers);
    tcase_add_test(tests, inlining_is_bounded);
    tcase_add_test(tests, null_messages_describe_the_expression);
}
