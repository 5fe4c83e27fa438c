/* What the JNI functions need from the class library, beyond vm/library.h. jdk-stubs/ implements this. */
#pragma once

#include "vm/load/loader.h"

#include <jni.h>

JavaVM *library_java_vm(void);
/* The loader that FindClass asks: the running native method's, that of the library being loaded, or the system's. */
Loader *library_loader_for_native_code(Thread *thread);
GcRef library_module_of(Thread *thread, Class *class);
/* `object` may be null. Not a safepoint. */
bool library_is_virtual_thread(GcRef object);

/* java.lang.reflect objects. */
GcRef library_reflect_method(Thread *thread, Method *method);
GcRef library_reflect_field(Thread *thread, Field *field);
/* Not safepoints. */
Method *library_unreflect_method(Thread *thread, GcRef executable);
Field *library_unreflect_field(Thread *thread, GcRef field);

GcRef library_new_direct_buffer(Thread *thread, void *address, int32_t capacity);
/* False, without an exception, unless the object is a direct buffer. Not a safepoint. */
bool library_read_direct_buffer(GcRef buffer, void **address, int32_t *capacity);
