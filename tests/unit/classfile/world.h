/* A small stand-in for the VM, for the unit tests and the fuzzers: it finds classes and answers the verifier. */
#pragma once

#include "base/hash_map.h"
#include "classfile/archive/jimage.h"
#include "classfile/verifier/verifier.h"

/* The JDK's lib/modules, opened once. */
const JImage *world_image(void);

/* Makes a class known beside those of the image, unless one has its name already. It must stay alive. */
void world_add(const ClassFile *file);

typedef struct {
    bool passed;
    ClassFileError error; /* its exception is NoClassDefFoundError if the verifier needed a class that is missing */
    char loaded[256];     /* the first names that the verifier asked for, each followed by a space */
} Verdict;

Verdict world_verify(const ClassFile *file);

/* Parses and verifies, and if that succeeds runs all analyses on all methods. Aborts if their results disagree. */
Verdict world_examine(const uint8_t *bytes, size_t length, bool describe_nulls);
