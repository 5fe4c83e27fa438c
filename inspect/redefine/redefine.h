/* Giving a class new bytes: as it is loaded, or later. */
#pragma once

#include "inspect/jvmti/environment.h"
#include "vm/load/loader.h"

/* Both have malloc'd bytes, or none. */
typedef struct Transformation {
    ByteSpan result;   /* none if no agent has changed the class */
    ByteSpan original; /* what the first change by an agent that can retransform started from */
} Transformation;

/* transform.c: offers the bytes to the agents in turn. `redefined` is null for a class that is being loaded. */
Transformation transform(Thread *thread, const ClassDefinition *definition, Class *redefined, bool is_retransformation);
/* Lets a changed class of a named module call an agent's classes. */
void transform_open_module(Thread *thread, Class *class);

/* schema.c: what a redefinition must leave as it is. */
jvmtiError schema_compare(const Class *class, const ClassFile *new_file);
/* Whether the two would do the same, instruction by instruction. */
bool schema_is_same_code(const ClassFile *file, const Code *code, const ClassFile *other_file, const Code *other);
/* Null if the file has no such method. */
const MethodInfo *schema_find_method(const ClassFile *file, const Method *method);

/* annotations.c: with the world stopped, for a file that schema_compare has passed. Returns whether any differed. */
bool annotations_adopt(Class *class, const ClassFile *source);
/* As the class is freed. */
void annotations_free(Class *class);

/* redefine.c */
void jvmti_add_redefinition_functions(JvmtiTable *table);
