/* Linking (JVMS 5.4): verification, subroutine inlining and the constraints that overriding imposes.
 * Threads that link one class at once repeat each other's work, which does no harm. */
#include "base/lock.h"
#include "classfile/code/subroutines.h"
#include "classfile/verifier/verifier.h"
#include "vm/class/build.h"
#include "vm/class/hierarchy.h"
#include "vm/exception.h"
#include "vm/load/class_group.h"
#include "vm/load/module.h"
#include "vm/options/options.h"
#include "vm/thread/safepoint.h"

typedef struct {
    VerifierHost host;
    Thread *thread;
} Verification;

static VerifierClass load_for_verifier(VerifierHost *host, const Symbol *name) {
    Thread *thread = CONTAINER_OF(host, Verification, host)->thread;
    safepoint_leave_safe(thread);
    Class *class = loader_resolve_from(thread, host->current, name);
    safepoint_enter_safe(thread);
    return class;
}

static const Symbol *name_for_verifier(UNUSED VerifierHost *host, VerifierClass class) {
    return ((Class *)class)->file->name;
}

static bool is_interface_for_verifier(UNUSED VerifierHost *host, VerifierClass class) {
    return class_is_interface(class);
}

static VerifierClass superclass_for_verifier(UNUSED VerifierHost *host, VerifierClass class) {
    return ((Class *)class)->super;
}

static bool is_protected_elsewhere(VerifierHost *host, VerifierClass class, const Symbol *name,
                                   const Symbol *descriptor) {
    const Package *here = ((Class *)host->current)->package;
    if (descriptor->text[0] == '(') {
        const Method *method = class_find_method(class, name, descriptor);
        return method != NULL && (method->access_flags & ACC_PROTECTED) && method->holder->package != here;
    }
    const Field *field = class_find_field(class, name, descriptor);
    return field != NULL && (field->access_flags & ACC_PROTECTED) && field->holder->package != here;
}

bool class_verify(Thread *thread, Class *class, const ClassFile *file) {
    if (class->flags & CLASS_SKIPS_ACCESS_CHECKS) {
        return true;
    }
    Verification verification = {{class, load_for_verifier, name_for_verifier, is_interface_for_verifier,
                                  superclass_for_verifier, is_protected_elsewhere},
                                 thread};
    ClassFileError error;
    /* A large class takes milliseconds. All that the verifier reads is kept by the class's loader. */
    safepoint_enter_safe(thread);
    bool is_sound = class_file_verify(file, &verification.host, &error);
    safepoint_leave_safe(thread);
    if (is_sound) {
        return true;
    }
    if (error.exception != NULL) {
        throw_new(thread, error.exception, "%s", error.message);
    }
    return false;
}

static bool inline_subroutines(Thread *thread, Class *class) {
    for (Method *method = class->methods;
         class->file->major_version < JAVA_7 && method != class->methods + class->method_count; method++) {
        if (method->kind != METHOD_BYTECODE || method->body != NULL) {
            continue;
        }
        ClassFileError error;
        lock_take(&class_lock, LOCK_CLASSES);
        const Code *code = code_without_subroutines(&class->arena, method->info->code, &error);
        pthread_mutex_unlock(&class_lock);
        if (code == NULL) {
            throw_new(thread, error.exception, "(class: %s, method: %s) %s", class->name->text, method->name->text,
                      error.message);
            return false;
        }
        if (code != method->info->code) {
            method_use_code(method, code);
        }
    }
    return true;
}

static bool constrain_override(Thread *thread, const Class *class, const Method *selected, const Method *overridden) {
    const Symbol *disputed =
        selected == NULL ? NULL
                         : loader_constrain(selected->holder->loader, overridden->holder->loader, selected->descriptor);
    if (disputed != NULL) {
        char *name = method_external_name(selected);
        throw_new(thread, "java/lang/LinkageError",
                  "loader constraint violation for class %s: when selecting overriding method '%s' the class loader %s "
                  "of the selected "
                  "method's type and the class loader %s for its super type %s have different Class objects for the "
                  "type %s used in the signature",
                  class->name->text, name, module_describe_loader(selected->holder->loader),
                  module_describe_loader(overridden->holder->loader), overridden->holder->name->text, disputed->text);
        free(name);
    }
    return disputed == NULL;
}

static bool constrain_overrides(Thread *thread, Class *class) {
    /* The built-in loaders delegate to each other by package, so they cannot disagree. */
    if (class->loader->is_builtin || class_is_interface(class)) {
        return true;
    }
    for (uint32_t i = 0; i < class->super->vtable_size; i++) {
        if (!constrain_override(thread, class, class->dispatch[i], class->super->dispatch[i])) {
            return false;
        }
    }
    for (uint32_t i = 0; i <= class->secondary_mask; i++) {
        Class *interface = secondary_class(class, i);
        for (uint32_t m = 0; interface != NULL && class_is_interface(interface) && m < interface->method_count; m++) {
            Method *declared = &interface->methods[m];
            if (!constrain_override(thread, class, method_select_quietly(declared, class), declared)) {
                return false;
            }
        }
    }
    return true;
}

bool class_link(Thread *thread, Class *class) {
    if (class->state != CLASS_LOADED) {
        return true;
    }
    if (!exception_check_stack(thread) || (class->super != NULL && !class_link(thread, class->super))) {
        return false;
    }
    for (uint32_t i = 0; i < class->interface_count; i++) {
        if (!class_link(thread, class->interfaces[i])) {
            return false;
        }
    }
    bool is_verified = class->flags & CLASS_IS_TRUSTED ? vm_options.verify_local : vm_options.verify_remote;
    if ((is_verified && !class_verify(thread, class, class->file)) || !inline_subroutines(thread, class) ||
        !constrain_overrides(thread, class)) {
        return false;
    }
    class_finish_linking(thread, class);
    return true;
}
