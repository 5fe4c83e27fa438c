/* Answers the JNI functions' questions about the class library. */
#include "jdk-stubs/boot.h"
#include "jdk-stubs/names.h"
#include "jdk-stubs/reflect/members.h"
#include "vm/jni/library_support.h"

Loader *library_loader_for_native_code(Thread *thread) {
    return boot_loader_for_jni(thread);
}

GcRef library_module_of(Thread *thread, Class *class) {
    GcRef mirror = class_mirror(thread, class);
    return gc_ref_is_null(mirror) ? GC_NULL : JDK_GET_REF(thread, mirror, mirror_module);
}

bool library_is_virtual_thread(GcRef object) {
    return release_is_virtual_thread(object);
}

GcRef library_reflect_method(Thread *thread, Method *method) {
    return reflect_new_executable(thread, method);
}

GcRef library_reflect_field(Thread *thread, Field *field) {
    return reflect_new_field(thread, field);
}

Method *library_unreflect_method(Thread *thread, GcRef executable) {
    return reflect_method_of(thread, executable);
}

Field *library_unreflect_field(Thread *thread, GcRef field) {
    return reflect_field_of(thread, field);
}

GcRef library_new_direct_buffer(Thread *thread, void *address, int32_t capacity) {
    return direct_buffer_new(thread, address, capacity);
}

bool library_read_direct_buffer(GcRef buffer, void **address, int32_t *capacity) {
    *capacity = gc_ref_is_null(buffer) ? -1 : (int32_t)direct_buffer_capacity(buffer);
    *address = *capacity < 0 ? NULL : direct_buffer_address(buffer);
    return *capacity >= 0;
}
