/* Links invokedynamic, signature-polymorphic calls and the constants of java.lang.invoke, by asking the library. */
#include "jdk-stubs/classes/classes.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/reflect/box.h"
#include "vm/link/access.h"

MethodKind library_primitive_kind(const Symbol *name) {
#define X(text, kind)           \
    if (name == SYMBOL(text)) { \
        return kind;            \
    }
    JDK_HANDLE_PRIMITIVES(X)
#undef X
    return METHOD_JNI;
}

/* These classes initialise each other in a circle, which works only when entered here, and by one thread at a time. */
static bool prepare_library(Thread *thread) {
    static const JdkClass order[] = {JDK_METHOD_HANDLE, JDK_MEMBER_NAME, JDK_HANDLE_NATIVES};
    for (size_t index = 0; index < COUNT_OF(order); index++) {
        Class *class = jdk_class(thread, order[index]);
        if (class == NULL || !class_initialize(thread, class)) {
            return false;
        }
    }
    return true;
}

/* The functions that return a Handle do nothing while an exception is pending, so callers check once, at the end. */
#define UNLESS_FAILED(thread, expression) handle_new(thread, thread_has_exception(thread) ? GC_NULL : (expression))

static Handle mirror_handle(Thread *thread, Class *class) {
    return UNLESS_FAILED(thread, class_mirror(thread, class));
}

static Handle name_handle(Thread *thread, const Symbol *name) {
    return UNLESS_FAILED(thread, string_intern_utf8(thread, name->text, name->length));
}

static void check_type_access(Thread *thread, Class *from, Class *type) {
    if (!thread_has_exception(thread) && !class_is_primitive(class_element(type))) {
        access_check_class(thread, class_of_pool(from), type);
    }
}

/* A MethodType for a method descriptor, and a Class for a field descriptor. */
static Handle type_handle(Thread *thread, Class *from, const Symbol *descriptor) {
    if (descriptor->text[0] != '(') {
        return UNLESS_FAILED(thread, mirror_of_type(thread, from, descriptor->text, descriptor->length));
    }
    Class *result = NULL;
    Handle parameters = UNLESS_FAILED(thread, mirror_parameter_types(thread, from, descriptor, &result));
    for (int32_t index = 0; !thread_has_exception(thread) && index < array_length(handle_get(parameters)); index++) {
        check_type_access(thread, from, class_of_mirror(array_get_ref(thread, handle_get(parameters), index)));
    }
    check_type_access(thread, from, result);
    Handle result_mirror = mirror_handle(thread, result);
    return UNLESS_FAILED(thread, JDK_CALL(thread, JDK_FIND_METHOD_TYPE, result_mirror, parameters).ref);
}

static GcRef constant_object(Thread *thread, Class *from, uint16_t index) {
    static const BasicType number_types[] = {[CONSTANT_INTEGER] = TYPE_INT,
                                             [CONSTANT_FLOAT] = TYPE_FLOAT,
                                             [CONSTANT_LONG] = TYPE_LONG,
                                             [CONSTANT_DOUBLE] = TYPE_DOUBLE};
    ConstantTag tag = constant_tag(from->file, index);
    if (tag <= CONSTANT_DOUBLE) {
        return box_new(thread, number_types[tag], slot_long((int64_t)constant_bits(from->file, index)));
    }
    GcSlot *root = resolve_constant(thread, from, index);
    return root == NULL ? GC_NULL : gc_load(&thread->gc, root);
}

/* What the library needs to call a bootstrap method. */
typedef struct {
    Handle caller, method, name, type, arguments;
} Bootstrap;

static bool prepare_bootstrap(Thread *thread, Class *from, uint16_t index, Bootstrap *bootstrap) {
    if (!exception_check_stack(thread) || !prepare_library(thread)) { /* constants may depend on themselves */
        return false;
    }
    DynamicRef dynamic = constant_dynamic(from->file, index);
    const BootstrapMethod *method = &from->file->bootstrap_methods[dynamic.bootstrap_index];
    int32_t count = index_list_count(method->arguments);
    bootstrap->caller = mirror_handle(thread, from);
    bootstrap->method = UNLESS_FAILED(thread, constant_object(thread, from, method->method_handle_index));
    bootstrap->name = name_handle(thread, dynamic.name);
    bootstrap->type = type_handle(thread, from, dynamic.descriptor);
    if (dynamic.descriptor->text[0] != '(' && !thread_has_exception(thread)) {
        check_type_access(thread, from, class_of_mirror(handle_get(bootstrap->type)));
    }
    bootstrap->arguments = UNLESS_FAILED(thread, count == 0 ? GC_NULL : jdk_new_array(thread, JDK_OBJECT, count));
    for (int32_t position = 0; position < count && !thread_has_exception(thread); position++) {
        jdk_store_element(thread, bootstrap->arguments, position,
                          constant_object(thread, from, index_list_at(method->arguments, (uint32_t)position)));
    }
    if (count == 1 && !thread_has_exception(thread)) {
        /* The library has quicker paths for an argument that comes alone, where it can tell that from a list. */
        GcRef only = array_get_ref(thread, handle_get(bootstrap->arguments), 0);
        if (!gc_ref_is_null(only) && !class_is_array(class_of(only))) {
            handle_set(bootstrap->arguments, only);
        }
    }
    if (thread_has_exception(thread) && !exception_is(thread, "java/lang/Error")) {
        throw_wrapping(thread, "java/lang/BootstrapMethodError", NULL); /* as the library does once it has the call */
    }
    return !thread_has_exception(thread);
}

/* The library answers with the MemberName of an adapter, and puts the adapter's last argument in `box`. */
static bool accept_adapter(Thread *thread, Class *from, GcRef member, Handle box, CallTarget *target, Handle appendix) {
    if (thread_has_exception(thread)) {
        return false;
    }
    class_keep_object(thread, from, member);
    target->method = JDK_GET(Method *, member, member_target);
    handle_set(appendix, array_get_ref(thread, handle_get(box), 0));
    return class_initialize(thread, target->method->holder);
}

bool library_link_call_site(Thread *thread, Class *from, uint16_t index, CallTarget *target, Handle appendix) {
    HANDLE_SCOPE(thread);
    Bootstrap site;
    if (!prepare_bootstrap(thread, from, index, &site)) {
        return false;
    }
    Handle box = handle_new(thread, jdk_new_array(thread, JDK_OBJECT, 1));
    Handle member =
        UNLESS_FAILED(thread, JDK_CALL(thread, JDK_LINK_CALL_SITE, RELEASE_BOOTSTRAP_CALLER(site.caller, index),
                                       site.method, site.name, site.type, site.arguments, box)
                                  .ref);
    return accept_adapter(thread, from, handle_get(member), box, target, appendix);
}

bool library_link_polymorphic(Thread *thread, Class *from, Class *named, const Symbol *name, const Symbol *descriptor,
                              CallTarget *target, Handle appendix) {
    HANDLE_SCOPE(thread);
    prepare_library(thread);
    Handle type = type_handle(thread, from, descriptor);
    Handle caller = mirror_handle(thread, from), owner = mirror_handle(thread, named), text = name_handle(thread, name);
    Handle box = UNLESS_FAILED(thread, jdk_new_array(thread, JDK_OBJECT, 1));
    Handle member = UNLESS_FAILED(
        thread, JDK_CALL(thread, JDK_LINK_METHOD, caller, REF_INVOKE_VIRTUAL, owner, text, type, box).ref);
    return accept_adapter(thread, from, handle_get(member), box, target, appendix);
}

/* A Methodref must name a class, and an InterfaceMethodref an interface. */
static void check_reference_tag(Thread *thread, const Class *named, ConstantTag tag, MemberRef member) {
    if (tag != CONSTANT_FIELDREF && class_is_interface(named) != (tag == CONSTANT_INTERFACE_METHODREF)) {
        char *name = class_external_name(named);
        throw_new(thread, "java/lang/IncompatibleClassChangeError",
                  "Inconsistent constant pool data in classfile: method %s.%s%s must be a CONSTANT_%sMethodRef", name,
                  member.name->text, member.descriptor->text, class_is_interface(named) ? "Interface" : "");
        free(name);
    }
}

static Handle method_handle_constant(Thread *thread, Class *from, uint16_t index) {
    MethodHandleRef handle = constant_method_handle(from->file, index);
    MemberRef member = constant_member(from->file, handle.reference_index);
    Class *named = resolve_class(thread, from, member.class_index);
    if (named != NULL) {
        check_reference_tag(thread, named, constant_tag(from->file, handle.reference_index), member);
    }
    /* A missing member is reported before anything that is wrong with its type (JVMS 5.4.3.5). */
    if (!thread_has_exception(thread) && handle.kind <= REF_PUT_STATIC) {
        resolve_field_by_name(thread, NULL, named, member.name, member.descriptor);
    } else if (!thread_has_exception(thread)) {
        resolve_method_by_name(thread, NULL, named, member.name, member.descriptor);
    }
    Handle type = type_handle(thread, from, member.descriptor);
    Handle caller = mirror_handle(thread, from), owner = mirror_handle(thread, named),
           name = name_handle(thread, member.name);
    return UNLESS_FAILED(thread,
                         JDK_CALL(thread, JDK_LINK_HANDLE_CONSTANT, caller, (int)handle.kind, owner, name, type).ref);
}

static Handle dynamic_constant(Thread *thread, Class *from, uint16_t index) {
    Bootstrap constant = {0};
    prepare_bootstrap(thread, from, index, &constant);
    return UNLESS_FAILED(thread,
                         JDK_CALL(thread, JDK_LINK_DYNAMIC_CONSTANT, RELEASE_BOOTSTRAP_CALLER(constant.caller, index),
                                  constant.method, constant.name, constant.type, constant.arguments)
                             .ref);
}

GcRef library_link_constant(Thread *thread, Class *from, uint16_t index) {
    HANDLE_SCOPE(thread);
    if (!prepare_library(thread)) {
        return GC_NULL;
    }
    ConstantTag tag = constant_tag(from->file, index);
    Handle value = tag == CONSTANT_METHOD_TYPE     ? type_handle(thread, from, constant_method_type(from->file, index))
                   : tag == CONSTANT_METHOD_HANDLE ? method_handle_constant(thread, from, index)
                                                   : dynamic_constant(thread, from, index);
    return thread_has_exception(thread) ? GC_NULL : handle_get(value);
}
