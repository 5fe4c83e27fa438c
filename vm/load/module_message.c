/* Modules and loaders in error messages, in HotSpot's words. */
#include "vm/load/loader.h"
#include "vm/load/module.h"

#include <stdlib.h>
#include <string.h>

const char *module_describe_loader(const Loader *loader) {
    return loader->unnamed_module->loader_description;
}

static char *describe_with_identity(const Module *module) {
    return module_is_named(module) ? memory_format("module %s", module->name->text)
                                   : memory_format("unnamed module @0x%x", (unsigned)module->identity);
}

static char *describe_export(const Package *package, const char *to) {
    char *text = memory_format("export %s to %s", package->name->text, to);
    char *name = text + strlen("export ");
    for (uint32_t index = 0; index < package->name->length; index++) {
        name[index] = name[index] == '/' ? '.' : name[index];
    }
    return text;
}

char *module_check_access(const Class *from, const Class *to) {
    ModuleAccess access = module_access(module_of_class(from), to->package);
    if (access == MODULE_ACCESS_ALLOWED) {
        return NULL;
    }
    char *from_name = class_external_name(from), *from_module = describe_with_identity(module_of_class(from));
    char *to_name = class_external_name(to), *to_module = describe_with_identity(module_of_class(to));
    bool is_unread = access == MODULE_ACCESS_NOT_READ;
    char *lack = is_unread ? memory_format("read %s", to_module) : describe_export(to->package, from_module);
    char *reason = memory_format("class %s (in %s) cannot access class %s (in %s) because %s does not %s", from_name,
                                 from_module, to_name, to_module, is_unread ? from_module : to_module, lack);
    free(from_name);
    free(from_module);
    free(to_name);
    free(to_module);
    free(lack);
    return reason;
}

/* The version of the image's own modules says nothing. */
static bool shows_version(const Module *module) {
    return module->version != NULL && !(module->location != NULL && module->loader->is_builtin &&
                                        (strncmp(module->location->text, "jrt:/java.", 10) == 0 ||
                                         strncmp(module->location->text, "jrt:/jdk.", 9) == 0));
}

static char *describe_place(const Module *module) {
    const char *loader = module_describe_loader(module->loader);
    if (!module_is_named(module)) {
        return memory_format("unnamed module of loader %s", loader);
    }
    return shows_version(module)
               ? memory_format("module %s@%s of loader %s", module->name->text, module->version->text, loader)
               : memory_format("module %s of loader %s", module->name->text, loader);
}

static char *join_and_free(char *first, const char *between, char *second) {
    char *text = memory_format("%s%s%s", first, between, second);
    free(first);
    free(second);
    return text;
}

char *module_describe_class(const Class *class) {
    return join_and_free(class_external_name(class), " is in ", describe_place(module_of_class(class)));
}

char *module_describe_classes(const Class *a, const Class *b) {
    if (module_of_class(a) != module_of_class(b)) {
        return join_and_free(module_describe_class(a), "; ", module_describe_class(b));
    }
    char *names = join_and_free(class_external_name(a), " and ", class_external_name(b));
    return join_and_free(names, " are in ", describe_place(module_of_class(a)));
}
