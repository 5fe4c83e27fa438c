/* Who may use which class and member, and the nests that private access rests on. */
#include "vm/link/access.h"

#include "vm/exception.h"
#include "vm/link/resolve.h"
#include "vm/load/module.h"

#include <stdlib.h>

static bool lists_member(const Class *host, const Class *member) {
    for (uint32_t i = 0; host->file != NULL && i < index_list_count(host->file->nest_members); i++) {
        if (constant_class_name(host->file, index_list_at(host->file->nest_members, i)) == member->name) {
            return true;
        }
    }
    return false;
}

Class *class_nest_host(Thread *thread, Class *class) {
    if (class->nest_host != NULL) {
        return class->nest_host;
    }
    uint16_t index = class->file->nest_host_index;
    Class *host = index == 0 ? class : thread != NULL ? resolve_class(thread, class, index) : peek_class(class, index);
    if (host == NULL) {
        if (thread == NULL || exception_is(thread, "java/lang/VirtualMachineError")) {
            return NULL;
        }
        exception_take(thread);
    }
    Class *unknown = NULL;
    atomic_compare_exchange_strong(
        &class->nest_host, &unknown,
        host != NULL && host->package == class->package && lists_member(host, class) ? host : class);
    return class->nest_host;
}

/* `what` says how `from` uses `to`. */
static bool check_class(Thread *thread, Class *from, Class *to, const char *what) {
    to = class_element(to);
    if (class_is_primitive(to) || from->package == to->package || (from->flags & CLASS_SKIPS_ACCESS_CHECKS)) {
        return true;
    }
    bool is_public = to->access_flags & ACC_PUBLIC;
    char *reason = is_public ? module_check_access(from, to) : NULL;
    if (is_public && reason == NULL) {
        return true;
    }
    if (thread != NULL) {
        char *from_name = class_external_name(from);
        char *to_name = class_external_name(to);
        char *places = what == NULL ? module_describe_classes(to, from) : module_describe_classes(from, to);
        const char *error = "java/lang/IllegalAccessError";
        if (is_public && what != NULL) {
            throw_new(thread, error, "%s check failed: %s",
                      class_is_interface(to) ? "superinterface" : "superclass access", reason);
        } else if (is_public) {
            throw_new(thread, error, "%s", reason);
        } else if (what != NULL) {
            throw_new(thread, error, "class %s cannot access its %s %s (%s)", from_name, what, to_name, places);
        } else {
            throw_new(thread, error, "failed to access class %s from class %s (%s)", to_name, from_name, places);
        }
        free(from_name);
        free(to_name);
        free(places);
    }
    free(reason);
    return false;
}

bool access_check_class(Thread *thread, Class *from, Class *to) {
    return check_class(thread, from, to, NULL);
}

bool access_check_supertype(Thread *thread, Class *from, Class *super) {
    return check_class(thread, from, super,
                       class_is_interface(super)            ? "superinterface"
                       : super->access_flags & ACC_ABSTRACT ? "abstract superclass"
                                                            : "superclass");
}

static bool may_use_member(Thread *thread, Class *from, Class *named, Class *holder, uint16_t access_flags) {
    if (from == holder || (access_flags & ACC_PUBLIC) || (from->flags & CLASS_SKIPS_ACCESS_CHECKS)) {
        return true;
    }
    if (access_flags & ACC_PRIVATE) {
        Class *host = from->package == holder->package ? class_nest_host(thread, from) : NULL;
        return host != NULL && host == class_nest_host(thread, holder);
    }
    if ((access_flags & ACC_PROTECTED) && !class_is_interface(from) && class_is_subtype(from, holder) &&
        ((access_flags & ACC_STATIC) || class_is_subtype(from, named) || class_is_subtype(named, from))) {
        return true;
    }
    return from->package == holder->package;
}

/* Frees `member`. */
static bool refuse_member(Thread *thread, Class *from, Class *holder, uint16_t access_flags, char *member) {
    if (!thread_has_exception(thread)) {
        char *from_name = class_external_name(from);
        char *places = module_describe_classes(from, holder);
        throw_new(thread, "java/lang/IllegalAccessError", "class %s tried to access %s%s%s (%s)", from_name,
                  access_flags & ACC_ABSTRACT ? "abstract " : "",
                  access_flags & ACC_PROTECTED ? "protected "
                  : access_flags & ACC_PRIVATE ? "private "
                                               : "",
                  member, places);
        free(from_name);
        free(places);
    }
    free(member);
    return false;
}

bool access_check_field(Thread *thread, Class *from, Class *named, Field *field) {
    bool is_allowed = may_use_member(thread, from, named, field->holder, field->access_flags);
    if (is_allowed || thread == NULL) {
        return is_allowed;
    }
    char *holder_name = class_external_name(field->holder);
    char *member = memory_format("field %s.%s", holder_name, field->name->text);
    free(holder_name);
    return refuse_member(thread, from, field->holder, field->access_flags, member);
}

bool access_check_method(Thread *thread, Class *from, Class *named, Method *method) {
    bool is_array_clone = class_is_array(named) && method->name == SYMBOL("clone");
    bool is_allowed = is_array_clone || may_use_member(thread, from, named, method->holder, method->access_flags);
    if (is_allowed || thread == NULL) {
        return is_allowed;
    }
    char *name = method_external_name(method);
    char *member = memory_format("method '%s'", name);
    free(name);
    return refuse_member(thread, from, method->holder, method->access_flags, member);
}
