/* The calls that all method handles compile down to. Each finds a target from its arguments and runs that instead.
 */
#include "base/lock.h"
#include "vm/call.h"
#include "vm/class/build.h"
#include "vm/exception.h"
#include "vm/library.h"
#include "vm/load/class_group.h"
#include "vm/object/object.h"

#include <stdlib.h>

enum { PRIMITIVE_KIND_COUNT = METHOD_LINK_TO_NATIVE - METHOD_INVOKE_BASIC + 1 };

static HashMap primitives[PRIMITIVE_KIND_COUNT];

static char *append_erased(char *end, BasicType type) {
    if (type == TYPE_REFERENCE) {
        return __builtin_stpcpy(end, "Ljava/lang/Object;");
    }
    *end = type >= TYPE_BOOLEAN && type <= TYPE_INT ? 'I' : basic_types[type].letter;
    return end + 1;
}

static const Symbol *erase(const Symbol *descriptor) {
    char *text = memory_allocate((descriptor_argument_count(descriptor->text) + 2) * sizeof "Ljava/lang/Object;");
    char *end = text;
    *end++ = '(';
    DescriptorIterator each = descriptor_iterate(descriptor->text);
    while (descriptor_next(&each)) {
        end = append_erased(end, each.type);
    }
    *end++ = ')';
    end = append_erased(end, each.type);
    const Symbol *erased = symbol_intern(text, (size_t)(end - text));
    free(text);
    return erased;
}

static const Method *declaration_of(MethodKind kind) {
    const Method *method = library.method_handle->methods;
    while (library_primitive_kind(method->name) != kind) {
        method++;
    }
    return method;
}

Method *method_handle_primitive(MethodKind kind, const Symbol *descriptor) {
    descriptor = erase(descriptor);
    lock_take(&class_lock, LOCK_CLASSES);
    HashMap *known = &primitives[kind - METHOD_INVOKE_BASIC];
    Method *primitive = hash_map_get(known, descriptor);
    if (primitive == NULL) {
        const Method *declared = declaration_of(kind);
        primitive = ARENA_NEW(&declared->holder->arena, Method, 1);
        method_initialize(primitive, declared->holder, declared->name, descriptor,
                          (declared->access_flags & ~ACC_VARARGS) | ACC_SYNTHETIC, kind);
        primitive->flags = METHOD_IS_HIDDEN;
        hash_map_put(known, descriptor, primitive);
    }
    pthread_mutex_unlock(&class_lock);
    return primitive;
}

Method *method_handle_target(Thread *thread, Method *primitive, const Slot *arguments) {
    MethodKind kind = primitive->kind;
    if (method_kind_has_receiver(kind) && gc_ref_is_null(arguments[0].ref)) {
        throw_null_pointer(thread);
        return NULL;
    }
    GcRef member =
        kind == METHOD_INVOKE_BASIC
            ? object_get_ref(thread, object_get_ref(thread, arguments[0].ref, library.handle_form), library.form_entry)
            : arguments[primitive->argument_slots - 1].ref;
    Method *target = OBJECT_GET(Method *, member, library_target_offset(kind));
    bool dispatches = kind == METHOD_LINK_TO_VIRTUAL || kind == METHOD_LINK_TO_INTERFACE;
    return dispatches ? method_select(thread, target, class_of(arguments[0].ref)) : target;
}

Slot method_enter_handle_primitive(Thread *thread, Method *primitive, Slot *arguments) {
    Method *target = method_handle_target(thread, primitive, arguments);
    return target == NULL ? SLOT_VOID : call_on_behalf(thread, target, arguments);
}
