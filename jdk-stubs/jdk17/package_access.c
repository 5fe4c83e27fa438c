/* Lets a security manager refuse a class to the code that names it. */
#include "jdk-stubs/entry.h"
#include "vm/link/resolution.h"

/* A question that this thread is waiting to have answered. */
typedef struct Question {
    const Loader *loader;
    const Class *class;
    const struct Question *outer;
} Question;

static _Thread_local const Question *innermost_question;

bool library_checks_package_access(const Loader *loader) {
    const Class *system = jdk_classes[JDK_SYSTEM];
    if (loader == boot_loader || system == NULL) {
        return false;
    }
    const Field *manager = class_declared_field(system, SYMBOL("security"), SYMBOL("Ljava/lang/SecurityManager;"));
    return manager != NULL && !gc_slot_is_null(manager->address);
}

GcRef library_protection_domain(Thread *thread, const Class *class) {
    GcRef mirror = gc_load(&thread->gc, class->mirror);
    return gc_ref_is_null(mirror) ? GC_NULL : JDK_GET_REF(thread, mirror, mirror_domain);
}

/* A security manager's own code may name the very class that it is being asked about. */
static bool is_being_asked(const Question *question) {
    for (const Question *outer = question->outer; outer != NULL; outer = outer->outer) {
        if (outer->loader == question->loader && outer->class == question->class) {
            return true;
        }
    }
    return false;
}

static bool has_resolved(const Class *user, const Class *class) {
    bool found = user->super == class;
    for (uint32_t i = 0; i < user->interface_count; i++) {
        found |= user->interfaces[i] == class;
    }
    for (uint16_t index = 1; index < user->file->constant_count; index++) {
        Class *resolved =
            constant_tag(user->file, index) == CONSTANT_CLASS ? resolution_get(&user->resolved[index]) : NULL;
        found |= resolved != NULL && class_element(resolved) == class;
    }
    return found;
}

/* A domain keeps a class that it has had, for instance before there was a security manager. Refusals are rare, so this
 * is worked out after one, and no program pays for a record. */
static bool has_had(Thread *thread, const Loader *loader, GcRef domain, const Class *class) {
    for (const Class *user = loader->group->classes; user != NULL; user = user->next_in_group) {
        if (user->file != NULL && gc_ref_equal(&thread->gc, library_protection_domain(thread, user), domain) &&
            has_resolved(user, class)) {
            return true;
        }
    }
    return false;
}

bool library_check_package_access(Thread *thread, Loader *loader, GcRef domain, Class *class) {
    class = class_element(class);
    Question question = {loader, class, innermost_question};
    if (gc_ref_is_null(domain) || class_is_primitive(class) || !library_checks_package_access(loader) ||
        gc_ref_equal(&thread->gc, domain, library_protection_domain(thread, class)) || is_being_asked(&question)) {
        return true;
    }
    HANDLE_SCOPE(thread);
    Handle asker = handle_new(thread, domain);
    Handle mirror = handle_new(thread, class_mirror(thread, class));
    if (handle_is_null(mirror)) {
        return false;
    }
    innermost_question = &question;
    call_named(thread, jdk_classes[JDK_CLASS_LOADER], "checkPackageAccess",
               "(" J_CLASS "Ljava/security/ProtectionDomain;)V",
               handle_new(thread, gc_load(&thread->gc, loader->object)), mirror, asker);
    innermost_question = question.outer;
    if (thread_has_exception(thread) && exception_is(thread, "java/lang/SecurityException") &&
        has_had(thread, loader, handle_get(asker), class)) {
        exception_take(thread);
    }
    return !thread_has_exception(thread);
}
