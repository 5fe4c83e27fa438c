/* Subtype tests take constant time: a display of superclasses by depth, and a hash table for everything else. */
#include "vm/class/hierarchy.h"

#include "vm/class/method.h"

#include <string.h>

void supertypes_add(Supertypes *supertypes, Class *super) {
    for (uint32_t i = 0; i <= super->secondary_mask; i++) {
        Class *secondary = secondary_class(super, i);
        if (secondary != NULL && hash_map_get(&supertypes->members, secondary) == NULL) {
            hash_map_put(&supertypes->members, secondary, secondary);
            VECTOR_PUSH(&supertypes->classes, secondary);
            supertypes->method_count += secondary->interface_method_count;
        }
    }
}

void supertypes_free(Supertypes *supertypes) {
    VECTOR_FREE(&supertypes->classes);
    hash_map_free(&supertypes->members);
}

static void insert_secondary(Class *class, const Class *super, uint32_t first_method) {
    uint32_t index = super->secondary_hash;
    while (class->secondaries[index & class->secondary_mask].class_word != 0) {
        index++;
        class->flags &= ~CLASS_NEEDS_ONE_PROBE;
    }
    class->secondaries[index & class->secondary_mask] = (Secondary){class_word(super), first_method};
}

static bool has_collision(const Supertypes *supertypes, uint32_t capacity) {
    uint64_t taken = 0;
    VECTOR_EACH (super, &supertypes->classes) {
        taken |= (uint64_t)1 << ((*super)->secondary_hash & (capacity - 1));
    }
    return (uint32_t)__builtin_popcountll(taken) < supertypes->classes.count;
}

/* Compiled code has only the first probe in line, so a table may be somewhat larger if that makes one probe enough. */
static uint32_t table_capacity(const Supertypes *supertypes, uint32_t count) {
    enum { MOST_GROWTH = 4, LARGEST_GROWN = 64 };
    uint32_t least = 1;
    while (least < 2 * count) {
        least *= 2;
    }
    for (uint32_t capacity = least; capacity <= MIN(MOST_GROWTH * least, LARGEST_GROWN); capacity *= 2) {
        if (!has_collision(supertypes, capacity)) {
            return capacity;
        }
    }
    return least;
}

void hierarchy_build(Class *class, const Class *parent, const Supertypes *supertypes) {
    if (parent != NULL) {
        memcpy(class->display, parent->display, sizeof class->display);
        class->depth = parent->depth + 1;
    }
    if (class->depth >= CLASS_DISPLAY_SIZE) {
        class->flags |= CLASS_IS_SECONDARY;
    }
    bool is_secondary = class->flags & CLASS_IS_SECONDARY;

    uint32_t capacity = table_capacity(supertypes, supertypes->classes.count + is_secondary);
    class->flags |= CLASS_NEEDS_ONE_PROBE;
    class->secondaries = ARENA_NEW(&class->arena, Secondary, capacity);
    class->secondary_mask = capacity - 1;
    uint32_t first_method = class->vtable_size;
    VECTOR_EACH (super, &supertypes->classes) {
        insert_secondary(class, *super, first_method);
        first_method += (*super)->interface_method_count;
    }

    if (is_secondary) {
        /* Interfaces that are loaded together tend to be implemented together, and consecutive hashes never collide. */
        static _Atomic uint32_t next_hash;
        class->secondary_hash = next_hash++ & UINT16_MAX;
        insert_secondary(class, class, 0);
    } else {
        class->display[class->depth] = class_word(class);
    }
}

bool hierarchy_add(Class *class) {
    Class *super = class->super;
    if (super == NULL || class_is_interface(class)) {
        return false;
    }
    bool changed = !atomic_exchange(&super->has_subclasses, true);
    for (uint32_t i = 0; i < super->vtable_size; i++) {
        Method *inherited = super->dispatch[i];
        if (class->dispatch[i] != inherited && !inherited->is_overridden) {
            inherited->is_overridden = true;
            changed = true;
        }
    }
    for (uint32_t i = 0; i <= class->secondary_mask; i++) {
        Class *interface = secondary_class(class, i);
        if (interface != NULL && class_is_interface(interface) && interface->implementor != interface &&
            !class_is_subtype(super, interface)) {
            interface->implementor = interface->implementor == NULL ? class : interface;
            changed = true;
        }
    }
    return changed;
}

void hierarchy_remove(Class *class) {
    for (uint32_t i = 0; i <= class->secondary_mask; i++) {
        Class *interface = secondary_class(class, i);
        if (interface != NULL && interface->implementor == class) {
            interface->implementor = interface;
        }
    }
}
