/* JVMTI's functions about the VM as a whole: memory, properties, class paths, modules and clocks. */
#include "base/log.h"
#include "base/os.h"
#include "gc/gc.h"
#include "inspect/jvmti/environment.h"
#include "jdk-stubs/classes/classes.h"
#include "jdk-stubs/management/services.h"
#include "jdk-stubs/runtime/runtime.h"
#include "vm/jni/library_support.h"
#include "vm/library.h"
#include "vm/load/module.h"
#include "vm/object/string.h"
#include "vm/options/options.h"

FUNCTION(allocate, jlong size, unsigned char **memory) {
    NOT_NULL(memory);
    REQUIRE(size >= 0, ILLEGAL_ARGUMENT);
    *memory = size > 0 ? malloc((size_t)size) : NULL;
    return size > 0 && *memory == NULL ? JVMTI_ERROR_OUT_OF_MEMORY : JVMTI_ERROR_NONE;
}

FUNCTION(deallocate, unsigned char *memory) {
    free(memory);
    return JVMTI_ERROR_NONE;
}

#define ANSWER(name, Type, value)  \
    FUNCTION(name, Type *result) { \
        NOT_NULL(result);          \
        *result = (value);         \
        return JVMTI_ERROR_NONE;   \
    }

ANSWER(get_version, jint, JVMTI_VERSION)
ANSWER(get_location_format, jvmtiJlocationFormat, JVMTI_JLOCATION_JVMBCI)
ANSWER(get_time, jlong, os_nanos())
ANSWER(get_timer_info, jvmtiTimerInfo, ((jvmtiTimerInfo){.max_value = -1, .kind = JVMTI_TIMER_ELAPSED}))
ANSWER(get_processors, jint, gc_active_processor_count())

FUNCTION(get_extension_functions, jint *count, jvmtiExtensionFunctionInfo **extensions) {
    NOT_NULL(count, extensions);
    *count = 0;
    *extensions = NULL;
    return JVMTI_ERROR_NONE;
}

FUNCTION(get_extension_events, jint *count, jvmtiExtensionEventInfo **extensions) {
    return get_extension_functions(env, count, (jvmtiExtensionFunctionInfo **)extensions);
}

/* For the few that are missing although no capability guards them. */
FUNCTION(not_available) {
    return JVMTI_ERROR_NOT_AVAILABLE;
}

// clang-format off
#define ERRORS(X)                                                                                                      \
    X(NONE) X(INVALID_THREAD) X(INVALID_THREAD_GROUP) X(INVALID_PRIORITY) X(THREAD_NOT_SUSPENDED) X(THREAD_SUSPENDED)  \
    X(THREAD_NOT_ALIVE) X(INVALID_OBJECT) X(INVALID_CLASS) X(CLASS_NOT_PREPARED) X(INVALID_METHODID)                   \
    X(INVALID_LOCATION) X(INVALID_FIELDID) X(INVALID_MODULE) X(NO_MORE_FRAMES) X(OPAQUE_FRAME) X(TYPE_MISMATCH)        \
    X(INVALID_SLOT) X(DUPLICATE) X(NOT_FOUND) X(INVALID_MONITOR) X(NOT_MONITOR_OWNER) X(INTERRUPT)                     \
    X(INVALID_CLASS_FORMAT) X(CIRCULAR_CLASS_DEFINITION) X(FAILS_VERIFICATION) X(UNSUPPORTED_VERSION)                  \
    X(UNSUPPORTED_REDEFINITION_METHOD_ADDED) X(UNSUPPORTED_REDEFINITION_SCHEMA_CHANGED) X(INVALID_TYPESTATE)           \
    X(UNSUPPORTED_REDEFINITION_HIERARCHY_CHANGED) X(UNSUPPORTED_REDEFINITION_METHOD_DELETED) X(NAMES_DONT_MATCH)       \
    X(UNSUPPORTED_REDEFINITION_CLASS_MODIFIERS_CHANGED) X(UNSUPPORTED_REDEFINITION_METHOD_MODIFIERS_CHANGED)           \
    X(UNSUPPORTED_REDEFINITION_CLASS_ATTRIBUTE_CHANGED) X(UNMODIFIABLE_CLASS) X(UNMODIFIABLE_MODULE) X(NOT_AVAILABLE)  \
    X(MUST_POSSESS_CAPABILITY) X(NULL_POINTER) X(ABSENT_INFORMATION) X(INVALID_EVENT_TYPE) X(ILLEGAL_ARGUMENT)         \
    X(NATIVE_METHOD) X(CLASS_LOADER_UNSUPPORTED) X(OUT_OF_MEMORY) X(ACCESS_DENIED) X(WRONG_PHASE) X(INTERNAL)          \
    X(UNATTACHED_THREAD) X(INVALID_ENVIRONMENT)
// clang-format on

FUNCTION(get_error_name, jvmtiError error, char **name) {
    static const char *const names[] = {
#define X(error) [JVMTI_ERROR_##error] = "JVMTI_ERROR_" #error,
        ERRORS(X)
#undef X
    };
    NOT_NULL(name);
    REQUIRE((size_t)error < COUNT_OF(names) && names[error] != NULL, ILLEGAL_ARGUMENT);
    jvmti_give_text(name, names[error]);
    return JVMTI_ERROR_NONE;
}

FUNCTION(set_verbose_flag, jvmtiVerboseFlag flag, jboolean is_on) {
    if (flag == JVMTI_VERBOSE_GC || flag == JVMTI_VERBOSE_CLASS) {
        char *setting =
            memory_format(":%s=%s", flag == JVMTI_VERBOSE_GC ? "gc" : "class+load", is_on ? "info" : "warning");
        free(log_configure(setting));
        free(setting);
    }
    return JVMTI_ERROR_NONE;
}

FUNCTION(force_collection) {
    ENTER();
    gc_collect_for_tool(&thread->gc);
    return JVMTI_ERROR_NONE;
}

FUNCTION(get_property, const char *key, char **value) {
    NOT_NULL(key, value);
    PropertyTexts texts = properties_of_vm();
    const char *found = NULL;
    for (uint32_t index = 0; index < texts.count; index += 2) {
        found = strcmp(texts.items[index], key) == 0 ? texts.items[index + 1] : found;
    }
    jvmti_give_text(value, found);
    VECTOR_FREE(&texts);
    return found != NULL ? JVMTI_ERROR_NONE : JVMTI_ERROR_NOT_AVAILABLE;
}

FUNCTION(get_properties, jint *count, char ***keys) {
    NOT_NULL(count, keys);
    PropertyTexts texts = properties_of_vm();
    VECTOR(char *) copies = {0};
    for (uint32_t index = 0; index < texts.count; index += 2) {
        VECTOR_PUSH(&copies, memory_format("%s", texts.items[index]));
    }
    VECTOR_FREE(&texts);
    GIVE_VECTOR(&copies, count, keys);
    return JVMTI_ERROR_NONE;
}

FUNCTION(set_property, const char *key, const char *value) {
    NOT_NULL(key);
    REQUIRE(jvmti_phase == JVMTI_PHASE_ONLOAD, WRONG_PHASE);
    if (value != NULL) {
        options_set_property(key, value);
    }
    return JVMTI_ERROR_NONE;
}

static char *append_to_path(const char *path, const char *entry) {
    return path != NULL && *path != '\0' ? memory_format("%s:%s", path, entry) : memory_format("%s", entry);
}

FUNCTION(add_to_boot_path, const char *entry) {
    NOT_NULL(entry);
    if (jvmti_phase == JVMTI_PHASE_ONLOAD) {
        vm_options.boot_class_path = append_to_path(vm_options.boot_class_path, entry);
        return JVMTI_ERROR_NONE;
    }
    return boot_path_append_jar(entry) ? JVMTI_ERROR_NONE : JVMTI_ERROR_ILLEGAL_ARGUMENT;
}

FUNCTION(add_to_class_path, const char *entry) {
    NOT_NULL(entry);
    if (jvmti_phase == JVMTI_PHASE_ONLOAD) {
        char *path = append_to_path(options_property("java.class.path"), entry);
        options_set_property("java.class.path", path);
        free(path);
        return JVMTI_ERROR_NONE;
    }
    ENTER();
    if (services_append_to_class_path(thread, entry)) {
        return JVMTI_ERROR_NONE;
    }
    return thread_has_exception(thread) ? JVMTI_ERROR_ILLEGAL_ARGUMENT : JVMTI_ERROR_CLASS_LOADER_UNSUPPORTED;
}

typedef struct {
    Thread *thread;
    HashMap seen;
    References objects;
} ModuleList;

static void add_named_module(Package *package, void *context) {
    ModuleList *list = context;
    GcSlot *object = package->module->object;
    if (module_is_named(package->module) && object != NULL && hash_map_get(&list->seen, object) == NULL) {
        hash_map_put(&list->seen, object, object);
        VECTOR_PUSH(&list->objects, jni_new_local(list->thread, gc_load(&list->thread->gc, object)));
    }
}

/* Those of each loader that has defined a class. */
FUNCTION(get_all_modules, jint *count, jobject **modules) {
    NOT_NULL(count, modules);
    ENTER();
    ModuleList list = {.thread = thread};
    References classes = jvmti_loaded_classes(thread, NULL);
    VECTOR_EACH (reference, &classes) {
        Class *class = jvmti_class(thread, *reference);
        if (hash_map_get(&list.seen, class->loader) == NULL) {
            hash_map_put(&list.seen, class->loader, class);
            package_each(class->loader, add_named_module, &list);
        }
        Module *module = module_of_class(class);
        if (!module_is_named(module) && hash_map_get(&list.seen, module) == NULL) {
            hash_map_put(&list.seen, module, module);
            VECTOR_PUSH(&list.objects, jni_new_local(thread, library_module_of(thread, class)));
        }
        jni_delete_local(thread, *reference);
    }
    VECTOR_FREE(&classes);
    hash_map_free(&list.seen);
    GIVE_VECTOR(&list.objects, count, modules);
    return JVMTI_ERROR_NONE;
}

FUNCTION(get_named_module, jobject loader, const char *package_name, jobject *module) {
    NOT_NULL(package_name, module);
    ENTER();
    GcRef object = jni_resolve(thread, loader);
    REQUIRE(gc_ref_is_null(object) || services_is_a(object, KIND_LOADER), ILLEGAL_ARGUMENT);
    SYMBOL_SCOPE(names);
    const Package *package = package_find(library_loader_of(thread, object), symbol_hold_text(&names, package_name));
    GcSlot *slot = package != NULL && module_is_named(package->module) ? package->module->object : NULL;
    *module = slot != NULL ? jni_new_local(thread, gc_load(&thread->gc, slot)) : NULL;
    return JVMTI_ERROR_NONE;
}

FUNCTION(is_modifiable_module, UNUSED jobject module, jboolean *is_modifiable) {
    NOT_NULL(is_modifiable);
    *is_modifiable = false;
    return JVMTI_ERROR_NONE;
}

FUNCTION(change_module) {
    return JVMTI_ERROR_UNMODIFIABLE_MODULE;
}

void jvmti_add_system_functions(JvmtiTable *table) {
    table->Allocate = allocate;
    table->Deallocate = deallocate;
    table->GetVersionNumber = get_version;
    table->GetJLocationFormat = get_location_format;
    table->GetTime = get_time;
    table->GetTimerInfo = get_timer_info;
    table->GetAvailableProcessors = get_processors;
    table->GetExtensionFunctions = get_extension_functions;
    table->GetExtensionEvents = get_extension_events;
    table->GetErrorName = get_error_name;
    table->SetVerboseFlag = set_verbose_flag;
    table->ForceGarbageCollection = force_collection;
    table->GetSystemProperty = get_property;
    table->GetSystemProperties = get_properties;
    table->SetSystemProperty = set_property;
    table->AddToBootstrapClassLoaderSearch = add_to_boot_path;
    table->AddToSystemClassLoaderSearch = add_to_class_path;
    table->GetAllModules = get_all_modules;
    table->GetNamedModule = get_named_module;
    table->IsModifiableModule = is_modifiable_module;
    table->AddModuleReads = (void *)change_module;
    table->AddModuleExports = (void *)change_module;
    table->AddModuleOpens = (void *)change_module;
    table->AddModuleUses = (void *)change_module;
    table->AddModuleProvides = (void *)change_module;
    table->SetJNIFunctionTable = (void *)not_available;
    table->GetJNIFunctionTable = (void *)not_available;
    table->SetExtensionEventCallback = (void *)not_available;
    table->GenerateEvents = (void *)not_available;
    table->IterateOverHeap = (void *)not_available;
    table->IterateOverInstancesOfClass = (void *)not_available;
    table->IterateOverReachableObjects = (void *)not_available;
    table->IterateOverObjectsReachableFromObject = (void *)not_available;
}
