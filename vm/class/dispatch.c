/* Which method a call runs. A vtable holds only methods that classes declare; anything that an interface declares,
 * default methods included, is selected on first use and remembered behind it. */
#include "vm/class/build.h"
#include "vm/class/member_index.h"
#include "vm/exception.h"
#include "vm/library.h"

#include <stdlib.h>

static bool is_virtual(const Symbol *name, uint16_t access_flags) {
    return !(access_flags & (ACC_STATIC | ACC_PRIVATE)) && name->text[0] != '<';
}

static bool is_package_private(uint16_t access_flags) {
    return !(access_flags & (ACC_PUBLIC | ACC_PROTECTED));
}

bool method_is_overridable_from(const Method *method, const Package *package) {
    return is_virtual(method->name, method->access_flags) &&
           (!is_package_private(method->access_flags) || method->holder->package == package);
}

/* Overriding any method that ever stood in an entry takes the entry over. */
static bool entry_is_overridable(const Class *super, uint32_t index, const Package *package) {
    for (; super != NULL && index < super->vtable_size; super = super->super) {
        if (method_is_overridable_from(super->dispatch[index], package)) {
            return true;
        }
    }
    return false;
}

static void plan_overrides(VtablePlan *plan, const ClassFile *file, const Class *super, const Package *package) {
    Arena arena = {0};
    MemberIndex virtuals = member_index_create(&arena, file->method_count);
    for (uint32_t i = 0; i < file->method_count; i++) {
        if (is_virtual(file->methods[i].name, file->methods[i].access_flags)) {
            member_index_add(virtuals, file->methods[i].name, file->methods[i].descriptor, i);
        }
    }
    plan->size = super->vtable_size;
    plan->overriders = memory_allocate(plan->size * sizeof(int32_t));
    for (uint32_t index = 0; index < plan->size; index++) {
        const Method *inherited = super->dispatch[index];
        const MethodInfo *own = MEMBER_INDEX_FIND(virtuals, file->methods, inherited->name, inherited->descriptor);
        plan->overriders[index] = METHOD_NO_INDEX;
        if (own != NULL && entry_is_overridable(super, index, package)) {
            plan->overriders[index] = (int32_t)(own - file->methods);
            /* A method that narrows access needs an entry of its own too, which fewer subclasses can take over. */
            if (!is_package_private(own->access_flags) || is_package_private(inherited->access_flags)) {
                plan->indices[own - file->methods] = (int32_t)index;
            }
        }
    }
    arena_free(&arena);
}

VtablePlan vtable_plan(const ClassFile *file, const Class *super, const Package *package) {
    VtablePlan plan = {.indices = memory_allocate(file->method_count * sizeof(int32_t))};
    for (uint32_t i = 0; i < file->method_count; i++) {
        plan.indices[i] = METHOD_NO_INDEX;
    }
    if (super != NULL && !(file->access_flags & ACC_INTERFACE)) {
        plan_overrides(&plan, file, super, package);
    }
    for (uint32_t i = 0; i < file->method_count; i++) {
        const MethodInfo *method = &file->methods[i];
        if (plan.indices[i] == METHOD_NO_INDEX && is_virtual(method->name, method->access_flags) &&
            !((method->access_flags | file->access_flags) & ACC_FINAL)) {
            plan.indices[i] = (int32_t)plan.size++;
        }
    }
    return plan;
}

void vtable_build(Class *class, const VtablePlan *plan) {
    *(class_is_interface(class) ? &class->interface_method_count : &class->vtable_size) = plan->size;
    for (uint32_t index = 0; plan->overriders != NULL && index < class->super->vtable_size; index++) {
        int32_t own = plan->overriders[index];
        atomic_init(&class->dispatch[index],
                    own == METHOD_NO_INDEX ? class->super->dispatch[index] : &class->methods[own]);
    }
    for (uint32_t i = 0; i < class->method_count; i++) {
        class->methods[i].dispatch_index = plan->indices[i];
        if (plan->indices[i] != METHOD_NO_INDEX && !class_is_interface(class)) {
            atomic_init(&class->dispatch[plan->indices[i]], &class->methods[i]);
        }
    }
}

void vtable_plan_free(VtablePlan *plan) {
    free(plan->indices);
    free(plan->overriders);
}

static Method *refuse_abstract(Thread *thread, const Method *resolved, const Class *receiver) {
    char *receiver_name = class_external_name(receiver);
    char *holder_name = class_external_name(resolved->holder);
    char *signature = descriptor_render_method(NULL, resolved->name->text, resolved->descriptor->text);
    throw_new(thread, "java/lang/AbstractMethodError",
              "Receiver class %s does not define or inherit an implementation of the resolved method '%s%s' of %s %s.",
              receiver_name, resolved->access_flags & ACC_ABSTRACT ? "abstract " : "", signature,
              class_is_interface(resolved->holder)            ? "interface"
              : resolved->holder->access_flags & ACC_ABSTRACT ? "abstract class"
                                                              : "class",
              holder_name);
    free(receiver_name);
    free(holder_name);
    free(signature);
    return NULL;
}

static Method *refuse_conflict(Thread *thread, SpecificMethods found) {
    throw_new(thread, "java/lang/IncompatibleClassChangeError", "Conflicting default methods: %s.%s %s.%s",
              found.concrete->holder->name->text, found.concrete->name->text, found.second_concrete->holder->name->text,
              found.second_concrete->name->text);
    return NULL;
}

static Method *refuse_not_public(Thread *thread, const Method *selected) {
    char *name = method_external_name(selected);
    throw_new(thread, "java/lang/IllegalAccessError", "'%s'", name);
    free(name);
    return NULL;
}

/* HotSpot sees no conflict behind a private method. */
static bool is_masked(const Method *resolved, Class *receiver) {
    const Method *nearest = class_find_method(receiver, resolved->name, resolved->descriptor);
    return nearest != NULL && (nearest->access_flags & ACC_PRIVATE);
}

/* In these, a null thread asks for failure without an exception. */

/* HotSpot 17's invokeinterface treats a conflict as a missing method, whose error is a subclass of the JVMS's. */
static Method *select_default(Thread *thread, Method *resolved, Class *class, bool reports_conflict) {
    SpecificMethods found = class_most_specific_methods(class, resolved->name, resolved->descriptor);
    if (found.concrete != NULL && found.second_concrete == NULL) {
        return found.concrete;
    }
    if (thread == NULL) {
        return NULL;
    }
    reports_conflict |= library.reports_default_conflicts && !is_masked(resolved, class);
    return found.second_concrete != NULL && reports_conflict ? refuse_conflict(thread, found)
                                                             : refuse_abstract(thread, resolved, class);
}

static Method *select_for_interface(Thread *thread, Method *resolved, Class *receiver, bool reports_conflict) {
    bool is_through_class = resolved->flags & METHOD_IS_STAND_IN;
    for (const Class *class = receiver; class != NULL; class = class->super) {
        Method *method = class_declared_method(class, resolved->name, resolved->descriptor);
        if (method == NULL || !is_virtual(method->name, method->access_flags)) {
            continue;
        }
        if (!(method->access_flags & ACC_PUBLIC) && (thread == NULL || !is_through_class)) {
            return thread == NULL ? NULL : refuse_not_public(thread, method);
        }
        if (method->kind == METHOD_ABSTRACT) {
            return thread == NULL ? NULL : refuse_abstract(thread, resolved, receiver);
        }
        return method;
    }
    return select_default(thread, resolved, receiver, reports_conflict || is_through_class);
}

static Method *select_method(Thread *thread, Method *resolved, Class *receiver, bool reports_conflict) {
    if (resolved->dispatch_index == METHOD_NO_INDEX) {
        return resolved;
    }
    if (!class_is_subtype(receiver, resolved->holder)) {
        if (thread != NULL) {
            throw_not_implementing(thread, receiver, resolved->holder);
        }
        return NULL;
    }
    if (class_is_interface(receiver)) {
        return NULL;
    }
    Method *selected = method_try_select(resolved, receiver);
    /* The table serves every kind of call, so it holds only what all of them may run. */
    if (selected == NULL && (selected = select_for_interface(thread, resolved, receiver, reports_conflict)) != NULL &&
        (selected->access_flags & ACC_PUBLIC)) {
        uint32_t index =
            class_find_secondary(receiver, resolved->holder)->first_method + (uint32_t)resolved->dispatch_index;
        atomic_store_explicit(&receiver->dispatch[index], selected, memory_order_release);
    }
    if (selected != NULL && selected->kind == METHOD_ABSTRACT) {
        return thread == NULL ? NULL : refuse_abstract(thread, resolved, receiver);
    }
    return selected;
}

Method *method_select(Thread *thread, Method *resolved, Class *receiver) {
    return select_method(thread, resolved, receiver, false);
}

Method *method_select_reflected(Thread *thread, Method *resolved, Class *receiver) {
    return select_method(thread, resolved, receiver, !is_masked(resolved, receiver));
}

Method *method_select_quietly(Method *resolved, Class *receiver) {
    return select_method(NULL, resolved, receiver, false);
}

Method *method_through_class(Method *declared) {
    Class *interface = declared->holder;
    if (interface->stand_ins == NULL) {
        Method *stand_ins = class_allocate(interface, interface->method_count * sizeof(Method));
        for (uint32_t i = 0; i < interface->method_count; i++) {
            const Method *method = &interface->methods[i];
            method_initialize(&stand_ins[i], interface, method->name, method->descriptor, method->access_flags,
                              METHOD_ABSTRACT);
            stand_ins[i].info = method->info;
            stand_ins[i].dispatch_index = method->dispatch_index;
            stand_ins[i].flags = METHOD_IS_STAND_IN;
        }
        atomic_compare_exchange_strong(&interface->stand_ins, &(Method *){NULL}, stand_ins);
    }
    return &interface->stand_ins[declared - interface->methods];
}

Method *method_select_special(Thread *thread, Class *caller, Class *named, Method *resolved) {
    if (resolved->name->text[0] == '<' || (resolved->access_flags & ACC_PRIVATE)) {
        return resolved;
    }
    bool is_super_call =
        caller != NULL && named != caller && !class_is_interface(named) && class_is_subtype(caller, named);
    Class *start = is_super_call ? caller->super : named;
    for (const Class *class = start; class != NULL; class = class->super) {
        Method *method = class_declared_method(class, resolved->name, resolved->descriptor);
        if (method != NULL && !method_is_static(method) &&
            (class == start || !class_is_interface(start) || (method->access_flags & ACC_PUBLIC))) {
            return method;
        }
    }
    return select_default(thread, resolved, start, true);
}

Slot method_enter_abstract(Thread *thread, Method *method, Slot *arguments) {
    Class *receiver = class_of(arguments[0].ref);
    SpecificMethods found = class_most_specific_methods(receiver, method->name, method->descriptor);
    if ((method->flags & METHOD_IS_STAND_IN) && found.second_concrete != NULL) {
        refuse_conflict(thread, found);
    } else {
        refuse_abstract(thread, method, receiver);
    }
    return SLOT_VOID;
}
