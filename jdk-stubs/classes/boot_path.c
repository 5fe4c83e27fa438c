/* Where the boot loader finds classes: a module's in its --patch-module path and then in the image, and all others on
 * -Xbootclasspath/a. Invariant: once the VM has started, a path only grows, at its end. */
#include "classfile/archive/jar.h"
#include "classfile/archive/preparsed.h"
#include "jdk-stubs/boot.h"
#include "jdk-stubs/classes/classes.h"
#include "jdk-stubs/entry.h"
#include "vm/load/module.h"
#include "vm/options/options.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
    const Symbol *module; /* the one that it patches, or null */
    const char *path;
    Jar *jar; /* null for a directory */
} PathEntry;

static JImage *image;
static VECTOR(PathEntry) entries;

/* As on any class path, what is neither a directory nor a zip file is passed over. */
static char *add_entry(const Symbol *module, const char *path) {
    struct stat status;
    if (stat(path, &status) != 0) {
        return NULL;
    }
    char *error = NULL;
    Jar *jar = S_ISREG(status.st_mode) ? jar_open(path, &error) : NULL;
    if (jar != NULL || S_ISDIR(status.st_mode)) {
        VECTOR_PUSH(&entries, (PathEntry){module, path, jar});
    } else if (error != NULL && !jar_has_reader()) {
        return error;
    }
    free(error);
    return NULL;
}

static char *add_entries(const Symbol *module, const char *paths) {
    char *rest = memory_format("%s", paths), *error = NULL;
    for (const char *path; error == NULL && (path = strsep(&rest, ":")) != NULL;) {
        error = add_entry(module, path);
    }
    return error;
}

char *boot_path_initialize(void) {
    char *path = memory_format("%s/lib/modules", boot_java_home()), *error = NULL;
    image = jimage_open(path, &error);
    free(path);
    if (image != NULL && vm_options.uses_preparsed_classes) {
        path = memory_format("%s/lib/server/classes.preparsed", boot_java_home());
        preparsed_open(path, image);
        free(path);
    }
    VECTOR_EACH (property, &vm_options.properties) {
        const char *equals = strchr(property->value, '=');
        if (error == NULL && equals != NULL && strncmp(property->key, "jdk.module.patch.", 17) == 0) {
            error = add_entries(symbol_intern(property->value, (size_t)(equals - property->value)), equals + 1);
        }
    }
    return error != NULL || vm_options.boot_class_path == NULL ? error : add_entries(NULL, vm_options.boot_class_path);
}

/* What agents have added. */
typedef struct Appended {
    PathEntry entry;
    struct Appended *_Atomic next;
} Appended;

static Appended *_Atomic first_appended;

bool boot_path_append_jar(const char *path) {
    char *error = NULL;
    Jar *jar = jar_open(path, &error);
    free(error);
    if (jar == NULL) {
        return false;
    }
    Appended *appended = memory_allocate(sizeof(Appended));
    appended->entry = (PathEntry){NULL, memory_format("%s", path), jar};
    Appended *_Atomic *link = &first_appended;
    for (Appended *found = NULL; !atomic_compare_exchange_strong(link, &found, appended); found = NULL) {
        link = &found->next;
    }
    return true;
}

static uint8_t *read_file(const char *directory, const char *name, size_t *length) {
    char *path = memory_format("%s/%s", directory, name);
    FILE *file = fopen(path, "rbe");
    free(path);
    if (file == NULL) {
        return NULL;
    }
    uint8_t *bytes = NULL;
    struct stat status;
    if (fstat(fileno(file), &status) == 0 && S_ISREG(status.st_mode) && (size_t)status.st_size <= JAR_MAX_ENTRY_SIZE) {
        bytes = memory_allocate((size_t)status.st_size + 1);
        *length = fread(bytes, 1, (size_t)status.st_size, file);
    }
    fclose(file);
    return bytes;
}

static bool read_entry(const PathEntry *entry, const Symbol *name, ClassDefinition *definition) {
    char *file_name = memory_format("%s.class", name->text), *error = NULL;
    size_t length = 0;
    uint8_t *bytes = entry->jar != NULL ? jar_read(entry->jar, file_name, &length, &error)
                                        : read_file(entry->path, file_name, &length);
    if (error != NULL) {
        fprintf(stderr, "shenvm: warning: %s\n", error);
    }
    free(error);
    free(file_name);
    definition->bytes = (ByteSpan){bytes, (uint32_t)length};
    definition->source = entry->path;
    return bytes != NULL;
}

static bool read_class(const Module *module, const Symbol *name, ClassDefinition *definition) {
    VECTOR_EACH (entry, &entries) {
        if (entry->module == module->name && read_entry(entry, name, definition)) {
            return true;
        }
    }
    for (const Appended *each = first_appended; each != NULL && !module_is_named(module); each = each->next) {
        if (read_entry(&each->entry, name, definition)) {
            return true;
        }
    }
    if (!module_is_named(module) || module->location == NULL) {
        return false;
    }
    const ClassFile *file = definition->preparsed = preparsed_find(image, module->name, name);
    definition->bytes =
        file != NULL ? (ByteSpan){file->bytes, file->length} : jimage_find_class(image, module->name->text, name->text);
    definition->bytes_are_permanent = definition->is_from_image = true;
    definition->source = module->location->text;
    return definition->bytes.bytes != NULL;
}

bool library_read_boot_class(const Symbol *name, ClassDefinition *definition) {
    Module *module = module_for_class_name(boot_loader, name);
    if (!read_class(module, name, definition)) {
        return false;
    }
    const char *expected = NULL, *source = module_is_named(module) ? module->location->text : definition->source;
    atomic_compare_exchange_strong(&package_of_class_name(boot_loader, name)->boot_source, &expected, source);
    return true;
}

JVM_ENTRY(jstring, JVM_GetSystemPackage, JNIEnv *env, jstring name) {
    JNI_ENTER(env);
    SYMBOL_SCOPE(names);
    Package *package = package_find(boot_loader, string_to_symbol(thread, &names, jni_resolve(thread, name)));
    const char *source = package == NULL ? NULL : package->boot_source;
    return source == NULL ? NULL : jni_new_local(thread, string_from_text(thread, source));
}

typedef VECTOR(const char *) Names;

static void collect_if_used(Package *package, void *names) {
    if (package->boot_source != NULL) {
        VECTOR_PUSH((Names *)names, package->name->text);
    }
}

JVM_ENTRY(jobjectArray, JVM_GetSystemPackages, JNIEnv *env) {
    JNI_ENTER(env);
    Names names = {0};
    package_each(boot_loader, collect_if_used, &names);
    GcRef array = jdk_new_strings(thread, names.items, names.count, string_from_text);
    VECTOR_FREE(&names);
    return jni_new_local(thread, array);
}
