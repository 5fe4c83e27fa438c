/* Reads lib/modules, the file in which a runtime image keeps its classes and resources. Thread-safe.
 * Invariant: results point into the mapped file, and live until it is closed. */
#pragma once

#include "classfile/class_file.h"

typedef struct JImage JImage;

/* Null, with a message to free in `*error`, if the file is missing, damaged or compressed. */
JImage *jimage_open(const char *path, char **error);
void jimage_close(JImage *image);

/* Finds, say, "java/lang/Object.class" in "java.base". The result's `bytes` are null if it is absent. */
ByteSpan jimage_find(const JImage *image, const char *module, const char *path);
/* The same for a class name, without ".class". */
ByteSpan jimage_find_class(const JImage *image, const char *module, const char *class_name);
/* The module that holds a package such as "java/lang", which need not be terminated; or null. */
const char *jimage_package_module(const JImage *image, const char *package, size_t length);

/* The resource /module/parent/base.extension. Absent parts are empty. */
typedef struct {
    const char *module, *parent, *base, *extension;
    ByteSpan contents;
} JImageEntry;

size_t jimage_size(const JImage *image);
/* In seconds since 1970. */
int64_t jimage_modified(const JImage *image);
uint32_t jimage_entry_count(const JImage *image);
JImageEntry jimage_entry_at(const JImage *image, uint32_t position);
