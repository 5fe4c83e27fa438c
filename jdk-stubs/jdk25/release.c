/* OpenJDK 25's side of jdk-stubs/release.h, and the small natives that earlier releases lack. */
#include "jdk-stubs/boot.h"
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/classes/classes.h"
#include "jdk-stubs/entry.h"
#include "vm/options/options.h"

#include <dlfcn.h>
#include <string.h>

void release_adapt_class(Class *class) {
    if (class == jdk_classes[JDK_NATIVE_ENTRY]) {
        library.native_entry_method = jdk_offsets.native_entry_method;
    } else if (class == jdk_classes[JDK_CONTINUATION]) {
        jdk_methods[JDK_YIELD_CONTINUATION]->flags |= METHOD_FORCE_INLINE; /* one frame less to park */
    }
}

void release_describe_mirror(Thread *thread, GcRef mirror, Class *class) {
    JDK_SET(uint16_t, thread, mirror, mirror_modifiers, (uint16_t)class_modifiers(class));
    JDK_SET(jboolean, thread, mirror, mirror_is_primitive, class_is_primitive(class));
}

bool release_is_reflection_loader(UNUSED const Class *class) {
    return false;
}

bool release_only_reflects(const Method *method) {
    return method == jdk_methods[JDK_METHOD_INVOKE_FOR_CALLER];
}

GcRef release_thread_settings(Thread *thread, GcRef thread_object) {
    return JDK_GET_REF(thread, thread_object, thread_settings);
}

bool release_is_virtual_thread(GcRef object) {
    return !gc_ref_is_null(object) && jdk_is_subtype(class_of(object), JDK_BASE_VIRTUAL_THREAD);
}

static bool runs_finalizers = true;

static void read_finalization_option(void) {
    VECTOR_EACH (word, &vm_options.arguments) {
        if (strncmp(*word, "--finalization=", strlen("--finalization=")) == 0) {
            runs_finalizers = strcmp(*word, "--finalization=enabled") == 0;
        }
    }
}

bool release_runs_finalizers(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, read_finalization_option);
    return runs_finalizers;
}

void release_construct_main_group(Thread *thread, Handle group, Handle parent, Handle name) {
    enum { MAX_PRIORITY = 10 };
    JDK_CALL(thread, JDK_NEW_GROUP, group, parent, name, MAX_PRIORITY, false);
}

/* A group keeps no list of its threads. */
void release_join_group(UNUSED Thread *thread, UNUSED Handle group, UNUSED Handle thread_object) {}

void release_run_thread(Thread *thread) {
    JDK_CALL(thread, JDK_THREAD_RUN, (Handle){&thread->object});
}

/* The library names the method if its module has no native access. */
int64_t release_find_native(Thread *thread, Handle loader, Method *method, Handle symbol) {
    HANDLE_SCOPE(thread);
    Handle mirror = handle_new(thread, class_mirror(thread, method->holder));
    Handle name = handle_new(thread, handle_is_null(mirror) ? GC_NULL : string_from_text(thread, method->name->text));
    return handle_is_null(name) ? 0 : JDK_CALL(thread, JDK_FIND_NATIVE, loader, mirror, symbol, name).j;
}

JVM_ENTRY(jint, JVM_GetClassFileVersion, JNIEnv *env, jclass mirror) {
    JNI_ENTER(env);
    const ClassFile *file = entry_class(thread, mirror)->file;
    return file == NULL ? RELEASE_CLASS_FILE_VERSION
                        : (jint)((uint32_t)file->minor_version << 16 | file->major_version);
}

JVM_ENTRY(jboolean, JVM_IsPreviewEnabled, void) {
    return vm_options.enable_preview;
}

JVM_ENTRY(jboolean, JVM_IsFinalizationEnabled, UNUSED JNIEnv *env) {
    return release_runs_finalizers();
}

/* HotSpot counts these for its recordings. */
JVM_ENTRY(void, JVM_ReportFinalizationComplete, UNUSED JNIEnv *env, UNUSED jobject object) {}

JVM_ENTRY(jboolean, JVM_IsStaticallyLinked, void) {
    return false;
}

JVM_ENTRY(jboolean, JVM_IsForeignLinkerSupported, void) {
    return true;
}

/* The library then takes its limits from the control groups, as the collector does, if they set any. */
JVM_ENTRY(jboolean, JVM_IsContainerized, void) {
    return true;
}

/* libjimage asks, for an image whose resources are compressed. */
JVM_ENTRY(void *, JVM_LoadZipLibrary, void) {
    char *path = memory_format("%s/lib/libzip.so", boot_java_home());
    void *handle = dlopen(path, RTLD_LAZY);
    free(path);
    return handle;
}

/* No archive is in use, and none is being made. */
JVM_ENTRY(jint, JVM_GetCDSConfigStatus, void) {
    return 0;
}

JVM_UNSUPPORTED(JVM_NeedsClassInitBarrierForCDS, "class data sharing")

JVM_ENTRY(jboolean, JVM_PrintWarningAtDynamicAgentLoad, void) {
    return true;
}

/* The Vector API runs as plain Java, so it can use no feature of the processor. */
static Slot no_vector_features(Thread *thread, UNUSED Slot *arguments) {
    return slot_ref(string_from_text(thread, ""));
}

const BuiltinEntry release_builtins[] = {
    {"jdk/internal/vm/vector/VectorSupport", "getCPUFeatures", NULL, no_vector_features},
    {0},
};
