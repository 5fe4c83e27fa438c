/* What java.lang.Class asks about a class itself. Members are in reflect/, and nesting in nesting.c. */
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/classes/classes.h"
#include "jdk-stubs/entry.h"
#include "vm/events.h"

#include <string.h>

enum { WRITTEN_FLAGS = 0x7fff };

const ClassFile *class_locate_constant(const Class *class, uint32_t *index) {
    const ClassFile *added =
        *index >= class->file->constant_count && inspect_has_agents ? inspect_added_constant(class, *index) : NULL;
    *index = added != NULL ? 1 : *index;
    return added != NULL ? added : class->file;
}

GcRef class_constant_string(Thread *thread, const Class *class, uint32_t index) {
    if (index == 0) {
        return GC_NULL;
    }
    const ClassFile *file = class_locate_constant(class, &index);
    ByteSpan text = constant_text(file, index);
    return string_intern_utf8(thread, (const char *)text.bytes, text.length);
}

GcRef class_attribute_bytes(Thread *thread, ByteSpan attribute) {
    GcRef array = attribute.bytes == NULL ? GC_NULL : array_new_primitive(thread, TYPE_BYTE, (int32_t)attribute.length);
    if (!gc_ref_is_null(array)) {
        memcpy(array_for_write(thread, array), attribute.bytes, attribute.length);
    }
    return array;
}

int32_t class_modifiers(Class *class) {
    if (class_is_primitive(class)) {
        return ACC_PUBLIC | ACC_ABSTRACT | ACC_FINAL;
    }
    if (class_is_array(class)) {
        return (class_modifiers(class_element(class)) & (ACC_PUBLIC | ACC_PRIVATE | ACC_PROTECTED)) | ACC_ABSTRACT |
               ACC_FINAL;
    }
    const InnerClass *inner = class_inner_entry(class);
    return (inner != NULL ? inner->access_flags : class->access_flags) & WRITTEN_FLAGS & ~ACC_SUPER;
}

static int32_t access_flags_of(Class *class) {
    return class_is_primitive(class) ? class_modifiers(class)
           : class_is_array(class)   ? 0
                                     : class->access_flags & WRITTEN_FLAGS;
}

static bool is_hidden(const Class *class) {
    return !class_is_array(class) && (class->flags & CLASS_IS_HIDDEN);
}

CLASS_QUERY(jboolean, JVM_IsInterface, query_is_interface, class_is_interface)
CLASS_QUERY(jboolean, JVM_IsHiddenClass, query_is_hidden, is_hidden)
CLASS_QUERY(jint, JVM_GetClassAccessFlags, query_access_flags, access_flags_of)

static Slot is_instance(UNUSED Thread *thread, Slot *arguments) {
    return slot_int(object_is_instance(arguments[1].ref, class_of_mirror(arguments[0].ref)));
}

static Slot is_assignable_from(Thread *thread, Slot *arguments) {
    if (!entry_require(thread, arguments[1].ref)) {
        return SLOT_VOID;
    }
    Class *super = class_of_mirror(arguments[0].ref), *class = class_of_mirror(arguments[1].ref);
    return slot_int(class_is_primitive(class) || class_is_primitive(super) ? class == super
                                                                           : class_is_subtype(class, super));
}

static Slot get_superclass(Thread *thread, Slot *arguments) {
    Class *class = class_of_mirror(arguments[0].ref);
    return slot_ref(class->super == NULL || class_is_interface(class) ? GC_NULL : class_mirror(thread, class->super));
}

JVM_ENTRY(jstring, JVM_InitClassName, JNIEnv *env, jclass mirror) {
    JNI_ENTER(env);
    return jni_new_local(thread, mirror_name(thread, entry_class(thread, mirror)));
}

JVM_ENTRY(jobjectArray, JVM_GetClassInterfaces, JNIEnv *env, jclass mirror) {
    JNI_ENTER(env);
    Class *class = entry_class(thread, mirror);
    if (class_is_array(class)) {
        return jni_new_local(thread, mirror_array(thread, (Class *[]){library.cloneable, library.serializable}, 2));
    }
    return jni_new_local(thread, mirror_array(thread, class->interfaces, class->interface_count));
}

JVM_ENTRY(jstring, JVM_GetClassSignature, JNIEnv *env, jclass mirror) {
    JNI_ENTER(env);
    Class *class = entry_class(thread, mirror);
    return class->file == NULL
               ? NULL
               : jni_new_local(thread, class_constant_string(thread, class, class->file->signature_index));
}

JVM_ENTRY(jbyteArray, JVM_GetClassAnnotations, JNIEnv *env, jclass mirror) {
    JNI_ENTER(env);
    const ClassFile *file = entry_class(thread, mirror)->file;
    return file == NULL ? NULL : jni_new_local(thread, class_attribute_bytes(thread, file->annotations));
}

JVM_ENTRY(jbyteArray, JVM_GetClassTypeAnnotations, JNIEnv *env, jclass mirror) {
    JNI_ENTER(env);
    const ClassFile *file = entry_class(thread, mirror)->file;
    return file == NULL ? NULL : jni_new_local(thread, class_attribute_bytes(thread, file->type_annotations));
}

const BuiltinEntry class_builtins[] = {
    {"java/lang/Class", "isInstance", NULL, is_instance},
    {"java/lang/Class", "isAssignableFrom", NULL, is_assignable_from},
    {"java/lang/Class", "isInterface", NULL, query_is_interface},
    {"java/lang/Class", "isHidden", NULL, query_is_hidden},
    {"java/lang/Class", "getSuperclass", NULL, get_superclass},
    {"jdk/internal/reflect/Reflection", "getClassAccessFlags", NULL, query_access_flags},
    {0},
};
