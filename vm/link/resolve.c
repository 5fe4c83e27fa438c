/* Resolves classes, fields and constants, and remembers how each resolution ended. */
#include "vm/link/resolve.h"

#include "classfile/code/bytecode.h"
#include "vm/call.h"
#include "vm/exception.h"
#include "vm/library.h"
#include "vm/link/access.h"
#include "vm/link/resolution.h"
#include "vm/load/module.h"
#include "vm/object/object.h"
#include "vm/object/string.h"
#include "vm/thread/handle.h"

#include <stdlib.h>

/* A new error like the first one, so that its stack trace shows this attempt. */
static void throw_again(Thread *thread, GcSlot *first) {
    HANDLE_SCOPE(thread);
    Handle error = handle_new(thread, gc_load(&thread->gc, first));
    Class *class = class_of(handle_get(error));
    GcRef text = library_exception_message(thread, handle_get(error));
    char *message = gc_ref_is_null(text) ? NULL : string_to_utf8(thread, text);
    Slot cause = call_named(thread, library.throwable, "getCause", "()Ljava/lang/Throwable;", error);
    if (!thread_has_exception(thread)) {
        if (class->loader != boot_loader) {
            thread->exception = handle_get(error);
        } else if (gc_ref_is_null(cause.ref)) {
            throw_instance_of(thread, class, message);
        } else {
            thread->exception = cause.ref;
            throw_wrapping(thread, class->name->text, message);
        }
    }
    free(message);
}

void *resolution_replay(Thread *thread, void *_Atomic *cell) {
    uintptr_t value = (uintptr_t)atomic_load(cell);
    if (!(value & RESOLUTION_FAILED)) {
        return (void *)value;
    }
    if (thread != NULL) {
        throw_again(thread, (GcSlot *)(value - RESOLUTION_FAILED));
    }
    return NULL;
}

void *resolution_settle(Thread *thread, Class *from, void *_Atomic *cell, void *result) {
    void *value = result;
    if (result == NULL) {
        /* Running out of stack or heap says nothing about the reference. */
        if (thread == NULL || !exception_is(thread, "java/lang/LinkageError")) {
            return NULL;
        }
        value = (char *)class_keep_object(thread, from, thread->exception) + RESOLUTION_FAILED;
    }
    void *empty = NULL;
    if (atomic_compare_exchange_strong(cell, &empty, value)) {
        return result;
    }
    if (thread != NULL) {
        exception_take(thread);
    }
    return resolution_replay(thread, cell);
}

static Class *find_class(Thread *thread, const Class *from, const Symbol *name) {
    if (thread != NULL) {
        return loader_resolve_from(thread, from, name);
    }
    return library_checks_package_access(from->loader) ? NULL : loader_find_loaded(from->loader, name);
}

Class *resolution_of_class(Thread *thread, Class *from, uint16_t index) {
    void *_Atomic *cell = &from->resolved[index];
    if (*cell != NULL) {
        return resolution_replay(thread, cell);
    }
    const Symbol *name = constant_class_name(from->file, index);
    Class *owner = class_of_pool(from), *class = name == from->file->name ? owner : find_class(thread, owner, name);
    return resolution_settle(thread, from, cell,
                             class != NULL && access_check_class(thread, owner, class) ? class : NULL);
}

Class *resolve_class(Thread *thread, Class *from, uint16_t index) {
    return resolution_of_class(thread, from, index);
}

Class *peek_class(Class *from, uint16_t index) {
    return resolution_of_class(NULL, from, index);
}

bool resolution_constrain(Thread *thread, Class *from, Class *holder, const Symbol *name, const Symbol *descriptor) {
    const Symbol *disputed = loader_constrain(from->loader, holder->loader, descriptor);
    if (disputed != NULL && thread != NULL) {
        throw_new(thread, "java/lang/LinkageError",
                  "loader constraint violation: when resolving %s '%s.%s' the class loader %s of the current class, "
                  "%s, and the class loader "
                  "%s for the defining class have different Class objects for the type %s",
                  descriptor->text[0] == '(' ? "method" : "field", holder->name->text, name->text,
                  module_describe_loader(from->loader), from->name->text, module_describe_loader(holder->loader),
                  disputed->text);
    }
    return disputed == NULL;
}

Field *resolve_field_by_name(Thread *thread, Class *from, Class *named, const Symbol *name, const Symbol *descriptor) {
    Field *field = class_find_field(named, name, descriptor);
    if (field == NULL || field->info == NULL) {
        if (thread != NULL) {
            throw_new(thread, "java/lang/NoSuchFieldError", "%s", name->text);
        }
        return NULL;
    }
    bool is_usable = from == NULL || (access_check_field(thread, from, named, field) &&
                                      resolution_constrain(thread, from, field->holder, name, descriptor));
    return is_usable ? field : NULL;
}

static Field *refuse_field(Thread *thread, const Method *method, const Field *field, bool wants_static) {
    char *holder = class_external_name(field->holder);
    char *user = class_external_name(method->holder);
    const char *kind = wants_static ? "static" : "non-static";
    if (wants_static != ((field->access_flags & ACC_STATIC) != 0)) {
        throw_new(thread, "java/lang/IncompatibleClassChangeError", "Expected %s field %s.%s", kind, holder,
                  field->name->text);
    } else if (field->holder != method->holder) {
        throw_new(
            thread, "java/lang/IllegalAccessError",
            "Update to %s final field %s.%s attempted from a different class (%s) than the field's declaring class",
            kind, holder, field->name->text, user);
    } else {
        throw_new(
            thread, "java/lang/IllegalAccessError",
            "Update to %s final field %s.%s attempted from a different method (%s) than the initializer method %s ",
            kind, holder, field->name->text, method->name->text, wants_static ? "<clinit>" : "<init>");
    }
    free(holder);
    free(user);
    return NULL;
}

static bool may_assign(const Method *method, const Field *field) {
    if (!(field->access_flags & ACC_FINAL)) {
        return true;
    }
    bool is_its_initializer =
        method->name->text[0] == '<' && !((method->access_flags ^ field->access_flags) & ACC_STATIC);
    return field->holder == method->holder && (is_its_initializer || method->holder->file->major_version < JAVA_9);
}

static Field *field_at(Thread *thread, Method *method, uint32_t bci) {
    const uint8_t *instruction = method_body(method)->code->bytes + bci;
    Class *from = method->body->pool;
    uint16_t index = read_u2(instruction + 1);
    Field *field = resolution_get(&from->resolved[index]);
    if (field == NULL) {
        MemberRef member = constant_member(from->file, index);
        Class *named = resolution_of_class(thread, from, member.class_index);
        if (named == NULL ||
            (field = resolve_field_by_name(thread, method->holder, named, member.name, member.descriptor)) == NULL) {
            return NULL;
        }
        from->resolved[index] = field;
    }
    bool wants_static = instruction[0] == OP_GETSTATIC || instruction[0] == OP_PUTSTATIC;
    bool assigns = instruction[0] == OP_PUTFIELD || instruction[0] == OP_PUTSTATIC;
    if (wants_static != ((field->access_flags & ACC_STATIC) != 0) || (assigns && !may_assign(method, field))) {
        return thread == NULL ? NULL : refuse_field(thread, method, field, wants_static);
    }
    return field;
}

Field *resolve_field(Thread *thread, Method *method, uint32_t bci) {
    return field_at(thread, method, bci);
}

Field *peek_field(Method *method, uint32_t bci) {
    return field_at(NULL, method, bci);
}

GcSlot *resolve_constant(Thread *thread, Class *from, uint16_t index) {
    ConstantTag tag = constant_tag(from->file, index);
    if (tag == CONSTANT_CLASS) {
        Class *class = resolve_class(thread, from, index);
        return class == NULL || gc_ref_is_null(class_mirror(thread, class)) ? NULL : class->mirror;
    }
    void *_Atomic *cell = &from->resolved[index];
    if (*cell != NULL) {
        return resolution_replay(thread, cell);
    }
    GcRef value = GC_NULL;
    if (tag == CONSTANT_STRING) {
        ByteSpan text = constant_string_text(from->file, index);
        value = string_intern_utf8(thread, (const char *)text.bytes, text.length);
    } else if (exception_check_stack(thread)) { /* dynamic constants can refer to each other in a circle */
        value = library_link_constant(thread, from, index);
    }
    return resolution_settle(thread, from, cell,
                             thread_has_exception(thread) ? NULL : class_keep_object(thread, from, value));
}

GcSlot *peek_constant(Class *from, uint16_t index) {
    if (constant_tag(from->file, index) != CONSTANT_CLASS) {
        return resolution_get(&from->resolved[index]);
    }
    Class *class = peek_class(from, index);
    return class == NULL || gc_slot_is_null(class->mirror) ? NULL : class->mirror;
}
