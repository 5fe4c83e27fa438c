/* Applies -ea, -da and their kin to classes. */
#include "jdk-stubs/entry.h"
#include "vm/options/options.h"

#include <string.h>

/* How closely a rule fits a dotted class name: the longer the closer, and -1 for not at all. */
static long closeness(const AssertionRule *rule, const char *name) {
    size_t length = strlen(rule->name);
    if (!rule->is_package) {
        return strcmp(rule->name, name) == 0 ? (long)length : -1;
    }
    bool fits = length == 0 ? strchr(name, '.') == NULL : strncmp(rule->name, name, length) == 0 && name[length] == '.';
    return fits ? (long)length : -1;
}

JVM_ENTRY(jboolean, JVM_DesiredAssertionStatus, JNIEnv *env, UNUSED jclass unused, jclass mirror) {
    JNI_ENTER(env);
    Class *class = entry_class(thread, mirror);
    if (class->file == NULL) {
        return false;
    }
    bool is_enabled = class->loader == boot_loader ? vm_options.system_assertions : vm_options.user_assertions;
    char *name = class_external_name(class);
    long best = 0;
    VECTOR_EACH (rule, &vm_options.assertion_rules) {
        if (closeness(rule, name) >= best) {
            best = closeness(rule, name);
            is_enabled = rule->is_enabled;
        }
    }
    free(name);
    return is_enabled;
}

static bool store_rules(Thread *thread, Handle directives, bool packages, uint32_t names_offset,
                        uint32_t flags_offset) {
    VECTOR(const char *) names = {0};
    VECTOR(jboolean) flags = {0};
    VECTOR_EACH (rule, &vm_options.assertion_rules) {
        if (rule->is_package == packages) {
            VECTOR_PUSH(&names, rule->name);
            VECTOR_PUSH(&flags, rule->is_enabled);
        }
    }
    bool ok =
        jdk_store(thread, directives, names_offset,
                  jdk_new_strings(thread, names.items, names.count, string_from_text)) &&
        jdk_store(thread, directives, flags_offset, array_new_primitive(thread, TYPE_BOOLEAN, (int32_t)flags.count));
    if (ok && flags.count > 0) {
        memcpy(array_for_write(thread, object_get_ref(thread, handle_get(directives), flags_offset)), flags.items,
               flags.count);
    }
    VECTOR_FREE(&names);
    VECTOR_FREE(&flags);
    return ok;
}

JVM_ENTRY(jobject, JVM_AssertionStatusDirectives, JNIEnv *env, UNUSED jclass unused) {
    JNI_ENTER(env);
    Handle directives = handle_new(thread, jdk_new(thread, JDK_ASSERTION_DIRECTIVES));
    if (handle_is_null(directives) ||
        !store_rules(thread, directives, false, jdk_offsets.assertion_classes, jdk_offsets.assertion_class_enabled) ||
        !store_rules(thread, directives, true, jdk_offsets.assertion_packages, jdk_offsets.assertion_package_enabled)) {
        return NULL;
    }
    JDK_SET(jboolean, thread, handle_get(directives), assertion_default, vm_options.user_assertions);
    return jni_new_local(thread, handle_get(directives));
}
