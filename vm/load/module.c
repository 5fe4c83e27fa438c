/* The module graph: which module each package is in, who reads whom, and what is exported.
 * Invariant: a package never moves to another module, and edges are only ever added while both ends live. */
#include "vm/load/module.h"

#include "base/lock.h"
#include "vm/load/loader.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

Module *module_java_base;

static pthread_mutex_t graph_lock = PTHREAD_MUTEX_INITIALIZER;
static Module *named_modules;
static bool java_base_is_defined;

static Module *new_named_module(Loader *loader, const Symbol *name) {
    Module *module = memory_allocate(sizeof(Module));
    module->name = name;
    module->loader = loader;
    module->next_named = named_modules;
    named_modules = module;
    return module;
}

void module_initialize(void) {
    module_create_unnamed(boot_loader, memory_format("'bootstrap'"), 0);
    module_java_base = new_named_module(boot_loader, SYMBOL("java.base"));
    module_java_base->location = SYMBOL("jrt:/java.base");
}

void module_create_unnamed(Loader *loader, char *loader_description, int32_t identity) {
    Module *module = memory_allocate(sizeof(Module));
    module->loader = loader;
    module->loader_description = loader_description;
    module->identity = identity;
    loader->unnamed_module = module;
}

static const Symbol *package_name_of_class(SymbolHolder *holder, const Symbol *class_name) {
    const char *last_slash = memrchr(class_name->text, '/', class_name->length);
    return symbol_hold(holder, class_name->text, last_slash == NULL ? 0 : (size_t)(last_slash - class_name->text));
}

static Package *add_package(Module *module, const Symbol *name) {
    Package *package = memory_allocate(sizeof(Package));
    package->name = name;
    package->module = module;
    hash_map_put(&module->loader->packages, name, package);
    return package;
}

static Module *default_module(Loader *loader) {
    return loader == boot_loader && !java_base_is_defined ? module_java_base : loader->unnamed_module;
}

Package *package_of_class_name(Loader *loader, const Symbol *class_name) {
    const Symbol *name = package_name_of_class(loader->group->symbols, class_name);
    lock_take(&graph_lock, LOCK_MODULES);
    Package *package = hash_map_get(&loader->packages, name);
    if (package == NULL) {
        package = add_package(default_module(loader), name);
    }
    pthread_mutex_unlock(&graph_lock);
    return package;
}

Module *module_for_class_name(Loader *loader, const Symbol *class_name) {
    SYMBOL_SCOPE(names);
    const Symbol *name = package_name_of_class(&names, class_name);
    lock_take(&graph_lock, LOCK_MODULES);
    Package *package = hash_map_get(&loader->packages, name);
    Module *module = package == NULL ? default_module(loader) : package->module;
    pthread_mutex_unlock(&graph_lock);
    return module;
}

Package *package_find(Loader *loader, const Symbol *name) {
    lock_take(&graph_lock, LOCK_MODULES);
    Package *package = hash_map_get(&loader->packages, name);
    pthread_mutex_unlock(&graph_lock);
    return package;
}

void package_each(Loader *loader, void (*action)(Package *package, void *context), void *context) {
    lock_take(&graph_lock, LOCK_MODULES);
    HASH_MAP_EACH (entry, &loader->packages) {
        action(entry->value, context);
    }
    pthread_mutex_unlock(&graph_lock);
}

Module *module_of_class(const Class *class) {
    return class->package == NULL ? module_java_base : class->package->module;
}

bool module_is_named(const Module *module) {
    return module->name != NULL;
}

static char *find_conflict(const ModuleDefinition *definition) {
    for (Module *module = named_modules; module != NULL; module = module->next_named) {
        if (module->name == definition->name && module->loader == definition->loader) {
            return memory_format("Module %s is already defined", module->name->text);
        }
    }
    for (uint32_t index = 0; index < definition->package_count; index++) {
        Package *package = hash_map_get(&definition->loader->packages, definition->packages[index]);
        if (package != NULL) {
            const Symbol *owner = package->module->name;
            return memory_format("Package %s for module %s is already in %s%s%s defined to the class loader",
                                 package->name->text, definition->name->text,
                                 owner == NULL ? "the unnamed module" : "another module, ",
                                 owner == NULL ? "" : owner->text, owner == NULL ? "" : ",");
        }
    }
    return NULL;
}

Module *module_define(const ModuleDefinition *definition, char **reason) {
    lock_take(&graph_lock, LOCK_MODULES);
    Module *module = NULL;
    if (!java_base_is_defined && definition->name == module_java_base->name) {
        java_base_is_defined = true;
        module = module_java_base;
    } else if ((*reason = find_conflict(definition)) == NULL) {
        module = new_named_module(definition->loader, definition->name);
        module->location = definition->location;
    }
    if (module != NULL) {
        module->version = definition->version;
        module->is_open = definition->is_open;
        for (uint32_t index = 0; index < definition->package_count; index++) {
            if (hash_map_get(&module->loader->packages, definition->packages[index]) == NULL) {
                add_package(module, definition->packages[index]);
            }
        }
    }
    pthread_mutex_unlock(&graph_lock);
    return module;
}

static void add_edge(Module *from, HashMap *edges, Module *to, bool *to_all_unnamed) {
    lock_take(&graph_lock, LOCK_MODULES);
    if (to == NULL) {
        *to_all_unnamed = true;
    } else {
        hash_map_put(edges, to, to);
        to->is_mentioned |= to->loader != from->loader;
    }
    pthread_mutex_unlock(&graph_lock);
}

void module_add_reads(Module *from, Module *to) {
    if (module_is_named(from)) {
        add_edge(from, &from->reads, to, &from->reads_all_unnamed);
    }
}

void package_export_to(Package *package, Module *to) {
    add_edge(package->module, &package->exported_to, to, &package->is_exported_to_unnamed);
}

void package_export_to_all(Package *package) {
    add_edge(package->module, NULL, NULL, &package->is_exported_to_all);
}

static bool reads(const Module *from, const Module *to) {
    return !module_is_named(from) || to == module_java_base || (from->reads_all_unnamed && !module_is_named(to)) ||
           hash_map_get(&from->reads, to) != NULL;
}

static bool is_exported(const Package *package, const Module *to) {
    return !module_is_named(package->module) || package->module->is_open || package->is_exported_to_all ||
           (package->is_exported_to_unnamed && !module_is_named(to)) || hash_map_get(&package->exported_to, to) != NULL;
}

ModuleAccess module_access(const Module *from, const Package *to) {
    if (to == NULL || to->module == from) {
        return MODULE_ACCESS_ALLOWED;
    }
    lock_take(&graph_lock, LOCK_MODULES);
    ModuleAccess access = !reads(from, to->module) ? MODULE_ACCESS_NOT_READ
                          : !is_exported(to, from) ? MODULE_ACCESS_NOT_EXPORTED
                                                   : MODULE_ACCESS_ALLOWED;
    pthread_mutex_unlock(&graph_lock);
    return access;
}

/* Visits only the named modules' loaders: no one else has edges. */
static void forget_module(const Module *dead) {
    HashMap visited = {0};
    for (Module *module = named_modules; module != NULL; module = module->next_named) {
        hash_map_remove(&module->reads, dead);
        if (hash_map_get(&visited, module->loader) == NULL) {
            hash_map_put(&visited, module->loader, module);
            HASH_MAP_EACH (entry, &module->loader->packages) {
                hash_map_remove(&((Package *)entry->value)->exported_to, dead);
            }
        }
    }
    hash_map_free(&visited);
}

static void free_module(Module *module) {
    if (module->is_mentioned) {
        forget_module(module);
    }
    hash_map_free(&module->reads);
    free(module->loader_description);
    free(module);
}

void module_release_loader(Loader *loader) {
    lock_take(&graph_lock, LOCK_MODULES);
    for (Module **link = &named_modules; *link != NULL;) {
        Module *module = *link;
        if (module->loader == loader) {
            *link = module->next_named;
            free_module(module);
        } else {
            link = &module->next_named;
        }
    }
    free_module(loader->unnamed_module);
    HASH_MAP_EACH (entry, &loader->packages) {
        hash_map_free(&((Package *)entry->value)->exported_to);
        free(entry->value);
    }
    hash_map_free(&loader->packages);
    pthread_mutex_unlock(&graph_lock);
}
