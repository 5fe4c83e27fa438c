/* jdk.internal.reflect.ConstantPool, through which the library parses annotations. */
#include "jdk-stubs/classes/classes.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/reflect/members.h"

#define TAG(name) (1U << CONSTANT_##name)
#define METHOD_TAGS (TAG(METHODREF) | TAG(INTERFACE_METHODREF))
#define MEMBER_TAGS (TAG(FIELDREF) | METHOD_TAGS)

/* Defines JVM_ConstantPoolGet<name>. Its answer may use `thread`, `class`, the index as it was `given`, and the `file`
 * and `index` of the constant, which has been checked against `tags`. */
#define POOL_GETTER(Result, name, tags, answer)                                                                 \
    JVM_ENTRY(Result, JVM_ConstantPoolGet##name, JNIEnv *env, UNUSED jobject pool, jclass mirror, jint given) { \
        JNI_ENTER(env);                                                                                         \
        Class *class = entry_class(thread, mirror);                                                             \
        uint32_t index = (uint32_t)given;                                                                       \
        const ClassFile *file = class_locate_constant(class, &index);                                           \
        return check_index(thread, file, index, tags) ? (answer) : (Result)0;                                   \
    }

static bool check_index(Thread *thread, const ClassFile *file, uint32_t index, uint32_t tags) {
    if (index == 0 || index >= file->constant_count) {
        throw_new(thread, "java/lang/IllegalArgumentException", "Constant pool index out of bounds");
    } else if (!(tags & 1U << constant_tag(file, index))) {
        throw_new(thread, "java/lang/IllegalArgumentException", "Wrong type at constant pool index");
    }
    return !thread_has_exception(thread);
}

JVM_ENTRY(jobject, JVM_GetClassConstantPool, JNIEnv *env, jclass mirror) {
    JNI_ENTER(env);
    GcRef pool = entry_class(thread, mirror)->file == NULL ? GC_NULL : jdk_new(thread, JDK_CONSTANT_POOL);
    if (!gc_ref_is_null(pool)) {
        JDK_SET_REF(thread, pool, pool_mirror, jni_resolve(thread, mirror));
    }
    return jni_new_local(thread, pool);
}

JVM_ENTRY(jint, JVM_ConstantPoolGetSize, JNIEnv *env, UNUSED jobject pool, jclass mirror) {
    JNI_ENTER(env);
    return entry_class(thread, mirror)->file->constant_count;
}

static Slot number_at(const ClassFile *file, jint index) {
    return slot_long((int64_t)constant_bits(file, (uint32_t)index));
}

static jobject member_at(Thread *thread, Class *class, jint index, bool may_load) {
    MemberRef member = constant_member(class->file, (uint32_t)index);
    Class *named = may_load ? resolve_class(thread, class, member.class_index) : peek_class(class, member.class_index);
    if (named == NULL) {
        return NULL;
    }
    if (constant_tag(class->file, (uint32_t)index) == CONSTANT_FIELDREF) {
        Field *field = resolve_field_by_name(thread, NULL, named, member.name, member.descriptor);
        return field == NULL ? NULL : jni_new_local(thread, reflect_new_field(thread, field));
    }
    Method *method = class_find_method(named, member.name, member.descriptor);
    if (method == NULL) {
        throw_new(thread, "java/lang/RuntimeException", "Unable to look up method in target class");
        return NULL;
    }
    return jni_new_local(thread, reflect_new_executable(thread, method));
}

static jobjectArray member_texts(Thread *thread, const ClassFile *file, jint index) {
    MemberRef member = constant_member(file, (uint32_t)index);
    const char *texts[] = {constant_class_name(file, member.class_index)->text, member.name->text,
                           member.descriptor->text};
    return jni_new_local(thread, jdk_new_strings(thread, texts, COUNT_OF(texts), string_from_text));
}

static jobjectArray name_and_type_texts(Thread *thread, const ClassFile *file, jint index) {
    NameAndType pair = constant_name_and_type(file, (uint32_t)index);
    const char *texts[] = {pair.name->text, pair.descriptor->text};
    return jni_new_local(thread, jdk_new_strings(thread, texts, COUNT_OF(texts), string_from_text));
}

POOL_GETTER(jbyte, TagAt, UINT32_MAX, (jbyte)constant_tag(file, index))
POOL_GETTER(jint, IntAt, TAG(INTEGER), number_at(file, index).i)
POOL_GETTER(jlong, LongAt, TAG(LONG), number_at(file, index).j)
POOL_GETTER(jfloat, FloatAt, TAG(FLOAT), number_at(file, index).f)
POOL_GETTER(jdouble, DoubleAt, TAG(DOUBLE), number_at(file, index).d)
POOL_GETTER(jstring, UTF8At, TAG(UTF8), jni_new_local(thread, class_constant_string(thread, class, given)))
POOL_GETTER(jstring, StringAt, TAG(STRING),
            jni_new_local(thread, class_constant_string(thread, class, constant_operand(file, index, 0))))
POOL_GETTER(jclass, ClassAt, TAG(CLASS), entry_mirror(thread, resolve_class(thread, class, index)))
POOL_GETTER(jclass, ClassAtIfLoaded, TAG(CLASS), entry_mirror(thread, peek_class(class, index)))
POOL_GETTER(jobject, FieldAt, TAG(FIELDREF), member_at(thread, class, index, true))
POOL_GETTER(jobject, FieldAtIfLoaded, TAG(FIELDREF), member_at(thread, class, index, false))
POOL_GETTER(jobject, MethodAt, METHOD_TAGS, member_at(thread, class, index, true))
POOL_GETTER(jobject, MethodAtIfLoaded, METHOD_TAGS, member_at(thread, class, index, false))
POOL_GETTER(jobjectArray, MemberRefInfoAt, MEMBER_TAGS, member_texts(thread, file, index))
POOL_GETTER(jobjectArray, NameAndTypeRefInfoAt, TAG(NAME_AND_TYPE), name_and_type_texts(thread, file, index))
POOL_GETTER(jint, ClassRefIndexAt, MEMBER_TAGS, constant_operand(file, index, 0))
POOL_GETTER(jint, NameAndTypeRefIndexAt, MEMBER_TAGS | TAG(INVOKE_DYNAMIC), constant_operand(file, index, 1))
