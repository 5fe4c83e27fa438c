/* The verifier's rules. Most cases run twice: by type checking and by inference. */
#include "tests/unit/classfile/builder.h"

#define OBJECT "java/lang/Object"
#define STRING "java/lang/String"
#define NEW_OBJECT OP_NEW, CLASS(OBJECT)
#define SUPER_CALL OP_INVOKESPECIAL, METHOD(OBJECT, "<init>", "()V")
#define CONSTRUCTOR .flags = ACC_PUBLIC, .name = "<init>"
enum { ITEM_TOP, ITEM_INT, ITEM_LONG = 4, ITEM_UNINITIALIZED_THIS = 6, ITEM_OBJECT, ITEM_NEW };
enum { ONE_STACK_ITEM = 64, CHOP_1 = 250, APPEND_1 = 252, FULL_FRAME = 255 };

static const char *superclass = OBJECT;

static void begin(uint16_t version) {
    TestClass *class = begin_class();
    class->version = version;
    class->super_index = add_class(superclass);
}

static void add_roomy_method(TestMethod method) {
    method.stack = method.stack != 0 ? method.stack : 6;
    method.locals = method.locals != 0 ? method.locals : 4;
    add_method(method);
}

#define CHECK(version, exception, text, ...) \
    (begin(version), add_roomy_method((TestMethod){__VA_ARGS__}), EXPECT_REFUSED(exception, text))
#define ACCEPTS_IN(version, ...) CHECK(version, NULL, "", __VA_ARGS__)
#define REFUSES_IN(version, text, ...) CHECK(version, VERIFY_ERROR, text, __VA_ARGS__)
/* In these, the loop index of the test chooses the way of verifying. */
#define ACCEPTS(...) ACCEPTS_IN(_i == 0 ? JAVA_17 : JAVA_5, __VA_ARGS__)
#define REFUSES(text, ...) REFUSES_IN(_i == 0 ? JAVA_17 : JAVA_5, text, __VA_ARGS__)
#define CODE(...) .code = BYTES(__VA_ARGS__)

START_TEST(both_name_class_method_and_offset) {
    REFUSES("Test.run()V @2: iadd\n  Reason:\n    Type float is not assignable to integer",
            CODE(OP_ICONST_0, OP_FCONST_0, OP_IADD));
}
END_TEST

START_TEST(both_check_static_constraints) {
    REFUSES("Bad instruction", CODE(0xCA));
    REFUSES("Bad instruction", CODE(OP_RETURN, OP_SIPUSH, 0));
    REFUSES("Bad instruction", CODE(OP_WIDE, OP_ILOAD_0, 0, 0));
    REFUSES("Bad instruction", CODE(OP_TABLESWITCH, 0, 0, 0, U4(0), U4(INT32_MIN), U4(INT32_MAX)));
    REFUSES("Illegal target", CODE(OP_GOTO, U2(1)));
    REFUSES("Illegal target", CODE(OP_GOTO, U2(-1)));
    REFUSES("Bad lookupswitch", CODE(OP_LOOKUPSWITCH, 0, 0, 0, U4(0), U4(2), U4(5), U4(0), U4(5), U4(0)));
    REFUSES("Illegal local variable number", CODE(OP_LCONST_0, OP_LSTORE_3));
    REFUSES("Illegal type at constant pool entry 1", CODE(OP_LDC, 1));
    REFUSES("Illegal type", CODE(OP_LDC_W, U2(add_constant(BYTES(CONSTANT_LONG, U4(0), U4(0))))));
    REFUSES("Illegal type", CODE(OP_GETSTATIC, METHOD("A", "x", "()V")));
    REFUSES("Illegal new instruction", CODE(OP_NEW, CLASS("[I")));
    REFUSES("Illegal primitive array type", CODE(OP_NEWARRAY, 3));
    REFUSES("Illegal dimension", CODE(OP_MULTIANEWARRAY, CLASS("[I"), 2));
    REFUSES("more than 255 dimensions",
            CODE(OP_ANEWARRAY, CLASS((const char *)join(repeat(BYTES('['), 255), BYTES('I', 0)).bytes)));
    REFUSES("Illegal call to internal method", CODE(OP_INVOKESTATIC, METHOD("A", "<init>", "()V")));
    REFUSES("Inconsistent args count",
            CODE(OP_INVOKEINTERFACE, U2(add_member(CONSTANT_INTERFACE_METHODREF, "A", "x", "(J)V")), 2, 0));
    CHECK(JAVA_17, CLASS_FORMAT_ERROR, "Illegal exception table range", CODE(OP_BIPUSH, 0, OP_RETURN),
          .handlers = BYTES(U2(1), U2(2), U2(2), U2(0)));
    REFUSES_IN(JAVA_4, "Illegal type", CODE(OP_LDC_W, CLASS(OBJECT), OP_RETURN));
}
END_TEST

START_TEST(both_check_stack_and_locals) {
    REFUSES("underflow", CODE(OP_POP));
    REFUSES("overflow", .stack = 1, CODE(OP_LCONST_0));
    REFUSES("end", CODE(OP_NOP));
    REFUSES("Bad local variable type", CODE(OP_ILOAD_0));
    REFUSES("Bad local variable type", .descriptor = "(I)V", CODE(OP_ALOAD_0));
    REFUSES("Bad local variable type", .descriptor = "(F)V", CODE(OP_IINC, 0, 1));
    REFUSES("Bad local variable type", .descriptor = "(J)V", CODE(OP_ACONST_NULL, OP_ASTORE_1, OP_LLOAD_0));
    REFUSES("Bad local variable type", .descriptor = "(J)V", CODE(OP_LCONST_0, OP_LSTORE_1, OP_LLOAD_0));
    REFUSES("reference type", CODE(OP_ICONST_0, OP_ASTORE_0));
    REFUSES("category1", CODE(OP_LCONST_0, OP_POP));
    REFUSES("category1", CODE(OP_LCONST_0, OP_SWAP));
    REFUSES("category1", CODE(OP_LCONST_0, OP_ICONST_0, OP_DUP2));
    REFUSES("category1", CODE(OP_ICONST_0, OP_LCONST_0, OP_DUP_X2));
    REFUSES("category1", CODE(OP_ICONST_0, OP_LCONST_0, OP_ICONST_0, OP_DUP2_X2));
    ACCEPTS(CODE(OP_DCONST_0, OP_LCONST_0, OP_DUP2_X2, OP_LSTORE_0, OP_DSTORE_0, OP_LSTORE_0, OP_RETURN));
}
END_TEST

START_TEST(both_check_arrays_and_returns) {
    ACCEPTS(.descriptor = "([Z)I", CODE(OP_ALOAD_0, OP_ICONST_0, OP_BALOAD, OP_IRETURN));
    ACCEPTS(.descriptor = "([[I)[I", CODE(OP_ALOAD_0, OP_ICONST_0, OP_AALOAD, OP_ARETURN));
    REFUSES("an array", .descriptor = "([I)V", CODE(OP_ALOAD_0, OP_ICONST_0, OP_AALOAD));
    REFUSES("an array", .descriptor = "([S)V", CODE(OP_ALOAD_0, OP_ICONST_0, OP_ICONST_0, OP_CASTORE));
    REFUSES("an array", .descriptor = "(LA;)V", CODE(OP_ALOAD_0, OP_ARRAYLENGTH));
    REFUSES("expects a return value", .descriptor = "()I", CODE(OP_RETURN));
    REFUSES("does not expect a return value", CODE(OP_ICONST_0, OP_IRETURN));
    REFUSES("Bad return type", .descriptor = "()J", CODE(OP_DCONST_0, OP_DRETURN));
    REFUSES("java/lang/Throwable", .descriptor = "(L" STRING ";)V", CODE(OP_ALOAD_0, OP_ATHROW));
    REFUSES("Catch type", CODE(OP_RETURN), .handlers = BYTES(U2(0), U2(1), U2(0), CLASS(STRING)));
}
END_TEST

START_TEST(both_load_only_what_decides_an_assignment) {
    static const struct {
        const char *descriptor, *exception, *loaded;
    } cases[] = {
        {"(LAbsent;)LAbsent;", NULL, ""},
        {"(LAbsent;)L" OBJECT ";", NULL, ""},
        {"(LAbsent;)Ljava/util/List;", NULL, "java/util/List "},
        {"([[LAbsent;)[L" OBJECT ";", NULL, ""},
        {"([I)Ljava/lang/Cloneable;", NULL, ""},
        {"([Ljava/lang/Long;)[Ljava/lang/Number;", NULL, "java/lang/Number java/lang/Long "},
        {"(Ljava/lang/Number;)Ljava/lang/Long;", VERIFY_ERROR, "java/lang/Long java/lang/Number "},
        {"([I)Ljava/util/List;", VERIFY_ERROR, ""},
        {"([B)[I", VERIFY_ERROR, ""},
        {"([I)[L" OBJECT ";", VERIFY_ERROR, ""},
        {"(L" OBJECT ";)[I", VERIFY_ERROR, ""},
        {"(LAbsent;)L" STRING ";", "java/lang/NoClassDefFoundError", STRING " Absent "},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Verdict verdict = CHECK(_i == 0 ? JAVA_17 : JAVA_5, cases[i].exception, "", .descriptor = cases[i].descriptor,
                                CODE(OP_ALOAD_0, OP_ARETURN));
        ck_assert_str_eq(verdict.loaded, cases[i].loaded);
    }
}
END_TEST

START_TEST(both_check_construction) {
    ACCEPTS(CODE(NEW_OBJECT, OP_DUP, OP_ASTORE_0, SUPER_CALL, OP_ALOAD_0, OP_CHECKCAST, CLASS(STRING), OP_RETURN));
    REFUSES("uninitialized 0", CODE(NEW_OBJECT, OP_CHECKCAST, CLASS(STRING)));
    REFUSES("uninitialized 0", CODE(NEW_OBJECT, NEW_OBJECT, SUPER_CALL, OP_CHECKCAST, CLASS(STRING)));
    REFUSES("Call to wrong <init>", CODE(OP_NEW, CLASS(STRING), SUPER_CALL));
    REFUSES("Bad operand type when invoking <init>", CODE(NEW_OBJECT, OP_DUP, SUPER_CALL, SUPER_CALL));
    ACCEPTS(CONSTRUCTOR, CODE(OP_ALOAD_0, SUPER_CALL, OP_RETURN));
    REFUSES("must call super()", CONSTRUCTOR, CODE(OP_RETURN));
    REFUSES("Bad <init> method call", CONSTRUCTOR, CODE(OP_ALOAD_0, OP_INVOKESPECIAL, METHOD(STRING, "<init>", "()V")));
    REFUSES("uninitializedThis", CONSTRUCTOR,
            CODE(OP_ALOAD_0, OP_ICONST_0, OP_PUTFIELD, FIELD("Test", "x", "I"), OP_ALOAD_0, SUPER_CALL, OP_RETURN));
    add_field(0, "x", "I", NO_BYTES);
    EXPECT_ACCEPTED();
    /* A handler must not swallow the failure of super(), nor try it again. */
    REFUSES("", CONSTRUCTOR, CODE(OP_ALOAD_0, SUPER_CALL, OP_RETURN, OP_RETURN),
            .handlers = BYTES(U2(0), U2(4), U2(5), U2(0)),
            .stack_map = BYTES(U2(1), FULL_FRAME, U2(5), U2(0), U2(1), ITEM_OBJECT, CLASS(OBJECT)));
    REFUSES("", CONSTRUCTOR, CODE(OP_ALOAD_0, SUPER_CALL, OP_RETURN, OP_ALOAD_0, SUPER_CALL, OP_RETURN),
            .handlers = BYTES(U2(0), U2(4), U2(5), U2(0)),
            .stack_map = BYTES(U2(1), ONE_STACK_ITEM + 5, ITEM_OBJECT, CLASS(OBJECT)));
}
END_TEST

#define CLONE OP_ALOAD_0, OP_INVOKEVIRTUAL, METHOD(OBJECT, "clone", "()L" OBJECT ";"), OP_RETURN
#define LIST "java/util/AbstractList"

START_TEST(both_check_protected_and_special_access) {
    ACCEPTS(.descriptor = "(LTest;)V", CODE(CLONE));
    ACCEPTS(.descriptor = "([I)V", CODE(CLONE));
    REFUSES("protected", .descriptor = "(L" STRING ";)V", CODE(CLONE));
    REFUSES("isn't assignable to reference class", .descriptor = "(LTest;)V",
            CODE(OP_ALOAD_0, OP_INVOKESPECIAL, METHOD(STRING, "x", "()V")));
    REFUSES("'Test'", .descriptor = "(L" STRING ";)V",
            CODE(OP_ALOAD_0, OP_INVOKESPECIAL, METHOD(OBJECT, "notify", "()V")));
    REFUSES_IN(JAVA_17, "indirect superinterface", .descriptor = "(LTest;)V",
               CODE(OP_ALOAD_0, OP_INVOKESPECIAL,
                    U2(add_member(CONSTANT_INTERFACE_METHODREF, "java/util/List", "clear", "()V"))));
    superclass = LIST;
    ACCEPTS(.descriptor = "(LTest;)I", CODE(OP_ALOAD_0, OP_GETFIELD, FIELD(LIST, "modCount", "I"), OP_IRETURN));
    REFUSES("protected", .descriptor = "(L" LIST ";)I",
            CODE(OP_ALOAD_0, OP_GETFIELD, FIELD(LIST, "modCount", "I"), OP_IRETURN));
    REFUSES("protected", CODE(OP_NEW, CLASS(LIST), OP_INVOKESPECIAL, METHOD(LIST, "<init>", "()V"), OP_RETURN));
    superclass = OBJECT;
}
END_TEST

#define JUMP CODE(OP_GOTO, U2(3), OP_RETURN)

START_TEST(checks_stack_maps) {
    ACCEPTS_IN(JAVA_17, JUMP, .stack_map = BYTES(U2(1), 3));
    REFUSES_IN(JAVA_17, "Expecting a stackmap frame at branch target 3", JUMP);
    REFUSES_IN(JAVA_17, "Expecting a stack map frame", CODE(OP_RETURN, OP_RETURN));
    REFUSES_IN(JAVA_17, "bad offset", JUMP, .stack_map = BYTES(U2(1), 2));
    REFUSES_IN(JAVA_17, "top is not assignable to integer", JUMP, .stack_map = BYTES(U2(1), APPEND_1, U2(3), ITEM_INT));
    REFUSES_IN(JAVA_17, "the stack has 0 slots, not 1", JUMP, .stack_map = BYTES(U2(1), ONE_STACK_ITEM + 3, ITEM_INT));
    REFUSES_IN(JAVA_17, "not initialized yet", CONSTRUCTOR, JUMP, .stack_map = BYTES(U2(1), CHOP_1, U2(3)));
    REFUSES_IN(JAVA_17, "Bad local variable type", .descriptor = "(J)V", CODE(OP_NOP, OP_LLOAD_0),
               .stack_map = BYTES(U2(1), CHOP_1, U2(1)));
    REFUSES_IN(JAVA_17, "float is not assignable to integer", .descriptor = "(I)V",
               CODE(OP_FCONST_0, OP_FSTORE_0, OP_RETURN, OP_RETURN), .handlers = BYTES(U2(0), U2(3), U2(3), U2(0)),
               .stack_map = BYTES(U2(1), ONE_STACK_ITEM + 3, ITEM_OBJECT, CLASS(OBJECT)));
#define MALFORMED_MAP(text, ...) \
    CHECK(JAVA_17, CLASS_FORMAT_ERROR, text, .stack = 1, JUMP, .stack_map = BYTES(U2(1), __VA_ARGS__))
    MALFORMED_MAP("reserved frame type", 128);
    MALFORMED_MAP("beyond the end", FULL_FRAME);
    MALFORMED_MAP("wrong attribute size", 3, 0);
    MALFORMED_MAP("bad chop", CHOP_1, U2(3));
    MALFORMED_MAP("bad verification type", ONE_STACK_ITEM + 3, 9);
    MALFORMED_MAP("bad class index", ONE_STACK_ITEM + 3, ITEM_OBJECT, U2(1));
    MALFORMED_MAP("bad offset for Uninitialized", ONE_STACK_ITEM + 3, ITEM_NEW, U2(0));
    MALFORMED_MAP("bad type array size", ONE_STACK_ITEM + 3, ITEM_LONG);
}
END_TEST

START_TEST(falls_back_on_inference_for_version_50_alone) {
    ACCEPTS_IN(JAVA_6, JUMP);
    REFUSES_IN(JAVA_7, "Expecting a stackmap frame", JUMP);
    REFUSES_IN(JAVA_6, "underflow", CODE(OP_GOTO, U2(3), OP_POP));
    ACCEPTS_IN(JAVA_6, CODE(OP_JSR, U2(4), OP_RETURN, OP_ASTORE_0, OP_RET, 0));
    REFUSES_IN(JAVA_7, "Bad instruction", CODE(OP_JSR, U2(4), OP_RETURN, OP_ASTORE_0, OP_RET, 0));
}
END_TEST

#define EITHER(first, second) OP_ILOAD_0, OP_IFEQ, U2(7), first, OP_GOTO, U2(4), second

START_TEST(infers_types_where_paths_meet) {
    ACCEPTS_IN(JAVA_5, .descriptor = "(I[Ljava/lang/Long;[Ljava/lang/Byte;)[Ljava/lang/Number;",
               CODE(EITHER(OP_ALOAD_1, OP_ALOAD_2), OP_ARETURN));
    REFUSES_IN(JAVA_5, "'java/lang/Number' is not", .descriptor = "(ILjava/lang/Long;Ljava/lang/Byte;)Ljava/lang/Long;",
               CODE(EITHER(OP_ALOAD_1, OP_ALOAD_2), OP_ARETURN));
    REFUSES_IN(JAVA_5, "Mismatched stack types", .descriptor = "(I)V",
               CODE(EITHER(OP_ICONST_0, OP_ACONST_NULL), OP_RETURN));
    REFUSES_IN(JAVA_5, "Inconsistent stack height", .descriptor = "(I)V", CODE(EITHER(OP_ICONST_0, OP_NOP), OP_RETURN));
    REFUSES_IN(JAVA_5, "Bad local variable type", .descriptor = "(I)V",
               CODE(OP_ILOAD_0, OP_I2F, OP_FSTORE_0, OP_GOTO, U2(-3)));
    ACCEPTS_IN(JAVA_5, CODE(OP_RETURN, OP_POP));
}
END_TEST

START_TEST(checks_return_addresses) {
    REFUSES_IN(JAVA_5, "Illegal return from subroutine", CODE(OP_RET, 0));
    REFUSES_IN(JAVA_5, "@7: ret", CODE(OP_JSR, U2(4), OP_RETURN, OP_ASTORE_0, OP_ACONST_NULL, OP_ASTORE_0, OP_RET, 0));
    REFUSES_IN(JAVA_5, "returnAddress", CODE(OP_JSR, U2(4), OP_RETURN, OP_ASTORE_0, OP_ALOAD_0, OP_RETURN));
    REFUSES_IN(JAVA_5, "Recursive call to jsr entry",
               CODE(OP_JSR, U2(4), OP_RETURN, OP_ASTORE_0, OP_JSR, U2(-1), OP_RET, 0));
    REFUSES_IN(JAVA_5, "Illegal return from subroutine", CODE(OP_GOTO, U2(6), OP_ASTORE_0, OP_RET, 0, OP_JSR, U2(-3)));
}
END_TEST

START_TEST(both_accept_the_largest_methods) {
    enum { BRANCHES = 16000, HANDLERS = 20000 };
    ACCEPTS(.descriptor = "(I)V", .locals = UINT16_MAX, .stack = UINT16_MAX,
            .code = join(repeat(BYTES(OP_ILOAD_0, OP_IFEQ, U2(3)), BRANCHES), BYTES(OP_RETURN)),
            .stack_map = join(BYTES(U2(BRANCHES), 4), repeat(BYTES(3), BRANCHES - 1)));
    static uint8_t handlers[HANDLERS][8];
    for (uint32_t i = 0; i < HANDLERS; i++) {
        memcpy(handlers[i], BYTES(U2(i), U2(i + 1), U2(HANDLERS + 1), U2(0)).bytes, sizeof(handlers[i]));
    }
    ACCEPTS(.code = join(repeat(BYTES(OP_NOP), HANDLERS), BYTES(OP_RETURN, OP_ATHROW)),
            .handlers = {handlers[0], sizeof(handlers)},
            .stack_map =
                BYTES(U2(1), FULL_FRAME, U2(HANDLERS + 1), U2(0), U2(1), ITEM_OBJECT, CLASS("java/lang/Throwable")));
}
END_TEST

START_TEST(refuses_methods_made_to_stall_it) {
    ByteSpan blocks = join(repeat(BYTES(OP_GOTO, U2(3)), 20000), BYTES(OP_RETURN));
    REFUSES_IN(JAVA_5, "too complex", .locals = UINT16_MAX,
               .code = join(BYTES(OP_ICONST_0, OP_WIDE, OP_ISTORE, U2(65534)), blocks));
    REFUSES_IN(JAVA_5, "too complex", .code = blocks,
               .handlers = repeat(BYTES(U2(0), U2(60000), U2(60000), U2(0)), 60000));
}
END_TEST

UNIT_TESTS(verifier) {
    tcase_add_loop_test(tests, both_name_class_method_and_offset, 0, 2);
    tcase_add_loop_test(tests, both_check_static_constraints, 0, 2);
    tcase_add_loop_test(tests, both_check_stack_and_locals, 0, 2);
    tcase_add_loop_test(tests, both_check_arrays_and_returns, 0, 2);
    tcase_add_loop_test(tests, both_load_only_what_decides_an_assignment, 0, 2);
    tcase_add_loop_test(tests, both_check_construction, 0, 2);
    tcase_add_loop_test(tests, both_check_protected_and_special_access, 0, 2);
    tcase_add_test(tests, checks_stack_maps);
    tcase_add_test(tests, falls_back_on_inference_for_version_50_alone);
    tcase_add_test(tests, infers_types_where_paths_meet);
    tcase_add_test(tests, checks_return_addresses);
    tcase_add_loop_test(tests, both_accept_the_largest_methods, 0, 2);
    tcase_add_test(tests, refuses_methods_made_to_stall_it);
}
