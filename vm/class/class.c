/* Primitive and array classes, mirrors and names. */
#include "vm/class/class.h"

#include "base/lock.h"
#include "vm/class/build.h"
#include "vm/class/hierarchy.h"
#include "vm/library.h"
#include "vm/load/class_group.h"
#include "vm/load/class_space.h"
#include "vm/object/object.h"

#include "gc/roots.h"

#include <string.h>

static Class *primitives[BASIC_TYPE_COUNT];

/* The caller holds class_lock. */
static Class *new_synthetic_class(const Symbol *name, Loader *loader, ClassGroup *group, uint32_t dispatch_size) {
    Class *class = class_space_allocate(dispatch_size);
    if (class == NULL) {
        FATAL("no room below 2 GB for the class %s", name->text);
    }
    class->name = name;
    class->loader = loader;
    class->group = group;
    class->mirror = gc_root_group_add(group->roots, 1);
    class->nest_host = class;
    class->state = CLASS_INITIALIZED;
    class->flags = CLASS_IS_TRUSTED;
    class->access_flags = ACC_PUBLIC | ACC_FINAL | ACC_ABSTRACT;
    class->primitive_type = TYPE_REFERENCE;
    return class;
}

void class_make_primitives(void) {
    lock_take(&class_lock, LOCK_CLASSES);
    for (BasicType type = TYPE_VOID; type < TYPE_REFERENCE; type++) {
        Class *class = new_synthetic_class(symbol_of(basic_types[type].name), boot_loader, boot_loader->group, 0);
        class->primitive_type = type;
        hierarchy_build(class, NULL, &(Supertypes){0});
        class_group_add(class);
        primitives[type] = class;
    }
    pthread_mutex_unlock(&class_lock);
}

Class *class_primitive(BasicType type) {
    return primitives[type];
}

static const Symbol *array_name(const Class *component) {
    char *text = class_is_primitive(component)
                     ? memory_format("[%c", basic_types[component->primitive_type].letter)
                     : memory_format(class_is_array(component) ? "[%s" : "[L%s;", component->name->text);
    const Symbol *name = symbol_hold_text(component->group->symbols, text);
    free(text);
    return name;
}

static Class *array_of_locked(Class *component);

/* Arrays are covariant, so String[] follows Object[] in a display although its superclass is Object. */
static Class *display_parent_of_array(Class *component) {
    if (class_is_primitive(component) || component == library.object) {
        return library.object;
    }
    return array_of_locked(class_is_array(component) ? display_parent_of_array(component->component)
                                                     : component->super);
}

static Class *array_of_locked(Class *component) {
    if (component->array_class != NULL) {
        return component->array_class;
    }
    Class *parent = display_parent_of_array(component);
    Supertypes supertypes = {0};
    supertypes_add(&supertypes, library.cloneable);
    supertypes_add(&supertypes, library.serializable);
    supertypes_add(&supertypes, parent);
    for (uint32_t i = 0; i <= component->secondary_mask; i++) {
        Class *super = secondary_class(component, i);
        if (super != NULL && super != component) {
            supertypes_add(&supertypes, array_of_locked(super));
        }
    }

    Class *class =
        new_synthetic_class(array_name(component), component->loader, component->group, library.object->vtable_size);
    bool holds_references = !class_is_primitive(component);
    class->layout = holds_references
                        ? gc_array_layout(GC_LAYOUT_REFERENCE_ARRAY, gc_slot_shift())
                        : gc_array_layout(GC_LAYOUT_PRIMITIVE_ARRAY, basic_types[component->primitive_type].size_shift);
    class->layout.owner = component->layout.owner;
    class->component = component;
    class->package = component->package;
    class->access_flags = (component->access_flags & ACC_PUBLIC) | ACC_FINAL | ACC_ABSTRACT;
    class->flags |= component->flags & CLASS_IS_SECONDARY;
    class->super = library.object;
    class->interface_count = 2;
    class->interfaces =
        arena_copy(&class->arena, (Class *[]){library.cloneable, library.serializable}, 2 * sizeof(Class *));
    class->vtable_size = library.object->vtable_size;
    memcpy(class->dispatch, library.object->dispatch, class->vtable_size * sizeof(Method *));
    hierarchy_build(class, parent, &supertypes);
    supertypes_free(&supertypes);
    class_group_add(class);
    component->array_class = class;
    return class;
}

Class *class_array_of(Class *component) {
    Class *class = atomic_load_explicit(&component->array_class, memory_order_acquire);
    if (UNLIKELY(class == NULL)) {
        lock_take(&class_lock, LOCK_CLASSES);
        class = array_of_locked(component);
        pthread_mutex_unlock(&class_lock);
    }
    return class;
}

uint32_t class_dimensions(const Class *class) {
    return class_is_array(class) ? (uint32_t)strspn(class->name->text, "[") : 0;
}

Class *class_element(Class *class) {
    while (class_is_array(class)) {
        class = class->component;
    }
    return class;
}

void *class_allocate(Class *class, size_t size) {
    lock_take(&class_lock, LOCK_CLASSES);
    void *block = arena_allocate(&class->arena, size);
    pthread_mutex_unlock(&class_lock);
    return block;
}

GcRef class_mirror(Thread *thread, Class *class) {
    GcRef mirror = gc_load(&thread->gc, class->mirror);
    if (UNLIKELY(gc_ref_is_null(mirror))) {
        mirror = library_new_mirror(thread, class, NULL);
        if (!gc_ref_is_null(mirror)) {
            gc_compare_exchange(&thread->gc, class->mirror, GC_NULL, mirror);
            mirror = gc_load(&thread->gc, class->mirror);
        }
    }
    return mirror;
}

Class *class_of_mirror(GcRef mirror) {
    return OBJECT_GET(Class *, mirror, library.mirror_class);
}

char *class_external_name(const Class *class) {
    char *name = memory_format("%s", class->name->text);
    for (char *slash = name; (slash = strchr(slash, '/')) != NULL;) {
        *slash = '.';
    }
    if (class_element((Class *)class)->flags & CLASS_IS_HIDDEN) {
        *strrchr(name, '+') = '/';
    }
    return name;
}
