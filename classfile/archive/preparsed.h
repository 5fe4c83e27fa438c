/* The classes that most programs start with, parsed when the image was built. A reader may skip this: the results are
 * what class_file_parse gives, and a VM without them only starts later.
 *
 * The file is a copy of the memory in which tools/image/preparse.c parsed them, with their bytes and their symbols. It
 * is mapped at the address that it was made at, so its pointers hold, and none of them leads outside it. */
#pragma once

#include "classfile/archive/jimage.h"

/* Far from the heap, and from where the system puts things. */
#define PREPARSED_ADDRESS ((void *)((uintptr_t)1 << 45))

typedef struct {
    uint64_t stamp;
    uint64_t size; /* of the file, which starts with this header */
    int64_t image_modified;
    SymbolTable symbols;
    const ClassFile **files; /* open-addressed by the hash of the name */
    uint32_t file_mask;
} PreparsedHeader;

/* Differs with the image, and with the release of shenvm. */
uint64_t preparsed_stamp(const JImage *image);
/* The entry that holds the class of this name, or else an empty one. */
const ClassFile **preparsed_entry(const PreparsedHeader *header, const Symbol *name);

/* Does nothing if the file is missing, cut short or made for another image, if its address is taken, or if a symbol has
 * been made already. */
void preparsed_open(const char *path, const JImage *image);
/* Null unless the class is there, with the bytes that the image has for it. Thread-safe. */
const ClassFile *preparsed_find(const JImage *image, const Symbol *module, const Symbol *name);
