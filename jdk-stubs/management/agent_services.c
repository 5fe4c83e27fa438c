/* What agents need to know of the library's threads, groups, loaders and modules. They ask seldom, so fields are found
 * by name. They may ask while every Java thread is suspended, so the questions run no Java. */
#include "jdk-stubs/entry.h"
#include "jdk-stubs/management/services.h"
#include "jdk-stubs/runtime/runtime.h"
#include "vm/jni/library_support.h"

bool services_is_a(GcRef object, LibraryKind kind) {
    static const JdkClass classes[] = {
        [KIND_THREAD] = JDK_THREAD, [KIND_GROUP] = JDK_THREAD_GROUP, [KIND_LOADER] = JDK_CLASS_LOADER};
    if (gc_ref_is_null(object)) {
        return false;
    }
    const Class *class = class_of(object);
    return kind == KIND_CARRIER
               ? class->loader == boot_loader && class->name == SYMBOL("jdk/internal/misc/CarrierThread")
               : jdk_is_subtype(class, classes[kind]);
}

/* Zero if this release has no such field. */
static Slot field_of(Thread *thread, GcRef object, JdkClass id, const char *name, const char *descriptor) {
    const Field *field = class_declared_field(jdk_classes[id], symbol_of(name), symbol_of(descriptor));
    return field != NULL ? field_load(thread, object, field) : SLOT_VOID;
}

ThreadFacts services_thread_facts(Thread *thread, GcRef object) {
    ThreadFacts facts = {
        .name = JDK_GET_REF(thread, object, thread_name),
        .context_loader = field_of(thread, object, JDK_THREAD, "contextClassLoader", "Ljava/lang/ClassLoader;").ref,
        .is_interrupted = JDK_GET(jboolean, object, thread_interrupted),
    };
    GcRef settings = release_thread_settings(thread, object);
    if (!gc_ref_is_null(settings)) {
        facts.group = JDK_GET_REF(thread, settings, thread_group);
        facts.priority = JDK_GET(int32_t, settings, thread_priority);
        facts.status = JDK_GET(int32_t, settings, thread_status);
        facts.is_daemon = JDK_GET(jboolean, settings, thread_daemon);
    }
    return facts;
}

ThreadFacts services_group_facts(Thread *thread, GcRef group) {
    return (ThreadFacts){.name = field_of(thread, group, JDK_THREAD_GROUP, "name", J_STRING).ref,
                         .group = field_of(thread, group, JDK_THREAD_GROUP, "parent", J_GROUP).ref,
                         .priority = field_of(thread, group, JDK_THREAD_GROUP, "maxPriority", "I").i,
                         .is_daemon = field_of(thread, group, JDK_THREAD_GROUP, "daemon", "Z").i};
}

void services_each_subgroup(Thread *thread, GcRef group, void (*action)(Thread *thread, GcRef subgroup, void *context),
                            void *context) {
    GcRef lists[] = {field_of(thread, group, JDK_THREAD_GROUP, "groups", "[" J_GROUP).ref,
                     field_of(thread, group, JDK_THREAD_GROUP, "weaks", "[Ljava/lang/ref/WeakReference;").ref};
    for (size_t list = 0; list < COUNT_OF(lists); list++) {
        for (int32_t index = 0; !gc_ref_is_null(lists[list]) && index < array_length(lists[list]); index++) {
            GcRef each = array_get_ref(thread, lists[list], index);
            if (object_is_instance(each, library.reference)) {
                each = gc_load_weak(&thread->gc, object_read_address(each, library.referent), GC_STRENGTH_WEAK);
            }
            if (!gc_ref_is_null(each)) {
                action(thread, each, context);
            }
        }
    }
}

void services_forget_reflection(Thread *thread, GcRef mirror) {
    const Field *count = class_declared_field(library.class, SYMBOL("classRedefinedCount"), SYMBOL("I"));
    atomic_fetch_add((_Atomic int32_t *)object_write_address(thread, mirror, count->offset), 1);
}

bool services_append_to_class_path(Thread *thread, const char *path) {
    HANDLE_SCOPE(thread);
    Handle loader = handle_new(thread, JDK_CALL(thread, JDK_SYSTEM_LOADER).ref);
    if (thread_has_exception(thread)) {
        return false;
    }
    Method *append = class_find_method(class_of(handle_get(loader)), SYMBOL("appendToClassPathForInstrumentation"),
                                       SYMBOL("(" J_STRING ")V"));
    Handle text = handle_new(thread, append != NULL ? native_platform_string(thread, path) : GC_NULL);
    if (!handle_is_null(text)) {
        call_java(thread, append, loader, text);
    }
    return append != NULL && !thread_has_exception(thread);
}

void services_note_transformed(Thread *thread, Class *class) {
    HANDLE_SCOPE(thread);
    Handle module = handle_new(thread, library_module_of(thread, class));
    Class *modules =
        handle_is_null(module) ? NULL : loader_resolve(thread, boot_loader, SYMBOL("jdk/internal/module/Modules"));
    if (modules != NULL) {
        call_named(thread, modules, "transformedByAgent", "(Ljava/lang/Module;)V", module);
    }
}
