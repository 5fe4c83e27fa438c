/* Resolves methods, and works out what each call instruction does. */
#include "classfile/code/bytecode.h"
#include "vm/exception.h"
#include "vm/library.h"
#include "vm/link/access.h"
#include "vm/link/resolution.h"
#include "vm/thread/handle.h"

#include <stdlib.h>

/* Each invokedynamic links by itself, even where several share a constant. */
struct CallSites {
    uint32_t count;
    struct {
        uint32_t bci;
        void *_Atomic cell;
    } sites[]; /* in order */
};

/* JVMS 2.9.3. */
static Method *find_polymorphic(const Class *named, const Symbol *name) {
    if (named != library.method_handle && named != library.var_handle) {
        return NULL;
    }
    for (Method *method = named->methods; method != named->methods + named->method_count; method++) {
        if (method->name == name && (method->access_flags & (ACC_NATIVE | ACC_VARARGS)) == (ACC_NATIVE | ACC_VARARGS)) {
            return method;
        }
    }
    return NULL;
}

/* `format` takes the method's name. */
static bool refuse(Thread *thread, const char *error, const char *format, const Class *named, const Symbol *name,
                   const Symbol *descriptor) {
    if (thread != NULL) {
        char *rendered = descriptor_render_method(named->name->text, name->text, descriptor->text);
        throw_new(thread, error, format, rendered);
        free(rendered);
    }
    return false;
}

Method *resolve_method_by_name(Thread *thread, Class *from, Class *named, const Symbol *name,
                               const Symbol *descriptor) {
    Method *polymorphic = find_polymorphic(named, name);
    Method *method = polymorphic != NULL    ? polymorphic
                     : name->text[0] == '<' ? class_declared_method(named, name, descriptor)
                                            : class_find_method(named, name, descriptor);
    if (method == NULL) {
        refuse(thread, "java/lang/NoSuchMethodError", "'%s'", named, name, descriptor);
        return NULL;
    }
    if (from != NULL && !access_check_method(thread, from, named, method)) {
        return NULL;
    }
    if (polymorphic != NULL) {
        MethodKind kind = library_primitive_kind(name);
        return kind == METHOD_JNI ? polymorphic : method_handle_primitive(kind, descriptor);
    }
    return from == NULL || resolution_constrain(thread, from, method->holder, name, descriptor) ? method : NULL;
}

/* Makes a record of what the library has linked, or failed to link, and tags it for a cell. */
static void *keep_target(Thread *thread, Class *from, CallTarget target, Handle appendix) {
    if (thread_has_exception(thread) || !class_initialize(thread, target.method->holder)) {
        return NULL;
    }
    CallTarget *kept = class_allocate(from, sizeof(CallTarget));
    *kept = (CallTarget){.method = target.method, .checks_receiver = target.checks_receiver};
    kept->appendix = handle_is_null(appendix) ? NULL : class_keep_object(thread, from, handle_get(appendix));
    return (char *)kept + RESOLUTION_IS_CALL_TARGET;
}

static bool read_target(const void *tagged, CallTarget *target) {
    if (tagged != NULL) {
        *target = *(const CallTarget *)((const char *)tagged - RESOLUTION_IS_CALL_TARGET);
    }
    return tagged != NULL;
}

static CallSites *list_call_sites(MethodBody *body) {
    const Code *code = body->code;
    CallSites *list = NULL;
    for (int pass = 0; pass < 2; pass++) {
        uint32_t count = 0;
        for (uint32_t bci = 0; bci < code->length; bci += bytecode_length(code->bytes, bci)) {
            if (code->bytes[bci] == OP_INVOKEDYNAMIC && list != NULL) {
                list->sites[count].bci = bci;
            }
            count += code->bytes[bci] == OP_INVOKEDYNAMIC;
        }
        list = list != NULL ? list : memory_allocate(sizeof(CallSites) + count * sizeof list->sites[0]);
        list->count = count;
    }
    CallSites *earlier = NULL;
    if (!atomic_compare_exchange_strong(&body->call_sites, &earlier, list)) {
        free(list);
    }
    return body->call_sites;
}

static void *_Atomic *call_site_cell(MethodBody *body, uint32_t bci) {
    CallSites *list = body->call_sites != NULL ? body->call_sites : list_call_sites(body);
    uint32_t low = 0;
    for (uint32_t high = list->count - 1; low < high;) {
        uint32_t middle = (low + high) / 2;
        if (list->sites[middle].bci < bci) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return &list->sites[low].cell;
}

static bool link_dynamic(Thread *thread, Method *method, uint32_t bci, uint16_t index, CallTarget *target) {
    Class *pool = method->body->pool;
    void *_Atomic *cell = call_site_cell(method->body, bci);
    if (*cell != NULL || thread == NULL) {
        return read_target(resolution_replay(thread, cell), target);
    }
    HANDLE_SCOPE(thread);
    Handle appendix = handle_new(thread, GC_NULL);
    CallTarget linked = {0};
    library_link_call_site(thread, pool, index, &linked, appendix);
    linked.checks_receiver = false;
    return read_target(resolution_settle(thread, pool, cell, keep_target(thread, pool, linked, appendix)), target);
}

static void *link_polymorphic(Thread *thread, Class *from, Class *named, MemberRef member) {
    HANDLE_SCOPE(thread);
    Handle appendix = handle_new(thread, GC_NULL);
    CallTarget linked = {0};
    library_link_polymorphic(thread, from, named, member.name, member.descriptor, &linked, appendix);
    linked.checks_receiver = true;
    return keep_target(thread, from, linked, appendix);
}

/* A Method, or a tagged CallTarget for a signature-polymorphic one. */
static void *resolve_reference(Thread *thread, Class *from, uint16_t index, Class *named) {
    void *_Atomic *cell = &from->resolved[index];
    if (*cell != NULL) {
        return *cell;
    }
    if (class_is_interface(named) != (constant_tag(from->file, index) == CONSTANT_INTERFACE_METHODREF)) {
        if (thread != NULL) {
            char *name = class_external_name(named);
            throw_new(thread, "java/lang/IncompatibleClassChangeError",
                      class_is_interface(named) ? "Found interface %s, but class was expected"
                                                : "Found class %s, but interface was expected",
                      name);
            free(name);
        }
        return NULL;
    }
    MemberRef member = constant_member(from->file, index);
    void *result = resolve_method_by_name(thread, class_of_pool(from), named, member.name, member.descriptor);
    if (result != NULL && result == find_polymorphic(named, member.name)) {
        result = thread == NULL ? NULL : link_polymorphic(thread, from, named, member);
    }
    return result == NULL ? NULL : resolution_settle(thread, from, cell, result);
}

static bool target_of(Thread *thread, Method *method, uint32_t bci, CallTarget *target) {
    const uint8_t *instruction = method_body(method)->code->bytes + bci;
    Opcode opcode = instruction[0];
    uint16_t index = read_u2(instruction + 1);
    if (opcode == OP_INVOKEDYNAMIC) {
        return link_dynamic(thread, method, bci, index, target);
    }
    Class *from = method->body->pool, *caller = method->holder;
    Class *named = resolution_of_class(thread, from, constant_operand(from->file, index, 0));
    Method *resolved = named == NULL ? NULL : resolve_reference(thread, from, index, named);
    if (resolved == NULL) {
        return false;
    }
    bool is_linked = (uintptr_t)resolved & RESOLUTION_IS_CALL_TARGET;
    bool is_static = !is_linked && method_is_static(resolved);
    if (is_static != (opcode == OP_INVOKESTATIC)) {
        MemberRef member = constant_member(from->file, index);
        const char *format = !is_static                   ? "Expected static method '%s'"
                             : opcode == OP_INVOKEVIRTUAL ? "Expecting non-static method '%s'"
                                                          : "Expected instance not static method '%s'";
        return refuse(thread, "java/lang/IncompatibleClassChangeError", format, named, member.name, member.descriptor);
    }
    if (is_linked) {
        return read_target(resolved, target);
    }
    *target = (CallTarget){.method = resolved, .checks_receiver = !is_static};
    if (opcode == OP_INVOKESPECIAL) {
        target->method = method_select_special(thread, caller, named, resolved);
        target->required_interface = class_is_interface(caller) && resolved->name->text[0] != '<' ? caller : NULL;
    } else if (!is_static) {
        target->dispatches = resolved->dispatch_index != METHOD_NO_INDEX &&
                             !((resolved->access_flags | resolved->holder->access_flags) & ACC_FINAL);
        target->required_interface = opcode == OP_INVOKEINTERFACE ? named : NULL;
        if (opcode == OP_INVOKEVIRTUAL && class_is_interface(resolved->holder)) {
            target->method = method_through_class(resolved);
        }
    }
    return target->method != NULL;
}

bool resolve_call(Thread *thread, Method *method, uint32_t bci, CallTarget *target) {
    return target_of(thread, method, bci, target);
}

bool peek_call(Method *method, uint32_t bci, CallTarget *target) {
    return target_of(NULL, method, bci, target);
}
