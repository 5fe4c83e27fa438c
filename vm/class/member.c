/* Looks up fields and methods by name. */
#include "vm/class/build.h"
#include "vm/class/hierarchy.h"
#include "vm/class/member_index.h"

void class_index_members(Class *class) {
    class->field_index = member_index_create(&class->arena, class->field_count);
    for (uint32_t i = 0; i < class->field_count; i++) {
        member_index_add(class->field_index, class->fields[i].name, class->fields[i].descriptor, i);
    }
    class->method_index = member_index_create(&class->arena, class->method_count);
    for (uint32_t i = 0; i < class->method_count; i++) {
        member_index_add(class->method_index, class->methods[i].name, class->methods[i].descriptor, i);
    }
}

Field *class_declared_field(const Class *class, const Symbol *name, const Symbol *descriptor) {
    return MEMBER_INDEX_FIND(class->field_index, class->fields, name, descriptor);
}

Method *class_declared_method(const Class *class, const Symbol *name, const Symbol *descriptor) {
    return MEMBER_INDEX_FIND(class->method_index, class->methods, name, descriptor);
}

static bool any_interface_declares(const Class *class, const Symbol *name, const Symbol *descriptor) {
    for (uint32_t i = 0; i <= class->secondary_mask; i++) {
        Class *super = secondary_class(class, i);
        if (super != NULL && class_is_interface(super) && class_declared_field(super, name, descriptor) != NULL) {
            return true;
        }
    }
    return false;
}

Field *class_find_field(const Class *class, const Symbol *name, const Symbol *descriptor) {
    for (; class != NULL; class = class->super) {
        Field *field = class_declared_field(class, name, descriptor);
        if (field != NULL) {
            return field;
        }
        /* Asking first keeps the search from walking every path through a lattice of interfaces. */
        for (uint32_t i = 0; i < class->interface_count; i++) {
            if (any_interface_declares(class->interfaces[i], name, descriptor)) {
                return class_find_field(class->interfaces[i], name, descriptor);
            }
        }
    }
    return NULL;
}

SpecificMethods class_most_specific_methods(const Class *class, const Symbol *name, const Symbol *descriptor) {
    VECTOR(Method *) candidates = {0};
    for (uint32_t i = 0; i <= class->secondary_mask; i++) {
        Class *super = secondary_class(class, i);
        Method *method =
            super != NULL && class_is_interface(super) ? class_declared_method(super, name, descriptor) : NULL;
        if (method != NULL && !(method->access_flags & (ACC_PRIVATE | ACC_STATIC))) {
            VECTOR_PUSH(&candidates, method);
        }
    }
    SpecificMethods found = {0};
    VECTOR_EACH (candidate, &candidates) {
        bool is_overridden = false;
        VECTOR_EACH (other, &candidates) {
            is_overridden |= other != candidate && class_is_subtype((*other)->holder, (*candidate)->holder);
        }
        if (is_overridden) {
            continue;
        }
        if ((*candidate)->access_flags & ACC_ABSTRACT) {
            found.abstract = *candidate;
        } else {
            *(found.concrete == NULL ? &found.concrete : &found.second_concrete) = *candidate;
        }
    }
    VECTOR_FREE(&candidates);
    return found;
}

Method *class_find_method(const Class *class, const Symbol *name, const Symbol *descriptor) {
    for (const Class *each = class; each != NULL; each = each->super) {
        Method *method = class_declared_method(each, name, descriptor);
        /* An interface sees only Object's public instance methods. */
        if (method != NULL && (each == class || !class_is_interface(class) ||
                               (method->access_flags & (ACC_PUBLIC | ACC_STATIC)) == ACC_PUBLIC)) {
            return method;
        }
    }
    SpecificMethods found = class_most_specific_methods(class, name, descriptor);
    return found.concrete != NULL ? found.concrete : found.abstract;
}

bool class_declares_default_method(const Class *interface) {
    for (const Method *method = interface->methods; method != interface->methods + interface->method_count; method++) {
        if (!(method->access_flags & (ACC_ABSTRACT | ACC_STATIC))) {
            return true;
        }
    }
    return false;
}
