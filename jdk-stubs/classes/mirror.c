/* Mirrors: the java.lang.Class objects.
 * Invariant: a mirror keeps its class alive, and has its module from the moment that the module has an object. */
#include "jdk-stubs/classes/classes.h"
#include "jdk-stubs/entry.h"
#include "vm/load/module.h"

#include <stdlib.h>
#include <string.h>

static GcRef module_object(Thread *thread, const Module *module) {
    if (!module_is_named(module) && module->loader != boot_loader) {
        return JDK_GET_REF(thread, gc_load(&thread->gc, module->loader->object), loader_unnamed_module);
    }
    GcSlot *object = module->object;
    return object == NULL ? GC_NULL : gc_load(&thread->gc, object);
}

static GcRef optional(Handle handle) {
    return handle.root == NULL ? GC_NULL : handle_get(handle);
}

GcRef library_new_mirror(Thread *thread, Class *class, const ClassDefinition *definition) {
    HANDLE_SCOPE(thread);
    Handle component = handle_new(thread, class_is_array(class) ? class_mirror(thread, class->component) : GC_NULL);
    if (class_is_array(class) && handle_is_null(component)) {
        return GC_NULL;
    }
    GcRef mirror = object_new(thread, library.class);
    if (gc_ref_is_null(mirror)) {
        return GC_NULL;
    }
    JDK_SET(Class *, thread, mirror, mirror_class, class);
    JDK_SET(GcRootGroup *, thread, mirror, mirror_group, class->layout.owner);
    JDK_SET_REF(thread, mirror, mirror_component, handle_get(component));
    JDK_SET_REF(thread, mirror, mirror_loader, gc_load(&thread->gc, class->loader->object));
    JDK_SET_REF(thread, mirror, mirror_module, module_object(thread, module_of_class(class)));
    if (definition != NULL) {
        JDK_SET_REF(thread, mirror, mirror_domain, optional(definition->protection_domain));
        JDK_SET_REF(thread, mirror, mirror_data, optional(definition->class_data));
    }
    release_describe_mirror(thread, mirror, class);
    return mirror;
}

static void assign_module(Class *class, void *context) {
    Thread *thread = context;
    GcRef mirror = class->loader == boot_loader ? gc_load(&thread->gc, class->mirror) : GC_NULL;
    if (!gc_ref_is_null(mirror)) {
        JDK_SET_REF(thread, mirror, mirror_module, module_object(thread, module_of_class(class)));
    }
}

static void do_nothing(UNUSED Thread *target, UNUSED void *context) {}

void mirror_assign_modules(Thread *thread) {
    /* A thread publishes a mirror with no safepoint since it read the module, so this waits for those under way. */
    safepoint_handshake(thread, NULL, do_nothing, NULL);
    class_each(assign_module, thread);
    for (BasicType type = TYPE_VOID; type < TYPE_REFERENCE; type++) {
        for (Class *class = class_primitive(type); class != NULL; class = class->array_class) {
            assign_module(class, thread);
        }
    }
}

GcRef mirror_name(Thread *thread, Class *class) {
    HANDLE_SCOPE(thread);
    Handle mirror = handle_new(thread, class_mirror(thread, class));
    if (handle_is_null(mirror)) {
        return GC_NULL;
    }
    if (gc_ref_is_null(JDK_GET_REF(thread, handle_get(mirror), mirror_name))) {
        char *name = class_external_name(class);
        JDK_STORE(thread, mirror, mirror_name, string_intern_utf8(thread, name, strlen(name)));
        free(name);
    }
    return JDK_GET_REF(thread, handle_get(mirror), mirror_name);
}

GcRef mirror_of_type(Thread *thread, const Class *from, const char *descriptor, size_t length) {
    Class *class = loader_resolve_type(thread, from, descriptor, length);
    return class == NULL ? GC_NULL : class_mirror(thread, class);
}

GcRef mirror_parameter_types(Thread *thread, const Class *from, const Symbol *descriptor, Class **result) {
    HANDLE_SCOPE(thread);
    Handle types =
        handle_new(thread, jdk_new_array(thread, JDK_CLASS, (int32_t)descriptor_argument_count(descriptor->text)));
    DescriptorIterator each = descriptor_iterate(descriptor->text);
    for (int32_t index = 0; !thread_has_exception(thread) && descriptor_next(&each); index++) {
        jdk_store_element(thread, types, index, mirror_of_type(thread, from, each.text, each.length));
    }
    if (result != NULL && !thread_has_exception(thread)) {
        *result = loader_resolve_type(thread, from, each.text, each.length);
    }
    return thread_has_exception(thread) ? GC_NULL : handle_get(types);
}

GcRef mirror_array(Thread *thread, Class *const *classes, uint32_t count) {
    HANDLE_SCOPE(thread);
    Handle array = handle_new(thread, jdk_new_array(thread, JDK_CLASS, (int32_t)count));
    for (uint32_t index = 0; index < count && !thread_has_exception(thread); index++) {
        jdk_store_element(thread, array, (int32_t)index, class_mirror(thread, classes[index]));
    }
    return thread_has_exception(thread) ? GC_NULL : handle_get(array);
}
