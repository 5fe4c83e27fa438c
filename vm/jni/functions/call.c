/* JNI functions that call methods and constructors. All 93 of them end in `call`.
 * Invariant: no safepoint lies between resolving the arguments and entering the method. */
#include "vm/call.h"
#include "vm/class/finals.h"
#include "vm/jni/functions/functions.h"
#include "vm/jni/native_call.h"
#include "vm/library.h"

#include <stdlib.h>

typedef enum { CALL_VIRTUAL, CALL_EXACT, CALL_STATIC, CALL_NEW } CallKind;

/* One of the two is null. */
typedef struct {
    va_list *list;
    const jvalue *array;
} Arguments;

static jvalue next_value(Arguments *arguments, BasicType type) {
    if (arguments->list == NULL) {
        return *arguments->array++;
    }
    switch (type) {
    case TYPE_LONG:
        return (jvalue){.j = va_arg(*arguments->list, jlong)};
    case TYPE_FLOAT:
        return (jvalue){.f = (float)va_arg(*arguments->list, double)};
    case TYPE_DOUBLE:
        return (jvalue){.d = va_arg(*arguments->list, double)};
    case TYPE_REFERENCE:
        return (jvalue){.l = va_arg(*arguments->list, jobject)};
    default:
        return (jvalue){.i = va_arg(*arguments->list, jint)};
    }
}

static Slot slot_of_value(Thread *thread, jvalue value, BasicType type) {
    switch (type) {
    case TYPE_BOOLEAN:
        return slot_int(value.z != 0);
    case TYPE_BYTE:
        return slot_int(value.b);
    case TYPE_CHAR:
        return slot_int(value.c);
    case TYPE_SHORT:
        return slot_int(value.s);
    case TYPE_REFERENCE:
        return slot_ref(jni_resolve(thread, value.l));
    default:
        return slot_long(value.j);
    }
}

static Slot invoke(Thread *thread, Method *method, GcRef receiver, Arguments *arguments) {
    Slot slots[method->argument_slots + 1];
    Slot *slot = slots;
    if (!method_is_static(method)) {
        *slot++ = slot_ref(receiver);
    }
    for (DescriptorIterator each = descriptor_iterate(method->descriptor->text); descriptor_next(&each);) {
        *slot++ = slot_of_value(thread, next_value(arguments, each.type), each.type);
        if (basic_types[each.type].slots == 2) {
            *slot++ = SLOT_VOID;
        }
    }
    return call_method(thread, method, slots);
}

GcRef jni_instantiate(Thread *thread, Class *class) {
    bool is_concrete =
        !(class->access_flags & (ACC_ABSTRACT | ACC_INTERFACE)) && !class_is_array(class) && !class_is_primitive(class);
    if (is_concrete && class != library.class) {
        return object_instantiate(thread, class);
    }
    char *name = class_external_name(class);
    throw_new(thread, is_concrete ? "java/lang/IllegalAccessException" : "java/lang/InstantiationException", "%s",
              name);
    free(name);
    return GC_NULL;
}

static Slot construct(Thread *thread, Class *class, Method *constructor, Arguments *arguments) {
    HANDLE_SCOPE(thread);
    Handle object = handle_new(thread, jni_instantiate(thread, class));
    if (!handle_is_null(object)) {
        invoke(thread, constructor, handle_get(object), arguments);
    }
    return slot_ref(handle_get(object));
}

static Slot dispatch(Thread *thread, CallKind kind, jobject target, Method *method, Arguments *arguments) {
    if (kind == CALL_NEW) {
        return construct(thread, jni_class(thread, target), method, arguments);
    }
    if (method_is_static(method)) {
        return class_initialize(thread, method->holder) ? invoke(thread, method, GC_NULL, arguments) : SLOT_VOID;
    }
    GcRef receiver = jni_resolve(thread, target);
    if (gc_ref_is_null(receiver)) {
        throw_without_message(thread, "java/lang/NullPointerException");
        return SLOT_VOID;
    }
    method = kind == CALL_VIRTUAL ? method_select(thread, method, class_of(receiver)) : method;
    return method != NULL ? invoke(thread, method, receiver, arguments) : SLOT_VOID;
}

/* A reference comes back as a local reference, in `j`. */
static Slot call(JNIEnv *env, CallKind kind, jobject target, jmethodID id, Arguments arguments) {
    JNI_ENTER_JAVA(env);
    Method *method = (Method *)id;
    Slot result = dispatch(thread, kind, target, method, &arguments);
    if (thread_has_exception(thread)) {
        return SLOT_VOID;
    }
    if (kind == CALL_NEW || method->return_type == TYPE_REFERENCE) {
        return slot_long((intptr_t)jni_new_local(thread, result.ref));
    }
    return result;
}

static Slot call_with_list(JNIEnv *env, CallKind kind, jobject target, jmethodID method, va_list list) {
    va_list copy;
    va_copy(copy, list);
    Slot result = call(env, kind, target, method, (Arguments){.list = &copy});
    va_end(copy);
    return result;
}

/* The three ways to pass arguments. `...` are the parameters between the JNIEnv and the method. */
#define CALL_FORMS(Function, kind, CType, member, ...)                                          \
    static CType Function(JNIEnv *env, __VA_ARGS__, jmethodID method, ...) {                    \
        va_list list;                                                                           \
        va_start(list, method);                                                                 \
        Slot result = call_with_list(env, kind, target, method, list);                          \
        va_end(list);                                                                           \
        return (CType)result.member;                                                            \
    }                                                                                           \
    static CType Function##V(JNIEnv *env, __VA_ARGS__, jmethodID method, va_list list) {        \
        return (CType)call_with_list(env, kind, target, method, list).member;                   \
    }                                                                                           \
    static CType Function##A(JNIEnv *env, __VA_ARGS__, jmethodID method, const jvalue *array) { \
        return (CType)call(env, kind, target, method, (Arguments){.array = array}).member;      \
    }

#define RESULT_TYPES(X) JNI_PRIMITIVE_TYPES(X) X(Object, jobject, TYPE_REFERENCE, j) X(Void, void, TYPE_VOID, j)

#define X(Name, CType, type, member)                                                                         \
    CALL_FORMS(Call##Name##Method, CALL_VIRTUAL, CType, member, jobject target)                              \
    CALL_FORMS(CallNonvirtual##Name##Method, CALL_EXACT, CType, member, jobject target, UNUSED jclass class) \
    CALL_FORMS(CallStatic##Name##Method, CALL_STATIC, CType, member, jclass target)
RESULT_TYPES(X)
#undef X
CALL_FORMS(NewObject, CALL_NEW, jobject, j, jclass target)

static jobject alloc_object(JNIEnv *env, jclass class) {
    JNI_ENTER_JAVA(env);
    finals_expose_all(thread, jni_class(thread, class));
    return jni_new_local(thread, jni_instantiate(thread, jni_class(thread, class)));
}

#define ADD_FORMS(Function)           \
    table->Function = Function;       \
    table->Function##V = Function##V; \
    table->Function##A = Function##A;

void jni_add_call_functions(JniTable *table) {
#define X(Name, ...) \
    ADD_FORMS(Call##Name##Method) ADD_FORMS(CallNonvirtual##Name##Method) ADD_FORMS(CallStatic##Name##Method)
    RESULT_TYPES(X)
#undef X
    ADD_FORMS(NewObject)
    table->AllocObject = alloc_object;
}
