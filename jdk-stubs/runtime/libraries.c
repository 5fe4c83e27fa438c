/* Native libraries: loading them, finding their functions, and the small services that they ask of the VM. */
#include "jdk-stubs/boot.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/runtime/runtime.h"
#include "vm/events.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

static void *java_library;

char *native_libraries_initialize(void) {
    char *path = memory_format("%s/lib/libjava.so", boot_java_home());
    java_library = dlopen(path, RTLD_LAZY);
    free(path);
    return java_library == NULL ? memory_format("Unable to load native library: %s", dlerror()) : NULL;
}

static void *find_in_java_library(Thread *thread, const char *name) {
    safepoint_enter_safe(thread); /* another thread may hold the dynamic linker's lock for long */
    void *function = dlsym(java_library, name);
    safepoint_leave_safe(thread);
    return function;
}

void *native_library_function(Thread *thread, const char *name) {
    void *function = find_in_java_library(thread, name);
    if (function == NULL) {
        FATAL("this is not OpenJDK " RELEASE_NAME "'s class library: libjava.so has no %s", name);
    }
    return function;
}

GcRef native_platform_string(Thread *thread, const char *text) {
    const char *rest = text;
    while ((signed char)*rest > 0) {
        rest++;
    }
    if (*rest == '\0') {
        return string_from_text(thread, text);
    }
    HANDLE_SCOPE(thread);
    jstring (*decode)(JNIEnv *, const char *) = native_library_function(thread, "JNU_NewStringPlatform");
    JniFrame outer = jni_frame_begin(thread);
    safepoint_enter_safe(thread);
    jstring reference = decode(jni_env(thread), text);
    safepoint_leave_safe(thread);
    GcRef string = jni_resolve(thread, reference);
    jni_frame_end(thread, outer);
    return string;
}

void *library_find_native(Thread *thread, Method *method, const char *symbol) {
    const Class *class = method->holder;
    void *function = class->loader == boot_loader ? find_in_java_library(thread, symbol) : NULL;
    if (function != NULL) {
        return function;
    }
    HANDLE_SCOPE(thread);
    Handle loader = handle_new(thread, gc_load(&thread->gc, class->loader->object));
    Handle name = handle_new(thread, string_from_text(thread, symbol));
    int64_t address = handle_is_null(name) ? 0 : release_find_native(thread, loader, method, name);
    if (address == 0 && !thread_has_exception(thread)) {
        safepoint_enter_safe(thread);
        address = (intptr_t)inspect_find_native(symbol);
        safepoint_leave_safe(thread);
    }
    return thread_has_exception(thread) ? NULL : (void *)address;
}

JVM_ENTRY(void *, JVM_LoadLibrary, const char *path, jboolean throws) {
    void *handle = dlopen(path, RTLD_LAZY);
    if (handle == NULL && throws) {
        const char *reason = dlerror();
        JNI_ENTER(jni_env(current_thread));
        throw_new(thread, "java/lang/UnsatisfiedLinkError", "%s: %s", path, reason);
    }
    return handle;
}

JVM_ENTRY(void, JVM_UnloadLibrary, void *handle) {
    dlclose(handle);
}

JVM_ENTRY(void *, JVM_FindLibraryEntry, void *handle, const char *name) {
    return dlsym(handle, name);
}

/* Only Windows has another form. */
JVM_ENTRY(char *, JVM_NativePath, char *path) {
    return path;
}

JVM_ENTRY(void *, JVM_RawMonitorCreate, void) {
    pthread_mutex_t *mutex = memory_allocate(sizeof(pthread_mutex_t));
    pthread_mutex_init(mutex, NULL);
    return mutex;
}

JVM_ENTRY(void, JVM_RawMonitorDestroy, void *mutex) {
    pthread_mutex_destroy(mutex);
    free(mutex);
}

JVM_ENTRY(jint, JVM_RawMonitorEnter, void *mutex) {
    return pthread_mutex_lock(mutex);
}

JVM_ENTRY(void, JVM_RawMonitorExit, void *mutex) {
    pthread_mutex_unlock(mutex);
}

/* Unlike vsnprintf, gives -1 for text that was cut short. */
JVM_ENTRY(int, jio_vsnprintf, char *text, size_t capacity, const char *format, va_list arguments) {
    if ((intptr_t)capacity <= 0) {
        return -1;
    }
    int length = vsnprintf(text, capacity, format, arguments);
    return length >= 0 && (size_t)length >= capacity ? -1 : length;
}

JVM_ENTRY(int, jio_snprintf, char *text, size_t capacity, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = jio_vsnprintf(text, capacity, format, arguments);
    va_end(arguments);
    return length;
}

JVM_ENTRY(int, jio_vfprintf, FILE *file, const char *format, va_list arguments) {
    return vfprintf(file, format, arguments);
}

JVM_ENTRY(int, jio_fprintf, FILE *file, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = vfprintf(file, format, arguments);
    va_end(arguments);
    return length;
}
