/* Finds classes by name, through the loader that is asked. */
#include "vm/load/loader.h"

#include "base/lock.h"
#include "gc/access.h"
#include "gc/roots.h"
#include "vm/class/build.h"
#include "vm/events.h"
#include "vm/exception.h"
#include "vm/library.h"
#include "vm/load/class_group.h"
#include "vm/load/constraints.h"
#include "vm/load/module.h"
#include "vm/monitor/monitor.h"
#include "vm/thread/safepoint.h"

#include <stdlib.h>
#include <string.h>

Loader *boot_loader;

/* Defining a boot class has effects beyond the class, so only one thread does it at a time. */
static pthread_mutex_t boot_lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;

static Loader *new_loader(bool is_builtin) {
    Loader *loader = memory_allocate(sizeof(Loader));
    loader->is_builtin = is_builtin;
    loader->group = class_group_create(is_builtin ? NULL : memory_allocate(sizeof(SymbolHolder)));
    loader->group->loader = loader;
    loader->object = gc_root_group_add(loader->group->roots, 1);
    return loader;
}

void loader_initialize(void) {
    boot_loader = new_loader(true);
    boot_loader->is_privileged = true;
    boot_loader->is_parallel_capable = true;
    class_make_primitives();
}

Loader *loader_create(Thread *thread, GcRef object, bool is_builtin) {
    Loader *loader = new_loader(is_builtin);
    gc_store(&thread->gc, loader->object, object);
    return loader;
}

/* The built-in loaders always pass these to the boot loader first, so asking them would change nothing. */
static bool goes_to_boot_loader(const Loader *loader, const Symbol *name) {
    return loader->is_builtin && strncmp(name->text, "java/", 5) == 0;
}

typedef Class *(*ClassFinder)(Thread *thread, Loader *loader, const Symbol *name);

/* The class for an array name, with `find` giving its element class. Null if the name is malformed. */
static Class *find_array(Thread *thread, Loader *loader, const Symbol *name, ClassFinder find) {
    size_t dimensions = strspn(name->text, "[");
    const char *element = name->text + dimensions;
    size_t length = name->length - dimensions;
    BasicType type = dimensions <= MAX_ARRAY_DIMENSIONS ? basic_type_of(element[0]) : TYPE_VOID;
    Class *class = NULL;
    if (type == TYPE_REFERENCE && length > 2 && element[1] != '[' && strchr(element, ';') == element + length - 1) {
        SYMBOL_SCOPE(names);
        class = find(thread, loader, symbol_hold(&names, element + 1, length - 2));
    } else if (type != TYPE_REFERENCE && type != TYPE_VOID && length == 1) {
        class = class_primitive(type);
    }
    for (; class != NULL && dimensions > 0; dimensions--) {
        class = class_array_of(class);
    }
    return class;
}

static Class *find_known(UNUSED Thread *thread, Loader *loader, const Symbol *name) {
    lock_take(&class_lock, LOCK_CLASSES);
    Class *class = hash_map_get(&loader->classes, name);
    if (class == NULL && goes_to_boot_loader(loader, name)) {
        class = hash_map_get(&boot_loader->classes, name);
    }
    pthread_mutex_unlock(&class_lock);
    return class;
}

Class *loader_find_loaded(Loader *loader, const Symbol *name) {
    return name->text[0] == '[' ? find_array(NULL, loader, name, find_known) : find_known(NULL, loader, name);
}

static void refuse_constraint(Thread *thread, Loader *loader, Class *class, Class *required) {
    char *name = class_external_name(class);
    char *place = module_describe_class(required);
    const char *kind = class_is_interface(class) ? "interface" : "class";
    throw_new(thread, "java/lang/LinkageError",
              "loader constraint violation: loader %s wants to load %s %s. A different %s with the same name was "
              "previously loaded by %s. (%s)",
              module_describe_loader(loader), kind, name, kind, module_describe_loader(required->loader), place);
    free(name);
    free(place);
}

Class *loader_record(Thread *thread, Loader *loader, Class *class) {
    class_group_depend(thread, loader->group, class);
    lock_take(&class_lock, LOCK_CLASSES);
    Class *known = hash_map_get(&loader->classes, class->name);
    Class *required = known == NULL ? constraints_check(loader, class) : NULL;
    if (known == NULL && required == NULL) {
        hash_map_put(&loader->classes, class->name, class);
    }
    pthread_mutex_unlock(&class_lock);
    if (required != NULL) {
        refuse_constraint(thread, loader, class, required);
        return NULL;
    }
    return known != NULL ? known : class;
}

/* It may wait for a disk. */
static bool read_boot_class(Thread *thread, const Symbol *name, ClassDefinition *definition) {
    safepoint_enter_safe(thread);
    bool is_found = library_read_boot_class(name, definition);
    safepoint_leave_safe(thread);
    return is_found;
}

/* Reads the class unless the caller has. Sets `*is_new` unless another thread was first. */
static Class *define_boot_class(Thread *thread, ClassDefinition *definition, bool *is_new) {
    thread->suspension_blocks++;
    safepoint_lock(thread, &boot_lock, LOCK_BOOT_LOADER);
    Class *class = loader_find_loaded(boot_loader, definition->name);
    *is_new =
        class == NULL && (definition->bytes.bytes != NULL || read_boot_class(thread, definition->name, definition));
    class = *is_new ? loader_derive(thread, definition) : class;
    pthread_mutex_unlock(&boot_lock);
    thread->suspension_blocks--;
    return class;
}

static Class *load_boot_class(Thread *thread, const Symbol *name) {
    Class *class = loader_find_loaded(boot_loader, name);
    if (class != NULL) {
        return class;
    }
    ClassDefinition definition = {.loader = boot_loader, .name = name};
    bool is_new;
    if (LIKELY(!inspect_has_agents)) {
        class = define_boot_class(thread, &definition, &is_new);
    } else if (read_boot_class(thread, name, &definition)) { /* an agent takes Java's locks, so it runs outside ours */
        ClassDefinition changed = definition;
        struct Transformation *transformation = event_class_bytes(thread, &changed);
        event_boot_class_read(thread, &changed);
        class = define_boot_class(thread, &changed, &is_new);
        event_class_defined(thread, is_new ? class : NULL, transformation);
    }
    if (!definition.bytes_are_permanent) {
        free((void *)definition.bytes.bytes);
    }
    return class;
}

static Class *ask_java_loader(Thread *thread, Loader *loader, const Symbol *name) {
    if (!loader->is_parallel_capable) {
        monitor_enter(thread, gc_load(&thread->gc, loader->object));
    }
    Class *class = loader_find_loaded(loader, name);
    if (class == NULL && (class = library_load_class(thread, loader, name)) != NULL) {
        class = class->name == name ? loader_record(thread, loader, class) : NULL;
    }
    if (!loader->is_parallel_capable) {
        monitor_exit(thread, gc_load(&thread->gc, loader->object));
    }
    return class;
}

/* Null without an exception if there is no such class and no loader said so itself. */
static Class *try_load(Thread *thread, Loader *loader, const Symbol *name) {
    if (name->text[0] == '[') {
        return find_array(thread, loader, name, try_load);
    }
    Class *class = loader == boot_loader || goes_to_boot_loader(loader, name) ? load_boot_class(thread, name) : NULL;
    if (class != NULL || loader == boot_loader || thread_has_exception(thread)) {
        return class;
    }
    class = loader_find_loaded(loader, name);
    return class != NULL ? class : ask_java_loader(thread, loader, name);
}

Class *loader_try_boot(Thread *thread, const Symbol *name) {
    return try_load(thread, boot_loader, name);
}

Class *loader_load(Thread *thread, Loader *loader, const Symbol *name) {
    Class *class = try_load(thread, loader, name);
    if (class == NULL && !thread_has_exception(thread)) {
        throw_new(thread, "java/lang/ClassNotFoundException", "%s", name->text);
    }
    return class;
}

Class *loader_resolve(Thread *thread, Loader *loader, const Symbol *name) {
    Class *class = try_load(thread, loader, name);
    if (class == NULL && !thread_has_exception(thread)) {
        throw_new(thread, "java/lang/NoClassDefFoundError", "%s", name->text);
    } else if (class == NULL && exception_is(thread, "java/lang/ClassNotFoundException")) {
        throw_wrapping(thread, "java/lang/NoClassDefFoundError", name->text);
    }
    return class;
}

Class *loader_approve(Thread *thread, Loader *loader, const Class *from, Class *class) {
    if (class == NULL || from == NULL || !library_checks_package_access(loader)) {
        return class;
    }
    return library_check_package_access(thread, loader, library_protection_domain(thread, from), class) ? class : NULL;
}

Class *loader_resolve_from(Thread *thread, const Class *from, const Symbol *name) {
    return loader_approve(thread, from->loader, from, loader_resolve(thread, from->loader, name));
}

Class *loader_resolve_type(Thread *thread, const Class *from, const char *descriptor, size_t length) {
    SYMBOL_SCOPE(names);
    BasicType type = basic_type_of(descriptor[0]);
    return type != TYPE_REFERENCE
               ? class_primitive(type)
               : loader_resolve_from(thread, from, descriptor_class_name(&names, descriptor, length));
}
