/* JNI functions that read and write fields. A static field ignores its object, so one function serves both kinds. */
#include "vm/class/finals.h"
#include "vm/jni/functions/functions.h"

static jobject get_object_field(JNIEnv *env, jobject object, jfieldID field) {
    JNI_ENTER(env);
    return jni_new_local(thread, field_load(thread, jni_resolve(thread, object), (Field *)field).ref);
}

static void set_object_field(JNIEnv *env, jobject object, jfieldID field, jobject value) {
    JNI_ENTER(env);
    finals_expose(thread, (Field *)field);
    field_store(thread, jni_resolve(thread, object), (Field *)field, slot_ref(jni_resolve(thread, value)));
}

static Slot load_primitive(JNIEnv *env, jobject object, jfieldID field) {
    JNI_ENTER(env);
    return field_load(thread, jni_resolve(thread, object), (Field *)field);
}

static void store_primitive(JNIEnv *env, jobject object, jfieldID field, BasicType type, Slot value) {
    JNI_ENTER(env);
    finals_expose(thread, (Field *)field);
    field_store(thread, jni_resolve(thread, object), (Field *)field,
                type == TYPE_BOOLEAN ? slot_int(value.i & 1) : value);
}

#define X(Name, CType, type, member)                                                    \
    static CType get_##CType(JNIEnv *env, jobject object, jfieldID field) {             \
        return (CType)load_primitive(env, object, field).member;                        \
    }                                                                                   \
    static void set_##CType(JNIEnv *env, jobject object, jfieldID field, CType value) { \
        store_primitive(env, object, field, type, (Slot){.member = value});             \
    }
JNI_PRIMITIVE_TYPES(X)
#undef X

void jni_add_field_functions(JniTable *table) {
    table->GetObjectField = table->GetStaticObjectField = get_object_field;
    table->SetObjectField = table->SetStaticObjectField = set_object_field;
#define X(Name, CType, ...)                                                \
    table->Get##Name##Field = table->GetStatic##Name##Field = get_##CType; \
    table->Set##Name##Field = table->SetStatic##Name##Field = set_##CType;
    JNI_PRIMITIVE_TYPES(X)
#undef X
}
