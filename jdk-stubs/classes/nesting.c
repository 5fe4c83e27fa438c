/* How classes relate in source: inner classes, nests and sealed hierarchies. */
#include "base/vector.h"
#include "jdk-stubs/classes/classes.h"
#include "jdk-stubs/entry.h"
#include "vm/link/access.h"

#include <string.h>

typedef VECTOR(Class *) Classes;

static bool names_class(const ClassFile *file, uint16_t index, const Symbol *name) {
    if (index == 0) {
        return false;
    }
    ByteSpan text = constant_text(file, constant_operand(file, index, 0));
    return text.length == name->length && memcmp(text.bytes, name->text, text.length) == 0;
}

const InnerClass *class_inner_entry(const Class *class) {
    const ClassFile *file = class->file;
    for (uint32_t index = 0; file != NULL && index < file->inner_class_count; index++) {
        if (names_class(file, file->inner_classes[index].inner_class_index, class->name)) {
            return &file->inner_classes[index];
        }
    }
    return NULL;
}

/* Throws unless `outer` too lists `inner`. */
static bool check_agreement(Thread *thread, Class *outer, Class *inner, bool is_member) {
    for (uint32_t index = 0; outer->file != NULL && index < outer->file->inner_class_count; index++) {
        const InnerClass *entry = &outer->file->inner_classes[index];
        if (names_class(outer->file, entry->inner_class_index, inner->name) &&
            (is_member ? names_class(outer->file, entry->outer_class_index, outer->name)
                       : entry->outer_class_index == 0)) {
            return true;
        }
    }
    char *outer_name = class_external_name(outer), *inner_name = class_external_name(inner);
    throw_new(thread, "java/lang/IncompatibleClassChangeError", "%s and %s disagree on InnerClasses attribute",
              outer_name, inner_name);
    free(outer_name);
    free(inner_name);
    return false;
}

static jobjectArray finish_array(Thread *thread, Classes *classes) {
    GcRef array = thread_has_exception(thread) ? GC_NULL : mirror_array(thread, classes->items, classes->count);
    VECTOR_FREE(classes);
    return jni_new_local(thread, array);
}

JVM_ENTRY(jobjectArray, JVM_GetDeclaredClasses, JNIEnv *env, jclass mirror) {
    JNI_ENTER(env);
    Class *class = entry_class(thread, mirror);
    Classes members = {0};
    for (uint32_t index = 0; class->file != NULL && index < class->file->inner_class_count; index++) {
        const InnerClass *entry = &class->file->inner_classes[index];
        if (names_class(class->file, entry->outer_class_index, class->name)) {
            Class *member = resolve_class(thread, class, entry->inner_class_index);
            if (member == NULL || !check_agreement(thread, class, member, true)) {
                break;
            }
            VECTOR_PUSH(&members, member);
        }
    }
    return finish_array(thread, &members);
}

JVM_ENTRY(jclass, JVM_GetDeclaringClass, JNIEnv *env, jclass mirror) {
    JNI_ENTER(env);
    Class *class = entry_class(thread, mirror);
    const InnerClass *entry = class_inner_entry(class);
    if (entry == NULL || entry->outer_class_index == 0) {
        return NULL;
    }
    Class *outer = resolve_class(thread, class, entry->outer_class_index);
    return outer != NULL && check_agreement(thread, outer, class, true) ? entry_mirror(thread, outer) : NULL;
}

JVM_ENTRY(jstring, JVM_GetSimpleBinaryName, JNIEnv *env, jclass mirror) {
    JNI_ENTER(env);
    Class *class = entry_class(thread, mirror);
    const InnerClass *entry = class_inner_entry(class);
    return entry == NULL ? NULL : jni_new_local(thread, class_constant_string(thread, class, entry->name_index));
}

/* The class, then the method's name and descriptor if there is a method. */
JVM_ENTRY(jobjectArray, JVM_GetEnclosingMethodInfo, JNIEnv *env, jclass mirror) {
    JNI_ENTER(env);
    Class *class = entry_class(thread, mirror);
    if (class->file == NULL || class->file->enclosing_class_index == 0) {
        return NULL;
    }
    Class *outer = resolve_class(thread, class, class->file->enclosing_class_index);
    Handle info = handle_new(thread, outer == NULL ? GC_NULL : jdk_new_array(thread, JDK_OBJECT, 3));
    bool ok = !handle_is_null(info) && jdk_store_element(thread, info, 0, class_mirror(thread, outer));
    for (uint32_t which = 0; ok && class->file->enclosing_method_index != 0 && which < 2; which++) {
        uint16_t text = constant_operand(class->file, class->file->enclosing_method_index, which);
        ok = jdk_store_element(thread, info, (int32_t)which + 1, class_constant_string(thread, class, text));
    }
    return ok ? jni_new_local(thread, handle_get(info)) : NULL;
}

static Class *nest_host_of(Thread *thread, Class *class) {
    return class->file == NULL ? class : class_nest_host(thread, class);
}

JVM_ENTRY(jclass, JVM_GetNestHost, JNIEnv *env, jclass mirror) {
    JNI_ENTER(env);
    return entry_mirror(thread, nest_host_of(thread, entry_class(thread, mirror)));
}

JVM_ENTRY(jboolean, JVM_AreNestMates, JNIEnv *env, jclass first, jclass second) {
    JNI_ENTER(env);
    Class *host = nest_host_of(thread, entry_class(thread, first));
    return host != NULL && host == nest_host_of(thread, entry_class(thread, second));
}

/* Adds the listed classes that can be loaded and, given a host, belong to its nest. */
static void add_loadable(Thread *thread, Class *from, IndexList list, const Class *host, Classes *classes) {
    for (uint32_t position = 0; position < index_list_count(list); position++) {
        Class *class = resolve_class(thread, from, index_list_at(list, position));
        if (class != NULL && class->file != NULL && (host == NULL || class_nest_host(thread, class) == host)) {
            VECTOR_PUSH(classes, class);
        }
        if (thread_has_exception(thread) && exception_is(thread, "java/lang/VirtualMachineError")) {
            return;
        }
        exception_take(thread);
    }
}

JVM_ENTRY(jobjectArray, JVM_GetNestMembers, JNIEnv *env, jclass mirror) {
    JNI_ENTER(env);
    Class *host = nest_host_of(thread, entry_class(thread, mirror));
    Classes members = {0};
    VECTOR_PUSH(&members, host);
    if (host != NULL && host->file != NULL) {
        add_loadable(thread, host, host->file->nest_members, host, &members);
    }
    return finish_array(thread, &members);
}

JVM_ENTRY(jobjectArray, JVM_GetPermittedSubclasses, JNIEnv *env, jclass mirror) {
    JNI_ENTER(env);
    Class *class = entry_class(thread, mirror);
    if (class->file == NULL || class->file->permitted_subclasses.table == NULL) {
        return NULL;
    }
    Classes permitted = {0};
    add_loadable(thread, class, class->file->permitted_subclasses, NULL, &permitted);
    return finish_array(thread, &permitted);
}
