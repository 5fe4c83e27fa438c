/* The verifier's type system (JVMS 4.10.1.2). Any object passes for any interface: calls check that when they run.
 * Invariant: a class is loaded only when names cannot decide, and the target of an assignment before its source. */
#include "classfile/verifier/state.h"

#include <stdlib.h>

SlotType slot_of_basic_type(BasicType type) {
    return type == TYPE_LONG     ? SLOT_LONG
           : type == TYPE_DOUBLE ? SLOT_DOUBLE
           : type == TYPE_FLOAT  ? SLOT_FLOAT
                                 : SLOT_INT;
}

SlotType slot_of_descriptor(const Verifier *verifier, const char *descriptor, size_t length) {
    BasicType type = basic_type_of(descriptor[0]);
    return type == TYPE_REFERENCE ? slot_of_name(descriptor_class_name(verifier->file->symbols, descriptor, length))
                                  : slot_of_basic_type(type);
}

SlotType slot_array_of(const Verifier *verifier, SlotType element) {
    char *text = memory_format(slot_is_array(element) ? "[%s" : "[L%s;", slot_name(element)->text);
    SlotType array = slot_of_name(symbol_hold_text(verifier->file->symbols, text));
    free(text);
    return array;
}

SlotType slot_element_of(const Verifier *verifier, SlotType array) {
    return slot_of_descriptor(verifier, slot_name(array)->text + 1, slot_name(array)->length - 1);
}

bool slot_is_reference_array(SlotType type) {
    return slot_is_array(type) && basic_type_of(slot_name(type)->text[1]) == TYPE_REFERENCE;
}

SlotType verifier_catch_type(const Verifier *verifier, const ExceptionHandler *entry) {
    return entry->catch_type == 0 ? SLOT_CLASS("java/lang/Throwable")
                                  : slot_of_name(constant_class_name(verifier->file, entry->catch_type));
}

static VerifierClass load(Verifier *verifier, SlotType type) {
    const Symbol *name = slot_name(type);
    VerifierClass class =
        name == verifier->file->name ? verifier->host->current : hash_map_get(&verifier->classes, name);
    if (class == NULL) {
        class = verifier->host->load(verifier->host, name);
        if (class == NULL) {
            class_file_error_begin(verifier->error, NULL);
            _longjmp(verifier->failure, 1);
        }
        hash_map_put(&verifier->classes, name, class);
    }
    return class;
}

static VerifierClass superclass(Verifier *verifier, VerifierClass class) {
    verifier_spend(verifier, 1);
    return verifier->host->superclass(verifier->host, class);
}

static bool is_subclass(Verifier *verifier, VerifierClass class, VerifierClass ancestor) {
    while (class != NULL && class != ancestor) {
        class = superclass(verifier, class);
    }
    return class != NULL;
}

VerifierClass verifier_find_superclass(Verifier *verifier, const Symbol *name) {
    VerifierClass class = superclass(verifier, verifier->host->current);
    while (class != NULL && verifier->host->name(verifier->host, class) != name) {
        class = superclass(verifier, class);
    }
    return class;
}

/* Removes one dimension from both, if both are arrays of references. */
static bool descend(Verifier *verifier, SlotType *first, SlotType *second) {
    if (!slot_is_reference_array(*first) || !slot_is_reference_array(*second)) {
        return false;
    }
    verifier_spend(verifier, slot_name(*first)->length + slot_name(*second)->length);
    *first = slot_element_of(verifier, *first);
    *second = slot_element_of(verifier, *second);
    return true;
}

bool verifier_is_assignable(Verifier *verifier, SlotType from, SlotType to) {
    if (from == to || to == SLOT_TOP) {
        return true;
    }
    if (slot_name(to) == NULL || !slot_is_initialized_reference(from)) {
        return false;
    }
    if (from == SLOT_NULL || to == SLOT_CLASS("java/lang/Object")) {
        return true;
    }
    if (slot_is_array(to)) {
        return descend(verifier, &from, &to) && verifier_is_assignable(verifier, from, to);
    }
    if (slot_is_array(from)) {
        return to == SLOT_CLASS("java/lang/Cloneable") || to == SLOT_CLASS("java/io/Serializable");
    }
    VerifierClass target = load(verifier, to);
    return verifier->host->is_interface(verifier->host, target) || is_subclass(verifier, load(verifier, from), target);
}

static SlotType common_superclass(Verifier *verifier, SlotType first, SlotType second) {
    VerifierHost *host = verifier->host;
    VerifierClass ancestor = load(verifier, first);
    if (host->is_interface(host, ancestor)) {
        return SLOT_CLASS("java/lang/Object");
    }
    VerifierClass other = load(verifier, second);
    while (!is_subclass(verifier, other, ancestor)) {
        ancestor = superclass(verifier, ancestor);
    }
    /* A hidden class is known to the host by another name than its file gives it. */
    return slot_of_name(ancestor == host->current ? verifier->file->name : host->name(host, ancestor));
}

SlotType verifier_merge(Verifier *verifier, SlotType first, SlotType second) {
    if (first == second) {
        return first;
    }
    if (!slot_is_initialized_reference(first) || !slot_is_initialized_reference(second)) {
        return SLOT_TOP;
    }
    if (first == SLOT_NULL || second == SLOT_NULL) {
        return first == SLOT_NULL ? second : first;
    }
    if (descend(verifier, &first, &second)) {
        return slot_array_of(verifier, verifier_merge(verifier, first, second));
    }
    SlotType object = SLOT_CLASS("java/lang/Object");
    if (first == object || second == object || slot_is_array(first) || slot_is_array(second)) {
        return object;
    }
    return common_superclass(verifier, first, second);
}
