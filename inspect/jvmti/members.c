/* JVMTI's questions about fields and methods. An id is the Field's or the Method's address, as in the JNI. */
#include "jdk-stubs/reflect/members.h"
#include "inspect/jvmti/environment.h"
#include "inspect/redefine/versions.h"

#define ENTER_FIELD(id)                      \
    const Field *field = (Field *)(id);      \
    REQUIRE(field != NULL, INVALID_FIELDID); \
    ENTER()

#define ENTER_METHOD(id)                       \
    Method *method = (Method *)(id);           \
    REQUIRE(method != NULL, INVALID_METHODID); \
    ENTER()

/* Also declares `file` and `code`, as they are now. */
#define ENTER_CODE(id)                                            \
    ENTER_METHOD(id);                                             \
    REQUIRE(!(method->access_flags & ACC_NATIVE), NATIVE_METHOD); \
    UNUSED const ClassFile *file = versions_file_of(method);      \
    const Code *code = versions_code_of(method)

FUNCTION(get_field_name, UNUSED jclass class, jfieldID id, char **name, char **signature, char **generic) {
    ENTER_FIELD(id);
    jvmti_give_text(name, field->name->text);
    jvmti_give_text(signature, field->descriptor->text);
    if (generic != NULL) {
        *generic = jvmti_copy_constant(field->holder->file, field->info->signature_index);
    }
    return JVMTI_ERROR_NONE;
}

#define FIELD_FACT(name, Type, value)                                \
    FUNCTION(name, UNUSED jclass class, jfieldID id, Type *result) { \
        NOT_NULL(result);                                            \
        ENTER_FIELD(id);                                             \
        *result = (value);                                           \
        return JVMTI_ERROR_NONE;                                     \
    }

FIELD_FACT(get_field_class, jclass, jni_new_class_local(thread, field->holder))
FIELD_FACT(get_field_modifiers, jint, field->access_flags &REFLECT_FIELD_MODIFIERS)
FIELD_FACT(is_field_synthetic, jboolean, (field->access_flags & ACC_SYNTHETIC) != 0)

FUNCTION(get_method_name, jmethodID id, char **name, char **signature, char **generic) {
    ENTER_METHOD(id);
    jvmti_give_text(name, method->name->text);
    jvmti_give_text(signature, method->descriptor->text);
    if (generic != NULL) {
        *generic = jvmti_copy_constant(method->holder->file, method->info != NULL ? method->info->signature_index : 0);
    }
    return JVMTI_ERROR_NONE;
}

#define METHOD_FACT(name, Type, value)           \
    FUNCTION(name, jmethodID id, Type *result) { \
        NOT_NULL(result);                        \
        ENTER_METHOD(id);                        \
        *result = (value);                       \
        return JVMTI_ERROR_NONE;                 \
    }

METHOD_FACT(get_method_class, jclass, jni_new_class_local(thread, method->holder))
METHOD_FACT(get_method_modifiers, jint, method->access_flags &REFLECT_METHOD_MODIFIERS)
METHOD_FACT(is_method_native, jboolean, (method->access_flags & ACC_NATIVE) != 0)
METHOD_FACT(is_method_synthetic, jboolean, (method->access_flags & ACC_SYNTHETIC) != 0)
METHOD_FACT(is_method_obsolete, jboolean, (method->inspection & METHOD_IS_OBSOLETE) != 0)

FUNCTION(get_max_locals, jmethodID id, jint *count) {
    NOT_NULL(count);
    ENTER_CODE(id);
    *count = code != NULL ? code->max_locals : 0;
    return JVMTI_ERROR_NONE;
}

FUNCTION(get_arguments_size, jmethodID id, jint *size) {
    NOT_NULL(size);
    ENTER_METHOD(id);
    REQUIRE(!(method->access_flags & ACC_NATIVE), NATIVE_METHOD);
    *size = method->argument_slots;
    return JVMTI_ERROR_NONE;
}

FUNCTION(get_method_location, jmethodID id, jlocation *start, jlocation *end) {
    NOT_NULL(start, end);
    ENTER_CODE(id);
    *start = code != NULL ? 0 : -1;
    *end = code != NULL ? (jlocation)code->length - 1 : -1;
    return JVMTI_ERROR_NONE;
}

FUNCTION(get_bytecodes, jmethodID id, jint *count, unsigned char **bytes) {
    NEEDS(can_get_bytecodes);
    NOT_NULL(count, bytes);
    ENTER_CODE(id);
    *count = code != NULL ? (jint)code->length : 0;
    *bytes = code != NULL ? jvmti_copy(code->bytes, code->length) : NULL;
    return JVMTI_ERROR_NONE;
}

FUNCTION(get_line_numbers, jmethodID id, jint *count, jvmtiLineNumberEntry **table) {
    NEEDS(can_get_line_numbers);
    NOT_NULL(count, table);
    ENTER_CODE(id);
    REQUIRE(code != NULL && code->line_numbers.length > 0, ABSENT_INFORMATION);
    VECTOR(jvmtiLineNumberEntry) lines = {0};
    for (uint32_t offset = 0; offset < code->line_numbers.length; offset += LINE_NUMBER_ENTRY_SIZE) {
        const uint8_t *entry = code->line_numbers.bytes + offset;
        VECTOR_PUSH(&lines, (jvmtiLineNumberEntry){read_u2(entry), read_u2(entry + 2)});
    }
    GIVE_VECTOR(&lines, count, table);
    return JVMTI_ERROR_NONE;
}

FUNCTION(get_local_variables, jmethodID id, jint *count, jvmtiLocalVariableEntry **table) {
    NEEDS(can_access_local_variables);
    NOT_NULL(count, table);
    ENTER_CODE(id);
    /* Without locals there is nothing that could be absent. */
    REQUIRE(code != NULL && (code->local_variables.length > 0 || code->max_locals == 0), ABSENT_INFORMATION);
    VECTOR(jvmtiLocalVariableEntry) variables = {0};
    for (uint32_t offset = 0; offset < code->local_variables.length; offset += LOCAL_VARIABLE_ENTRY_SIZE) {
        LocalVariable variable = local_variable_read(code->local_variables.bytes + offset);
        VECTOR_PUSH(&variables,
                    (jvmtiLocalVariableEntry){.start_location = variable.start,
                                              .length = variable.length,
                                              .name = jvmti_copy_constant(file, variable.name_index),
                                              .signature = jvmti_copy_constant(file, variable.descriptor_index),
                                              .slot = variable.local});
    }
    GIVE_VECTOR(&variables, count, table);
    return JVMTI_ERROR_NONE;
}

void jvmti_add_member_functions(JvmtiTable *table) {
    table->GetFieldName = get_field_name;
    table->GetFieldDeclaringClass = get_field_class;
    table->GetFieldModifiers = get_field_modifiers;
    table->IsFieldSynthetic = is_field_synthetic;
    table->GetMethodName = get_method_name;
    table->GetMethodDeclaringClass = get_method_class;
    table->GetMethodModifiers = get_method_modifiers;
    table->IsMethodNative = is_method_native;
    table->IsMethodSynthetic = is_method_synthetic;
    table->IsMethodObsolete = is_method_obsolete;
    table->GetMaxLocals = get_max_locals;
    table->GetArgumentsSize = get_arguments_size;
    table->GetMethodLocation = get_method_location;
    table->GetBytecodes = get_bytecodes;
    table->GetLineNumberTable = get_line_numbers;
    table->GetLocalVariableTable = get_local_variables;
}
