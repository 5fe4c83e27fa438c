/* Run-time packages and modules. Any thread may call these, and none is a safepoint. */
#pragma once

#include "vm/class/class.h"

/* The loader's package that a class of this name belongs to, made on first use. */
Package *package_of_class_name(Loader *loader, const Symbol *class_name);
/* Arrays of primitives, and primitives, belong to java.base. */
Module *module_of_class(const Class *class);
bool module_is_named(const Module *module);
/* Null if `from`'s module reads `to`'s and the package is exported to it; else the reason, to free. */
char *module_check_access(const Class *from, const Class *to);
/* HotSpot's wording for messages, to free: "A is in unnamed module of loader 'app'", and the same for two classes. */
char *module_describe_class(const Class *class);
char *module_describe_classes(const Class *a, const Class *b);
/* 'app', 'bootstrap', or the loader's class and identity. Lives as long as the loader. */
const char *module_describe_loader(const Loader *loader);
/* Frees the packages and modules of a dead loader, and forgets them in all others. */
void module_release_loader(Loader *loader);
