/* Run-time packages and modules. Any thread may call these, and none is a safepoint. */
#pragma once

#include "base/hash_map.h"
#include "vm/class/class.h"

/* Whatever may change in these two is guarded by one lock in module.c. */
struct Module {
    const Symbol *name; /* null for a loader's unnamed module */
    const Symbol *version, *location;
    Loader *loader;
    GcSlot *_Atomic object; /* the java.lang.Module, once there is one. An unnamed module's: only the boot loader's */
    HashMap reads;
    bool reads_all_unnamed;
    bool is_open;
    bool is_mentioned; /* by the reads or exports of another loader's module */
    Module *next_named;
    /* For messages, in unnamed modules. */
    char *loader_description;
    int32_t identity;
};

struct Package {
    const Symbol *name; /* java/lang */
    Module *module;
    HashMap exported_to;
    bool is_exported_to_all, is_exported_to_unnamed;
    const char *_Atomic boot_source; /* where the boot loader first found a class of it */
};

extern Module *module_java_base;

/* Makes java.base, which gets every package of the boot loader until the library has defined it. */
void module_initialize(void);
/* Takes `loader_description`, which is malloc'd. */
void module_create_unnamed(Loader *loader, char *loader_description, int32_t identity);

typedef struct {
    const Symbol *name, *version, *location;
    Loader *loader;
    bool is_open;
    const Symbol **packages;
    uint32_t package_count;
} ModuleDefinition;

/* Null, with a reason to free, if the loader has the module or one of its packages already. */
Module *module_define(const ModuleDefinition *definition, char **reason);
/* A null `to` stands for all unnamed modules. */
void module_add_reads(Module *from, Module *to);
void package_export_to(Package *package, Module *to);
void package_export_to_all(Package *package);

/* Null if the loader has no such package yet. */
Package *package_find(Loader *loader, const Symbol *name);
/* The module that a class of this name would belong to. */
Module *module_for_class_name(Loader *loader, const Symbol *class_name);
/* The action must not call into this file. */
void package_each(Loader *loader, void (*action)(Package *package, void *context), void *context);

/* The loader's package that a class of this name belongs to, made on first use. */
Package *package_of_class_name(Loader *loader, const Symbol *class_name);
/* Arrays of primitives, and primitives, belong to java.base. */
Module *module_of_class(const Class *class);
bool module_is_named(const Module *module);

typedef enum { MODULE_ACCESS_ALLOWED, MODULE_ACCESS_NOT_READ, MODULE_ACCESS_NOT_EXPORTED } ModuleAccess;
ModuleAccess module_access(const Module *from, const Package *to);
/* Null if `from`'s module reads `to`'s and the package is exported to it; else the reason, to free. */
char *module_check_access(const Class *from, const Class *to);
/* HotSpot's wording for messages, to free: "A is in unnamed module of loader 'app'", and the same for two classes. */
char *module_describe_class(const Class *class);
char *module_describe_classes(const Class *a, const Class *b);
/* 'app', 'bootstrap', or the loader's class and identity. Lives as long as the loader. */
const char *module_describe_loader(const Loader *loader);
/* Frees the packages and modules of a dead loader, and forgets them in all others. */
void module_release_loader(Loader *loader);
