/* The natives of MethodHandleNatives, most of which resolve and describe MemberNames. */
#include "jdk-stubs/invoke/member_name.h"

#include "base/vector.h"
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/classes/classes.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/reflect/box.h"
#include "jdk-stubs/reflect/members.h"
#include "vm/class/finals.h"
#include "vm/class/hierarchy.h"
#include "vm/frame/frame.h"
#include "vm/link/access.h"

/* MemberName.flags, above the modifiers. */
enum {
    MEMBER_IS_METHOD = 1 << 16,
    MEMBER_IS_CONSTRUCTOR = 1 << 17,
    MEMBER_IS_FIELD = 1 << 18,
    MEMBER_IS_CALLER_SENSITIVE = 1 << 20,
    MEMBER_IS_TRUSTED_FINAL = 1 << 21,
    MEMBER_KIND_SHIFT = 24,
    MEMBER_KIND_MASK = 0xf,
};

/* The lookup mode that reaches public members of exported packages alone, and so needs no loader constraints. */
enum { LOOKUP_UNCONDITIONAL = 0x20 };

static bool set_target(Thread *thread, Handle member, Class *class, void *target, int32_t flags,
                       MethodHandleKind kind) {
    if (!JDK_STORE(thread, member, member_class, class_mirror(thread, class))) {
        return false;
    }
    JDK_SET(int32_t, thread, handle_get(member), member_flags, flags | (int32_t)kind << MEMBER_KIND_SHIFT);
    JDK_SET(void *, thread, handle_get(member), member_target, target);
    return true;
}

/* `named` is the class through which the method is called. The kind tells the library which linkTo to use. */
static bool set_method(Thread *thread, Handle member, Method *method, Class *named, bool may_dispatch) {
    int32_t flags = method->access_flags & REFLECT_METHOD_MODIFIERS;
    flags |= method->name == SYMBOL("<init>") ? MEMBER_IS_CONSTRUCTOR : MEMBER_IS_METHOD;
    flags |= method->flags & METHOD_IS_CALLER_SENSITIVE ? MEMBER_IS_CALLER_SENSITIVE : 0;
    if (method_is_static(method)) {
        return set_target(thread, member, method->holder, method, flags, REF_INVOKE_STATIC);
    }
    bool is_final = (method->access_flags | method->holder->access_flags) & ACC_FINAL;
    if (!may_dispatch || is_final || (method->access_flags & ACC_PRIVATE) || (flags & MEMBER_IS_CONSTRUCTOR)) {
        return set_target(thread, member, method->holder, method, flags, REF_INVOKE_SPECIAL);
    }
    if (!class_is_interface(method->holder)) {
        return set_target(thread, member, method->holder, method, flags, REF_INVOKE_VIRTUAL);
    }
    if (!class_is_interface(named)) {
        return set_target(thread, member, named, method_through_class(method), flags, REF_INVOKE_VIRTUAL);
    }
    /* Where an interface repeats a method of Object, as Comparator does with equals, the call counts as Object's. */
    Method *of_object = class_declared_method(library.object, method->name, method->descriptor);
    return of_object != NULL && (of_object->access_flags & ACC_PUBLIC)
               ? set_target(thread, member, library.object, of_object, flags, REF_INVOKE_VIRTUAL)
               : set_target(thread, member, method->holder, method, flags, REF_INVOKE_INTERFACE);
}

bool member_name_set_method(Thread *thread, Handle member, Method *method) {
    return set_method(thread, member, method, method->holder, false);
}

static bool set_field(Thread *thread, Handle member, Field *field, bool is_setter) {
    int32_t flags = (field->access_flags & REFLECT_FIELD_MODIFIERS) | MEMBER_IS_FIELD;
    flags |= reflect_is_trusted_final(field) ? MEMBER_IS_TRUSTED_FINAL : 0;
    MethodHandleKind kind = field->access_flags & ACC_STATIC ? (is_setter ? REF_PUT_STATIC : REF_GET_STATIC)
                                                             : (is_setter ? REF_PUT_FIELD : REF_GET_FIELD);
    return set_target(thread, member, field->holder, field, flags, kind);
}

static bool is_signature_polymorphic(const Method *method) {
    return (method->holder == library.method_handle || method->holder == library.var_handle) &&
           (method->access_flags & (ACC_NATIVE | ACC_VARARGS)) == (ACC_NATIVE | ACC_VARARGS) &&
           !method_is_handle_primitive(method);
}

/* init(MemberName, Object): from a Field, a Method or a Constructor. */
static Slot init_from_reflection(Thread *thread, Slot *arguments) {
    Handle member = builtin_handle(arguments, 0);
    if (class_of(arguments[1].ref) == jdk_classes[JDK_FIELD]) {
        set_field(thread, member, reflect_field_of(thread, arguments[1].ref), false);
        return SLOT_VOID;
    }
    Method *method = reflect_method_of(thread, arguments[1].ref);
    if (!is_signature_polymorphic(method)) { /* which has no one type; the library sees that nothing was filled in */
        set_method(thread, member, method, method->holder, true);
    }
    return SLOT_VOID;
}

/* Fills in a name and a type that are missing. The library parses a type that is a descriptor. */
static Slot expand(Thread *thread, Slot *arguments) {
    Handle member = builtin_handle(arguments, 0);
    void *target = JDK_GET(void *, handle_get(member), member_target);
    if (target == NULL) {
        throw_new(thread, "java/lang/InternalError", "nothing to expand");
        return SLOT_VOID;
    }
    bool is_field = JDK_GET(int32_t, handle_get(member), member_flags) & MEMBER_IS_FIELD;
    const Symbol *name = is_field ? ((Field *)target)->name : ((Method *)target)->name;
    const Symbol *type = is_field ? ((Field *)target)->descriptor : ((Method *)target)->descriptor;
    if (gc_ref_is_null(JDK_GET_REF(thread, handle_get(member), member_name))) {
        JDK_STORE(thread, member, member_name, string_intern_utf8(thread, name->text, name->length));
    }
    if (!thread_has_exception(thread) && gc_ref_is_null(JDK_GET_REF(thread, handle_get(member), member_type))) {
        JDK_STORE(thread, member, member_type,
                  is_field ? mirror_of_type(thread, ((Field *)target)->holder, type->text, type->length)
                           : string_from_utf8(thread, type->text, type->length));
    }
    return SLOT_VOID;
}

typedef VECTOR(char) Text;

static void append_type(Text *text, GcRef mirror) {
    const Class *class = class_of_mirror(mirror);
    if (class_is_primitive(class)) {
        VECTOR_PUSH(text, basic_types[class->primitive_type].letter);
        return;
    }
    if (!class_is_array(class)) {
        VECTOR_PUSH(text, 'L');
    }
    for (uint32_t index = 0; index < class->name->length; index++) {
        VECTOR_PUSH(text, class->name->text[index]);
    }
    if (!class_is_array(class)) {
        VECTOR_PUSH(text, ';');
    }
}

const Symbol *member_type_descriptor(Thread *thread, SymbolHolder *names, GcRef type) {
    if (class_of(type) == library.string) {
        return string_to_symbol(thread, names, type);
    }
    Text text = {0};
    if (class_of(type) != library.class) {
        GcRef parameters = JDK_GET_REF(thread, type, type_parameters);
        VECTOR_PUSH(&text, '(');
        for (int32_t index = 0; index < array_length(parameters); index++) {
            append_type(&text, array_get_ref(thread, parameters, index));
        }
        VECTOR_PUSH(&text, ')');
        type = JDK_GET_REF(thread, type, type_result);
    }
    append_type(&text, type);
    const Symbol *descriptor = symbol_hold(names, text.items, text.count);
    VECTOR_FREE(&text);
    return descriptor;
}

/* What the instruction of this kind would check. */
static bool check_kind(Thread *thread, const Method *method, const Class *named, MethodHandleKind kind) {
    bool wants_interface = kind == REF_INVOKE_INTERFACE;
    char *name = NULL;
    if ((wants_interface || kind == REF_INVOKE_VIRTUAL) && class_is_interface(named) != wants_interface) {
        name = class_external_name(named);
        throw_new(thread, "java/lang/IncompatibleClassChangeError",
                  wants_interface ? "Found class %s, but interface was expected"
                                  : "Found interface %s, but class was expected",
                  name);
    } else if (method_is_static(method) != (kind == REF_INVOKE_STATIC)) {
        name = method_external_name(method);
        throw_new(thread, "java/lang/IncompatibleClassChangeError",
                  kind == REF_INVOKE_STATIC ? "Expected static method '%s'" : "Expecting non-static method '%s'", name);
    } else if (is_signature_polymorphic(method) || (method->name->text[0] == '<' && method->holder != named)) {
        name = method_external_name(method);
        throw_new(thread, "java/lang/NoSuchMethodError", "%s", name);
    }
    free(name);
    return name == NULL;
}

static bool is_or_implements_directly(const Class *class, const Class *interface) {
    for (uint32_t index = 0; index < class->interface_count; index++) {
        if (class->interfaces[index] == interface) {
            return true;
        }
    }
    return class == interface;
}

static bool inherits_default_methods(const Class *class) {
    for (uint32_t i = 0; i <= class->secondary_mask; i++) {
        const Class *super = secondary_class(class, i);
        if (super != NULL && class_is_interface(super) && class_declares_default_method(super)) {
            return true;
        }
    }
    return false;
}

/* What invokespecial would run. The verifier, which checks the instruction, never sees a method handle. */
static Method *select_special(Thread *thread, Class *caller, Class *named, Method *method) {
    if (class_is_interface(named) && !is_or_implements_directly(caller, named)) {
        char *name = method_external_name(method), *caller_name = class_external_name(caller);
        throw_new(thread, "java/lang/IncompatibleClassChangeError",
                  "Interface method reference: '%s', is in an indirect superinterface of %s", name, caller_name);
        free(name);
        free(caller_name);
        return NULL;
    }
    Method *selected = method_select_special(thread, caller, named, method);
    if (selected != NULL && selected->kind == METHOD_ABSTRACT) {
        char *name = method_external_name(selected);
        throw_new(thread, "java/lang/AbstractMethodError", "'%s'", name);
        free(name);
        return NULL;
    }
    /* Among default methods, HotSpot leaves it to the call to find that there is none to run, or more than one. */
    if (selected == NULL && class_is_interface(method->holder) && inherits_default_methods(named) &&
        exception_is(thread, "java/lang/IncompatibleClassChangeError")) {
        exception_take(thread);
        return method_through_class(method);
    }
    return selected;
}

static bool resolve_member(Thread *thread, Handle member, Class *caller, bool constrains_loaders) {
    GcRef object = handle_get(member);
    int32_t flags = JDK_GET(int32_t, object, member_flags);
    MethodHandleKind kind = flags >> MEMBER_KIND_SHIFT & MEMBER_KIND_MASK;
    Class *named = class_of_mirror(JDK_GET_REF(thread, object, member_class));
    SYMBOL_SCOPE(names);
    const Symbol *name = string_to_symbol(thread, &names, JDK_GET_REF(thread, object, member_name));
    const Symbol *descriptor = member_type_descriptor(thread, &names, JDK_GET_REF(thread, object, member_type));
    if (class_is_primitive(named) || name == SYMBOL("<clinit>")) {
        throw_new(thread, flags & MEMBER_IS_FIELD ? "java/lang/NoSuchFieldError" : "java/lang/NoSuchMethodError", "%s",
                  name->text);
        return false;
    }
    /* The library has checked access to `named`, by the lookup's rules. A public lookup's caller is just Object. */
    if (!class_link(thread, class_is_array(named) ? library.object : named)) {
        return false;
    }
    if (flags & MEMBER_IS_FIELD) {
        /* The library checks access to fields itself. */
        Field *field = resolve_field_by_name(thread, NULL, named, name, descriptor);
        return field != NULL && set_field(thread, member, field, kind == REF_PUT_FIELD || kind == REF_PUT_STATIC);
    }
    Method *method = resolve_method_by_name(thread, constrains_loaders ? caller : NULL, named, name, descriptor);
    if (method == NULL ||
        (caller != NULL && !constrains_loaders && !access_check_method(thread, caller, named, method)) ||
        !check_kind(thread, method, named, kind)) {
        return false;
    }
    if (kind == REF_INVOKE_SPECIAL && caller != NULL && !(flags & MEMBER_IS_CONSTRUCTOR)) {
        method = select_special(thread, caller, named, method);
    }
    return method != NULL &&
           set_method(thread, member, method, named, kind == REF_INVOKE_VIRTUAL || kind == REF_INVOKE_INTERFACE);
}

/* resolve(MemberName, Class caller, int lookupMode, boolean speculative) */
static Slot resolve(Thread *thread, Slot *arguments) {
    if (JDK_GET(void *, arguments[0].ref, member_target) != NULL) {
        return arguments[0];
    }
    Class *caller = gc_ref_is_null(arguments[1].ref) ? NULL : class_of_mirror(arguments[1].ref);
    if (resolve_member(thread, builtin_handle(arguments, 0), caller, arguments[2].i != LOOKUP_UNCONDITIONAL)) {
        return arguments[0];
    }
    if (arguments[3].i && exception_is(thread, "java/lang/LinkageError")) {
        exception_take(thread);
    }
    return slot_ref(GC_NULL);
}

static const Field *field_of(const Slot *arguments) {
    return JDK_GET(Field *, arguments[0].ref, member_target);
}

static Slot instance_field_offset(Thread *thread, Slot *arguments) {
    if ((JDK_GET(int32_t, arguments[0].ref, member_flags) >> MEMBER_KIND_SHIFT & MEMBER_KIND_MASK) == REF_PUT_FIELD) {
        finals_expose(thread, field_of(arguments));
    }
    return slot_long(field_of(arguments)->offset);
}

static Slot static_field_offset(UNUSED Thread *thread, Slot *arguments) {
    return slot_long(UNSAFE_STATIC_OFFSET + (int64_t)field_of(arguments)->address);
}

static Slot static_field_base(Thread *thread, Slot *arguments) {
    return slot_ref(class_mirror(thread, field_of(arguments)->holder));
}

/* Compiled code reads a mutable site's target at every call, so there is nothing to invalidate. */
static Slot set_call_site_target(Thread *thread, Slot *arguments) {
    JDK_SET_REF(thread, arguments[0].ref, call_site_target, arguments[1].ref);
    atomic_thread_fence(memory_order_seq_cst);
    return SLOT_VOID;
}

/* getMemberVMInfo, which only the library's assertions call: a dispatch index or an offset, and the target. */
static Slot describe_for_assertions(Thread *thread, Slot *arguments) {
    int32_t flags = JDK_GET(int32_t, arguments[0].ref, member_flags);
    MethodHandleKind kind = flags >> MEMBER_KIND_SHIFT & MEMBER_KIND_MASK;
    int64_t index = -1;
    if (flags & MEMBER_IS_FIELD) {
        index = (flags & ACC_STATIC ? static_field_offset : instance_field_offset)(thread, arguments).j;
    } else if (kind == REF_INVOKE_VIRTUAL || kind == REF_INVOKE_INTERFACE) {
        index = MAX(JDK_GET(Method *, arguments[0].ref, member_target)->dispatch_index, 0);
    }
    Handle info = handle_new(thread, jdk_new_array(thread, JDK_OBJECT, 2));
    if (!handle_is_null(info) && jdk_store_element(thread, info, 0, box_new(thread, TYPE_LONG, slot_long(index)))) {
        jdk_store_element(thread, info, 1,
                          flags & MEMBER_IS_FIELD ? JDK_GET_REF(thread, arguments[0].ref, member_class)
                                                  : arguments[0].ref);
    }
    return slot_ref(handle_get(info));
}

/* Bytecode never calls the declared methods: it links to an adapter instead. */
static Slot refuse_reflective_invoke(Thread *thread, UNUSED Slot *arguments) {
    StackWalk walk = stack_walk(thread);
    GUARANTEE(stack_walk_next(&walk));
    throw_new(thread, "java/lang/UnsupportedOperationException", "MethodHandle.%s cannot be invoked reflectively",
              walk.frame.method->name->text);
    return SLOT_VOID;
}

#define NATIVES "java/lang/invoke/MethodHandleNatives"

const BuiltinEntry member_name_builtins[] = {
    {NATIVES, "registerNatives", NULL, builtin_nothing},
    {NATIVES, "init", NULL, init_from_reflection},
    {NATIVES, "expand", NULL, expand},
    {NATIVES, "resolve", NULL, resolve},
    {NATIVES, "objectFieldOffset", NULL, instance_field_offset},
    {NATIVES, "staticFieldOffset", NULL, static_field_offset},
    {NATIVES, "staticFieldBase", NULL, static_field_base},
    {NATIVES, "setCallSiteTargetNormal", NULL, set_call_site_target},
    {NATIVES, "setCallSiteTargetVolatile", NULL, set_call_site_target},
    {NATIVES, "clearCallSiteContext", NULL, builtin_nothing},
    {NATIVES, "getMemberVMInfo", NULL, describe_for_assertions},
    {NATIVES, "getNamedCon", NULL, builtin_nothing}, /* the VM offers no constants for assertions to compare */
    {NATIVES, NULL, NULL, builtin_unsupported},
    {"java/lang/invoke/MethodHandle", "invoke", NULL, refuse_reflective_invoke},
    {"java/lang/invoke/MethodHandle", "invokeExact", NULL, refuse_reflective_invoke},
    {0},
};
