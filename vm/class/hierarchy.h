/* The tables behind class_is_subtype, and the facts that class-hierarchy analysis reads. */
#pragma once

#include "base/hash_map.h"
#include "base/vector.h"
#include "vm/class/class.h"

/* The secondary supertypes of a class in the making, itself aside. Zeroed, it is empty. */
typedef struct {
    VECTOR(Class *) classes;
    HashMap members;
    uint32_t method_count; /* of the interfaces among them */
} Supertypes;

/* Adds the secondary supertypes of `super`, which include `super` if it is one. */
void supertypes_add(Supertypes *supertypes, Class *super);
void supertypes_free(Supertypes *supertypes);

/* `parent` is what precedes the class in its display, or null. The class's flags and vtable_size are set. */
void hierarchy_build(Class *class, const Class *parent, const Supertypes *supertypes);

/* The class in an entry of a secondary table, or null. */
static inline Class *secondary_class(const Class *class, uint32_t index) {
    return (Class *)(uintptr_t) class->secondaries[index].class_word;
}

/* The caller holds class_lock. Adding returns whether any fact changed. */
bool hierarchy_add(Class *class);
void hierarchy_remove(Class *class);
