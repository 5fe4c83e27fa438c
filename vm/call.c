/* Turns C arguments into a Java call. */
#include "vm/call.h"

#include "vm/exception.h"
#include "vm/object/object.h"
#include "vm/thread/handle.h"

#include <stdarg.h>

/* `receiver` is null where the list supplies it, or there is none. */
static Slot call_with_list(Thread *thread, Method *method, const Handle *receiver, va_list *list) {
    if (method_is_static(method) && !class_initialize(thread, method->holder)) {
        return SLOT_VOID;
    }
    Slot arguments[method->argument_slots + 1];
    Slot *next = arguments;
    if (!method_is_static(method)) {
        GcRef object = handle_get(receiver != NULL ? *receiver : va_arg(*list, Handle));
        if (gc_ref_is_null(object)) {
            throw_null_pointer(thread);
            return SLOT_VOID;
        }
        if ((method = method_select(thread, method, class_of(object))) == NULL) {
            return SLOT_VOID;
        }
        *next++ = slot_ref(object);
    }
    for (DescriptorIterator each = descriptor_iterate(method->descriptor->text); descriptor_next(&each);) {
        if (each.type == TYPE_REFERENCE) {
            next->ref = handle_get(va_arg(*list, Handle));
        } else if (each.type == TYPE_LONG) {
            next->j = va_arg(*list, int64_t);
        } else if (each.type == TYPE_DOUBLE) {
            next->d = va_arg(*list, double);
        } else if (each.type == TYPE_FLOAT) {
            next->f = (float)va_arg(*list, double);
        } else {
            *next = slot_int(va_arg(*list, int));
        }
        next += basic_types[each.type].slots;
    }
    Slot result = call_method(thread, method, arguments);
    return thread_has_exception(thread) ? SLOT_VOID : result;
}

Slot call_java(Thread *thread, Method *method, ...) {
    va_list list;
    va_start(list, method);
    Slot result = call_with_list(thread, method, NULL, &list);
    va_end(list);
    return result;
}

static Method *required(Thread *thread, Method *method, const Class *class, const char *name, const char *descriptor) {
    if (method == NULL) {
        throw_new(thread, "java/lang/NoSuchMethodError", "%s.%s%s", class->name->text, name, descriptor);
    }
    return method;
}

Slot call_named(Thread *thread, Class *class, const char *name, const char *descriptor, ...) {
    Method *method =
        required(thread, class_find_method(class, symbol_of(name), symbol_of(descriptor)), class, name, descriptor);
    if (method == NULL) {
        return SLOT_VOID;
    }
    va_list list;
    va_start(list, descriptor);
    Slot result = call_with_list(thread, method, NULL, &list);
    va_end(list);
    return result;
}

GcRef call_constructor(Thread *thread, Class *class, const char *descriptor, ...) {
    HANDLE_SCOPE(thread);
    Method *constructor = required(thread, class_declared_method(class, SYMBOL("<init>"), symbol_of(descriptor)), class,
                                   "<init>", descriptor);
    Handle object = handle_new(thread, constructor == NULL ? GC_NULL : object_instantiate(thread, class));
    if (handle_is_null(object)) {
        return GC_NULL;
    }
    va_list list;
    va_start(list, descriptor);
    call_with_list(thread, constructor, &object, &list);
    va_end(list);
    return thread_has_exception(thread) ? GC_NULL : handle_get(object);
}
