/* The bytecode verifier (JVMS 4.9, 4.10). It asks the VM about other classes only when names alone cannot decide. */
#pragma once

#include "classfile/class_file.h"

typedef struct VerifierHost VerifierHost;

/* A class of the VM's. Only the host looks inside. */
typedef void *VerifierClass;

/* Embed it in a larger struct to give the callbacks their context. */
struct VerifierHost {
    VerifierClass current; /* the class being verified; its superclasses are loaded */
    /* Loads, without linking, through the current class's loader. Never asked for an array or for the current class's
     * own name. Null if that failed, and the VM has its own exception pending. */
    VerifierClass (*load)(VerifierHost *host, const Symbol *name);
    const Symbol *(*name)(VerifierHost *host, VerifierClass class);
    bool (*is_interface)(VerifierHost *host, VerifierClass class);
    /* Null for java/lang/Object. */
    VerifierClass (*superclass)(VerifierHost *host, VerifierClass class);
    /* Whether looking up the field or method (its descriptor tells which) from `class` upwards finds one that is
     * protected and declared in another run-time package than the current class's. */
    bool (*is_protected_elsewhere)(VerifierHost *host, VerifierClass class, const Symbol *name,
                                   const Symbol *descriptor);
};

/* On failure, `error->exception` is null if the cause was a failed `load`. */
bool class_file_verify(const ClassFile *file, VerifierHost *host, ClassFileError *error);
