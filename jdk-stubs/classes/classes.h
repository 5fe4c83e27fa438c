/* What the files about classes, loaders and modules share with the rest of jdk-stubs/. */
#pragma once

#include "vm/load/loader.h"

/* Opens the image and the boot class path. Returns null, or a message to free. */
char *boot_path_initialize(void);
/* For an agent, while the VM runs. False if the file is no jar. Any thread may call it. */
bool boot_path_append_jar(const char *path);

/* Gives a module to the boot loader's mirrors that were made before their java.lang.Module was. */
void mirror_assign_modules(Thread *thread);
/* Class.getName. */
GcRef mirror_name(Thread *thread, Class *class);
/* The mirror for one field descriptor, or V, as `from` sees it. */
GcRef mirror_of_type(Thread *thread, const Class *from, const char *descriptor, size_t length);
/* A Class[] of a method descriptor's parameter types, as `from` sees them. Also gives the result type, if asked. */
GcRef mirror_parameter_types(Thread *thread, const Class *from, const Symbol *descriptor, Class **result);
/* A Class[] of classes that the caller keeps alive. */
GcRef mirror_array(Thread *thread, Class *const *classes, uint32_t count);

/* The file that holds a constant which reflection names, and its index there. See inspect_added_constant. */
const ClassFile *class_locate_constant(const Class *class, uint32_t *index);
/* The interned string of a Utf8 constant; null for index 0. */
GcRef class_constant_string(Thread *thread, const Class *class, uint32_t index);
/* A byte[] copy of an attribute; null if it is absent. */
GcRef class_attribute_bytes(Thread *thread, ByteSpan attribute);
/* The InnerClasses entry that describes the class itself, or null. */
const InnerClass *class_inner_entry(const Class *class);
/* Class.getModifiers. */
int32_t class_modifiers(Class *class);
