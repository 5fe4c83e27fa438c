/* java.lang.Module tells the VM of the module graph, which it has checked itself. */
#include "gc/roots.h"
#include "jdk-stubs/classes/classes.h"
#include "jdk-stubs/entry.h"
#include "vm/load/module.h"

#include <stdlib.h>
#include <string.h>

static Module *module_of(Thread *thread, jobject reference) {
    GcRef object = jni_resolve(thread, reference);
    if (gc_ref_is_null(object)) {
        return NULL;
    }
    Module *named = JDK_GET(Module *, object, module_native);
    return named != NULL ? named
                         : library_loader_of(thread, JDK_GET_REF(thread, object, module_loader))->unnamed_module;
}

static const Symbol *optional_symbol(Thread *thread, SymbolHolder *names, GcRef string) {
    return gc_ref_is_null(string) ? NULL : string_to_symbol(thread, names, string);
}

static const Symbol *package_symbol(Thread *thread, SymbolHolder *names, GcRef dotted_name) {
    char *text = string_to_utf8(thread, dotted_name);
    for (char *dot = text; (dot = strchr(dot, '.')) != NULL;) {
        *dot = '/';
    }
    const Symbol *name = symbol_hold_text(names, text);
    free(text);
    return name;
}

static void set_object(Thread *thread, Module *module, GcRef object) {
    GcSlot *slot = gc_root_group_add(module->loader->group->roots, 1);
    gc_store(&thread->gc, slot, object);
    module->object = slot;
}

JVM_ENTRY(void, JVM_DefineModule, JNIEnv *env, jobject reference, jboolean is_open, jstring version, jstring location,
          jobjectArray package_names) {
    JNI_ENTER(env);
    GcRef object = jni_resolve(thread, reference), packages = jni_resolve(thread, package_names);
    Loader *loader = library_loader_of(thread, JDK_GET_REF(thread, object, module_loader));
    SymbolHolder *names = loader->group->symbols;
    ModuleDefinition definition = {
        .name = string_to_symbol(thread, names, JDK_GET_REF(thread, object, module_name)),
        .version = optional_symbol(thread, names, jni_resolve(thread, version)),
        .location = optional_symbol(thread, names, jni_resolve(thread, location)),
        .loader = loader,
        .is_open = is_open,
        .package_count = gc_ref_is_null(packages) ? 0 : (uint32_t)array_length(packages),
    };
    definition.packages = memory_allocate((definition.package_count + 1) * sizeof(Symbol *));
    for (uint32_t index = 0; index < definition.package_count; index++) {
        definition.packages[index] = package_symbol(thread, names, array_get_ref(thread, packages, (int32_t)index));
    }
    char *reason = NULL;
    Module *module = module_define(&definition, &reason);
    free(definition.packages);
    if (module == NULL) {
        throw_new(thread, "java/lang/IllegalStateException", "%s", reason);
        free(reason);
        return;
    }
    JDK_SET(Module *, thread, object, module_native, module);
    set_object(thread, module, object);
    if (module == module_java_base) {
        mirror_assign_modules(thread);
    }
}

/* Comes before any class of this module is loaded. */
JVM_ENTRY(void, JVM_SetBootLoaderUnnamedModule, JNIEnv *env, jobject module) {
    JNI_ENTER(env);
    boot_loader->unnamed_module->identity = object_hash(thread, jni_resolve(thread, module));
    set_object(thread, boot_loader->unnamed_module, jni_resolve(thread, module));
}

JVM_ENTRY(void, JVM_AddReadsModule, JNIEnv *env, jobject from, jobject to) {
    JNI_ENTER(env);
    module_add_reads(module_of(thread, from), module_of(thread, to));
}

/* Null without an exception if the module exports everything as it is. */
static Package *package_to_export(Thread *thread, jobject from, jstring dotted_name) {
    Module *module = module_of(thread, from);
    if (!module_is_named(module) || module->is_open) {
        return NULL;
    }
    SYMBOL_SCOPE(names);
    const Symbol *name = package_symbol(thread, &names, jni_resolve(thread, dotted_name));
    Package *package = package_find(module->loader, name);
    if (package == NULL || package->module != module) {
        throw_new(thread, "java/lang/IllegalArgumentException", "Package %s not found in from_module %s", name->text,
                  module->name->text);
        return NULL;
    }
    return package;
}

JVM_ENTRY(void, JVM_AddModuleExports, JNIEnv *env, jobject from, jstring name, jobject to) {
    JNI_ENTER(env);
    Package *package = package_to_export(thread, from, name);
    if (package != NULL) {
        package_export_to(package, module_of(thread, to));
    }
}

JVM_ENTRY(void, JVM_AddModuleExportsToAllUnnamed, JNIEnv *env, jobject from, jstring name) {
    JVM_AddModuleExports(env, from, name, NULL);
}

JVM_ENTRY(void, JVM_AddModuleExportsToAll, JNIEnv *env, jobject from, jstring name) {
    JNI_ENTER(env);
    Package *package = package_to_export(thread, from, name);
    if (package != NULL) {
        package_export_to_all(package);
    }
}
