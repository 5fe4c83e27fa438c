/* The verifier's proof that nodes depend on what makes them safe. */
#include "tests/unit/jit_passes/graphs.h"

#include "jit/ir/dependences.h"

#include <string.h>

/* Null if the graph must pass. */
static void expect_violation(IrRef result, const char *rule) {
    finish_graph(result);
    const char *violation = ir_check_dependences(graph);
    ck_assert_pstr_eq(violation == NULL ? NULL : strstr(violation, "does not"), rule);
}

static IrRef class_of_object(IrRef object) {
    return ir_unary(graph, IR_CLASS_OF, IR_LONG, object);
}

/* Only a circle has the field. */
static IrRef load_radius(IrRef object) {
    static Field radius = {.type = TYPE_INT};
    radius.offset = (uint32_t)field(IR_NONE, 0, TYPE_INT).offset;
    circle->fields = &radius;
    circle->field_count = 1;
    return ir_load(graph, field(object, 0, TYPE_INT));
}

static IrRef cast_to_circle(IrRef object, IrRef tested, Class *class) {
    IrTest test = ir_test(class_of_object(tested), IR_SUBTYPE, ir_class(graph, class));
    return ir_refine(graph, object, ir_instance_type(circle), emit_guard(test, IR_VOID, REASON_CAST_CHECK));
}

static IrRef array_of(Class *component) {
    static Class array;
    array.component = component;
    IrRef value = non_null_parameter();
    ir_node(graph, value)->known_class = &array;
    return value;
}

START_TEST(checked_operands_pass) {
    begin_graph(0);
    IrRef array = array_of(shape);
    IrRef index = parameter(IR_INT);
    IrRef object = checked_not_null(ir_load(graph, element(array, index, TYPE_REFERENCE)));
    IrRef component = ir_unary(graph, IR_COMPONENT_OF, IR_LONG, array);
    emit_guard(ir_test(class_of_object(object), IR_SUBTYPE, component), IR_VOID, REASON_CAST_CHECK);
    IrRef radius = load_radius(cast_to_circle(object, object, circle));
    IrRef divisor = emit_guard(ir_test(radius, IR_NOT_EQUAL, ir_int(graph, 0)), IR_INT, REASON_ZERO_CHECK);
    expect_violation(ir_binary(graph, IR_DIVIDE, index, divisor), NULL);
}
END_TEST

START_TEST(a_null_check_that_only_comes_first_is_no_proof) {
    begin_graph(0);
    IrRef object = parameter(IR_REFERENCE);
    checked_not_null(object);
    expect_violation(class_of_object(object), "does not depend on a null check");
}
END_TEST

START_TEST(a_cast_must_test_that_object_for_that_class) {
    begin_graph(0);
    IrRef object = non_null_parameter();
    IrRef other = non_null_parameter();
    IrRef cast = _i == 0 ? cast_to_circle(object, other, circle) : cast_to_circle(object, object, shape);
    expect_violation(load_radius(cast), "does not depend on a test of its object's class");
}
END_TEST

START_TEST(only_a_value_of_unnamed_class_is_vouched_for) {
    begin_graph(0);
    IrRef object = non_null_parameter();
    ir_node(graph, object)->known_class = _i == 0 ? NULL : shape;
    IrRef radius = load_radius(object);
    ir_analyze_control(graph);
    ir_vouch_for_bases(graph);
    expect_violation(radius, _i == 0 ? NULL : "does not depend on a test of its object's class");
}
END_TEST

START_TEST(an_index_needs_its_check) {
    begin_graph(0);
    IrRef array = array_of(shape);
    IrRef index = _i == 0 ? parameter(IR_INT) : ir_int(graph, 3);
    element(array, index, TYPE_REFERENCE);
    expect_violation(ir_load(graph, ir_element_place(array, index, TYPE_REFERENCE)),
                     "does not depend on a range check");
}
END_TEST

START_TEST(a_range_check_must_be_of_that_array) {
    begin_graph(0);
    IrRef array = array_of(shape);
    IrRef other = array_of(shape);
    IrRef index = parameter(IR_INT);
    IrPlace place = element(other, index, TYPE_REFERENCE);
    place.base = array;
    if (_i == 1) {
        IrRef length = ir_unary(graph, IR_ARRAY_LENGTH, IR_INT, array);
        place.index = emit_guard(ir_test(index, IR_LESS, length), IR_INT, REASON_RANGE_CHECK);
    }
    expect_violation(ir_load(graph, place), "does not depend on a range check");
}
END_TEST

START_TEST(a_divisor_must_be_tested_for_zero) {
    begin_graph(0);
    IrRef divisor = emit_guard(ir_test(parameter(IR_INT), IR_NOT_EQUAL, ir_int(graph, 1)), IR_INT, REASON_ZERO_CHECK);
    expect_violation(ir_binary(graph, IR_DIVIDE, ir_int(graph, 9), divisor),
                     "does not depend on a test of its divisor");
}
END_TEST

/* The second input is set afterwards, as a faulty pass would. Only the first guard says that the value is not zero. */
START_TEST(a_claim_must_follow_from_its_proof) {
    begin_graph(0);
    IrRef value = parameter(IR_INT);
    IrRef other = parameter(IR_INT);
    IrRef zero = ir_int(graph, 0);
    IrRef proofs[] = {emit_guard(ir_test(value, IR_GREATER, zero), IR_VOID, REASON_UNREACHED),
                      emit_guard(ir_test(value, IR_GREATER_EQUAL, zero), IR_VOID, REASON_UNREACHED),
                      emit_guard(ir_test(other, IR_GREATER, zero), IR_VOID, REASON_UNREACHED), IR_NONE};
    IrRef divisor = ir_refine_integer(graph, ir_test(value, IR_NOT_EQUAL, zero), proofs[0]);
    ck_assert_uint_eq(ir_node(graph, divisor)->inputs[1], proofs[0]);
    ir_node(graph, divisor)->inputs[1] = proofs[_i];
    expect_violation(ir_binary(graph, IR_DIVIDE, other, divisor),
                     _i == 0 ? NULL : "does not depend on a proof of its claim");
}
END_TEST

START_TEST(a_claim_without_proof_is_pinned) {
    begin_graph(0);
    IrRef divisor = ir_refine_integer(graph, ir_test(parameter(IR_INT), IR_NOT_EQUAL, ir_int(graph, 0)), IR_NONE);
    ck_assert_int_eq(ir_input(graph, ir_node(graph, divisor), 1)->operation, IR_ANCHOR);
    expect_violation(ir_binary(graph, IR_DIVIDE, ir_int(graph, 9), divisor), NULL);
}
END_TEST

START_TEST(a_divisor_needs_its_check) {
    begin_graph(0);
    IrRef divisor = parameter(IR_INT);
    emit_guard(ir_test(divisor, IR_NOT_EQUAL, ir_int(graph, 0)), IR_INT, REASON_ZERO_CHECK);
    expect_violation(ir_binary(graph, IR_REMAINDER, ir_int(graph, 9), divisor),
                     "does not depend on a test of its divisor");
}
END_TEST

START_TEST(a_store_check_needs_an_array) {
    begin_graph(0);
    expect_violation(ir_unary(graph, IR_COMPONENT_OF, IR_LONG, non_null_parameter()),
                     "does not depend on a test of its object's class");
}
END_TEST

START_TEST(a_class_from_a_class_may_be_missing) {
    begin_graph(0);
    IrRef class = class_of_object(non_null_parameter());
    IrRef super = ir_load(graph, ir_metadata_place(class, offsetof(Class, super), TYPE_LONG));
    emit_guard(ir_test(class, IR_SUBTYPE, super), IR_VOID, REASON_CAST_CHECK);
    expect_violation(IR_NONE, "does not depend on a test that its class exists");
}
END_TEST

UNIT_TESTS(dependences) {
    tcase_add_test(tests, checked_operands_pass);
    tcase_add_test(tests, a_null_check_that_only_comes_first_is_no_proof);
    tcase_add_loop_test(tests, a_cast_must_test_that_object_for_that_class, 0, 2);
    tcase_add_loop_test(tests, only_a_value_of_unnamed_class_is_vouched_for, 0, 2);
    tcase_add_loop_test(tests, an_index_needs_its_check, 0, 2);
    tcase_add_loop_test(tests, a_range_check_must_be_of_that_array, 0, 2);
    tcase_add_test(tests, a_divisor_must_be_tested_for_zero);
    tcase_add_loop_test(tests, a_claim_must_follow_from_its_proof, 0, 4);
    tcase_add_test(tests, a_claim_without_proof_is_pinned);
    tcase_add_test(tests, a_divisor_needs_its_check);
    tcase_add_test(tests, a_store_check_needs_an_array);
    tcase_add_test(tests, a_class_from_a_class_may_be_missing);
}
