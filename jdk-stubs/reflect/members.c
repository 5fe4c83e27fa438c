/* Makes the Fields, Methods, Constructors and RecordComponents of a class. A member's slot is its position. */
#include "jdk-stubs/reflect/members.h"

#include "jdk-stubs/classes/classes.h"
#include "jdk-stubs/entry.h"

static GcRef name_string(Thread *thread, const Symbol *name) {
    return string_intern_utf8(thread, name->text, name->length);
}

static GcRef exception_types(Thread *thread, const Method *method) {
    HANDLE_SCOPE(thread);
    IndexList list = method->info->checked_exceptions;
    Handle types = handle_new(thread, jdk_new_array(thread, JDK_CLASS, index_list_count(list)));
    for (uint32_t index = 0; index < index_list_count(list) && !thread_has_exception(thread); index++) {
        const Symbol *name = constant_class_name(method->holder->file, index_list_at(list, index));
        Class *class = loader_resolve_from(thread, method->holder, name);
        jdk_store_element(thread, types, (int32_t)index, class == NULL ? GC_NULL : class_mirror(thread, class));
    }
    return handle_get(types);
}

GcRef reflect_new_executable(Thread *thread, Method *method) {
    HANDLE_SCOPE(thread);
    Class *class = method->holder, *result = NULL;
    const MethodInfo *info = method->info;
    bool is_constructor = method->name->text[0] == '<';
    Handle object = handle_new(thread, jdk_new(thread, is_constructor ? JDK_CONSTRUCTOR : JDK_METHOD));
    if (handle_is_null(object)) {
        return GC_NULL;
    }
#define OFFSET(field) (is_constructor ? jdk_offsets.constructor_##field : jdk_offsets.method_##field)
    OBJECT_SET(int32_t, thread, handle_get(object), OFFSET(slot), (int32_t)(method - class->methods));
    OBJECT_SET(int32_t, thread, handle_get(object), OFFSET(modifiers), method->access_flags & REFLECT_METHOD_MODIFIERS);
    bool ok =
        jdk_store(thread, object, OFFSET(class), class_mirror(thread, class)) &&
        jdk_store(thread, object, OFFSET(parameters),
                  mirror_parameter_types(thread, class, method->descriptor, &result)) &&
        jdk_store(thread, object, OFFSET(exceptions), exception_types(thread, method)) &&
        jdk_store(thread, object, OFFSET(signature), class_constant_string(thread, class, info->signature_index)) &&
        jdk_store(thread, object, OFFSET(annotations), class_attribute_bytes(thread, info->annotations)) &&
        jdk_store(thread, object, OFFSET(parameter_annotations),
                  class_attribute_bytes(thread, info->parameter_annotations));
#undef OFFSET
    if (ok && !is_constructor) {
        ok = JDK_STORE(thread, object, method_name, name_string(thread, method->name)) &&
             JDK_STORE(thread, object, method_return_type, class_mirror(thread, result)) &&
             JDK_STORE(thread, object, method_annotation_default,
                       class_attribute_bytes(thread, info->annotation_default));
    }
    return ok ? handle_get(object) : GC_NULL;
}

static bool is_record(const Class *class) {
    return class->file != NULL && class->file->is_record && (class->access_flags & ACC_FINAL) &&
           class->super == jdk_classes[JDK_RECORD];
}

bool reflect_is_trusted_final(const Field *field) {
    return (field->access_flags & ACC_FINAL) &&
           ((field->access_flags & ACC_STATIC) || (field->holder->flags & CLASS_IS_HIDDEN) || is_record(field->holder));
}

GcRef reflect_new_field(Thread *thread, Field *field) {
    HANDLE_SCOPE(thread);
    Class *class = field->holder;
    Handle object = handle_new(thread, jdk_new(thread, JDK_FIELD));
    if (handle_is_null(object)) {
        return GC_NULL;
    }
    JDK_SET(int32_t, thread, handle_get(object), field_slot, (int32_t)(field - class->fields));
    JDK_SET(int32_t, thread, handle_get(object), field_modifiers, field->access_flags & REFLECT_FIELD_MODIFIERS);
    JDK_SET(jboolean, thread, handle_get(object), field_trusted_final, reflect_is_trusted_final(field));
    bool ok = JDK_STORE(thread, object, field_class, class_mirror(thread, class)) &&
              JDK_STORE(thread, object, field_name, name_string(thread, field->name)) &&
              JDK_STORE(thread, object, field_type,
                        mirror_of_type(thread, class, field->descriptor->text, field->descriptor->length)) &&
              JDK_STORE(thread, object, field_signature,
                        class_constant_string(thread, class, field->info->signature_index)) &&
              JDK_STORE(thread, object, field_annotations, class_attribute_bytes(thread, field->info->annotations));
    return ok ? handle_get(object) : GC_NULL;
}

Method *reflect_method_of(Thread *thread, GcRef executable) {
    if (class_of(executable) == jdk_classes[JDK_CONSTRUCTOR]) {
        return &class_of_mirror(JDK_GET_REF(thread, executable, constructor_class))
                    ->methods[JDK_GET(int32_t, executable, constructor_slot)];
    }
    return &class_of_mirror(JDK_GET_REF(thread, executable, method_class))
                ->methods[JDK_GET(int32_t, executable, method_slot)];
}

Field *reflect_field_of(Thread *thread, GcRef field) {
    return &class_of_mirror(JDK_GET_REF(thread, field, field_class))->fields[JDK_GET(int32_t, field, field_slot)];
}

/* `kind` is JDK_FIELD, JDK_METHOD or JDK_CONSTRUCTOR. */
static bool is_listed(const Class *class, JdkClass kind, uint32_t index, bool public_only) {
    if (kind == JDK_FIELD) {
        return !public_only || (class->fields[index].access_flags & ACC_PUBLIC);
    }
    const Method *method = &class->methods[index];
    return (!public_only || (method->access_flags & ACC_PUBLIC)) &&
           (kind == JDK_CONSTRUCTOR ? method->name == SYMBOL("<init>") : method->name->text[0] != '<');
}

static jobjectArray declared_members(JNIEnv *env, jclass mirror, JdkClass kind, bool public_only) {
    JNI_ENTER(env);
    Class *class = entry_class(thread, mirror);
    if (class->file != NULL && !class_link(thread, class)) {
        return NULL;
    }
    uint32_t declared = class->file == NULL ? 0
                        : kind == JDK_FIELD ? class->file->field_count
                                            : class->file->method_count;
    int32_t count = 0;
    for (uint32_t index = 0; index < declared; index++) {
        count += is_listed(class, kind, index, public_only);
    }
    Handle members = handle_new(thread, jdk_new_array(thread, kind, count));
    for (uint32_t index = 0, position = 0; index < declared && !thread_has_exception(thread); index++) {
        if (is_listed(class, kind, index, public_only)) {
            jdk_store_element(thread, members, (int32_t)position++,
                              kind == JDK_FIELD ? reflect_new_field(thread, &class->fields[index])
                                                : reflect_new_executable(thread, &class->methods[index]));
        }
    }
    return jni_new_local(thread, handle_get(members));
}

JVM_ENTRY(jobjectArray, JVM_GetClassDeclaredFields, JNIEnv *env, jclass mirror, jboolean public_only) {
    return declared_members(env, mirror, JDK_FIELD, public_only);
}

JVM_ENTRY(jobjectArray, JVM_GetClassDeclaredMethods, JNIEnv *env, jclass mirror, jboolean public_only) {
    return declared_members(env, mirror, JDK_METHOD, public_only);
}

JVM_ENTRY(jobjectArray, JVM_GetClassDeclaredConstructors, JNIEnv *env, jclass mirror, jboolean public_only) {
    return declared_members(env, mirror, JDK_CONSTRUCTOR, public_only);
}

JVM_ENTRY(jbyteArray, JVM_GetFieldTypeAnnotations, JNIEnv *env, jobject field) {
    JNI_ENTER(env);
    ByteSpan bytes = reflect_field_of(thread, jni_resolve(thread, field))->info->type_annotations;
    return jni_new_local(thread, class_attribute_bytes(thread, bytes));
}

JVM_ENTRY(jbyteArray, JVM_GetMethodTypeAnnotations, JNIEnv *env, jobject executable) {
    JNI_ENTER(env);
    ByteSpan bytes = reflect_method_of(thread, jni_resolve(thread, executable))->info->type_annotations;
    return jni_new_local(thread, class_attribute_bytes(thread, bytes));
}

static GcRef new_parameter(Thread *thread, jobject executable, const Class *class, const MethodInfo *info,
                           uint32_t position) {
    HANDLE_SCOPE(thread);
    MethodParameter parameter = method_parameter_at(info, position);
    uint32_t name = parameter.name_index;
    const ClassFile *file = class_locate_constant(class, &name);
    if (name != 0 && constant_tag(file, name) != CONSTANT_UTF8) {
        throw_new(thread, "java/lang/IllegalArgumentException", "Wrong type at constant pool index");
        return GC_NULL;
    }
    Handle object = handle_new(thread, jdk_new(thread, JDK_PARAMETER));
    if (handle_is_null(object) ||
        !JDK_STORE(thread, object, parameter_name, class_constant_string(thread, class, parameter.name_index))) {
        return GC_NULL;
    }
    JDK_STORE(thread, object, parameter_executable, jni_resolve(thread, executable));
    JDK_SET(int32_t, thread, handle_get(object), parameter_modifiers, parameter.access_flags);
    JDK_SET(int32_t, thread, handle_get(object), parameter_index, (int32_t)position);
    return handle_get(object);
}

JVM_ENTRY(jobjectArray, JVM_GetMethodParameters, JNIEnv *env, jobject executable) {
    JNI_ENTER(env);
    const Method *method = reflect_method_of(thread, jni_resolve(thread, executable));
    MethodInfo info = *method->info; /* a redefinition may change it meanwhile */
    if (info.parameters == NULL) {
        return NULL;
    }
    uint32_t count = method_parameter_count(&info);
    Handle parameters = handle_new(thread, jdk_new_array(thread, JDK_PARAMETER, (int32_t)count));
    for (uint32_t index = 0; index < count && !thread_has_exception(thread); index++) {
        jdk_store_element(thread, parameters, (int32_t)index,
                          new_parameter(thread, executable, method->holder, &info, index));
    }
    return jni_new_local(thread, handle_get(parameters));
}

JVM_ENTRY(jboolean, JVM_IsRecord, JNIEnv *env, jclass mirror) {
    JNI_ENTER(env);
    return is_record(entry_class(thread, mirror));
}

static GcRef new_record_component(Thread *thread, Class *class, const RecordComponent *component) {
    HANDLE_SCOPE(thread);
    const Symbol *type = component->descriptor;
    char *descriptor = memory_format("()%s", type->text);
    Method *accessor =
        class_declared_method(class, component->name, symbol_hold_text(class->file->symbols, descriptor));
    free(descriptor);
    Handle object = handle_new(thread, jdk_new(thread, JDK_RECORD_COMPONENT));
    bool ok = !handle_is_null(object) && JDK_STORE(thread, object, component_class, class_mirror(thread, class)) &&
              JDK_STORE(thread, object, component_name, name_string(thread, component->name)) &&
              JDK_STORE(thread, object, component_type, mirror_of_type(thread, class, type->text, type->length)) &&
              JDK_STORE(thread, object, component_accessor,
                        accessor == NULL ? GC_NULL : reflect_new_executable(thread, accessor)) &&
              JDK_STORE(thread, object, component_signature,
                        class_constant_string(thread, class, component->signature_index)) &&
              JDK_STORE(thread, object, component_annotations, class_attribute_bytes(thread, component->annotations)) &&
              JDK_STORE(thread, object, component_type_annotations,
                        class_attribute_bytes(thread, component->type_annotations));
    return ok ? handle_get(object) : GC_NULL;
}

JVM_ENTRY(jobjectArray, JVM_GetRecordComponents, JNIEnv *env, jclass mirror) {
    JNI_ENTER(env);
    Class *class = entry_class(thread, mirror);
    if (!is_record(class)) {
        return NULL;
    }
    Handle components =
        handle_new(thread, jdk_new_array(thread, JDK_RECORD_COMPONENT, class->file->record_component_count));
    for (int32_t index = 0; index < class->file->record_component_count && !thread_has_exception(thread); index++) {
        jdk_store_element(thread, components, index,
                          new_record_component(thread, class, &class->file->record_components[index]));
    }
    return jni_new_local(thread, handle_get(components));
}
