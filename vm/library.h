/* What the VM needs from the class library. jdk-stubs/ implements this, and alone knows the private names behind it. */
#pragma once

#include "vm/link/resolve.h"
#include "vm/load/loader.h"
#include "vm/thread/thread.h"

/* Filled in as each class is defined. The numbers are field offsets. */
typedef struct {
    int32_t class_file_version, jni_version; /* the newest that it knows, from the start */
    bool reports_default_conflicts;          /* whether its HotSpot does so for invokeinterface too */
    Class *object, *cloneable, *serializable, *string, *class, *throwable, *reference, *method_handle, *var_handle;
    uint32_t string_value, string_coder;
    uint32_t mirror_class;       /* injected: the Class * */
    uint32_t thread_interrupted; /* a boolean */
    /* invokeBasic runs handle.form.entry.method; linkTo runs or dispatches on member.method, an injected Method *. */
    uint32_t handle_form, form_entry, member_method;
    uint32_t native_entry_method; /* linkToNative runs the Method * here in its last argument */
    uint32_t call_site_target;
    uint32_t referent;
} Library;

extern Library library;

/* Where a method-handle primitive finds the Method * to run. */
static inline uint32_t library_target_offset(MethodKind primitive) {
    return primitive == METHOD_LINK_TO_NATIVE ? library.native_entry_method : library.member_method;
}

typedef struct {
    const char *name;
    const char *descriptor;
} InjectedField;

/* As memmove, but false if either end lies in a mapped file that has been cut short. Not a safepoint. */
bool library_move_native_bytes(void *to, const void *from, size_t size);
/* Extra instance fields for a class of the boot loader, ending with a null name; or null. */
const InjectedField *library_injected_fields(const Symbol *class_name);
/* The annotation that asks for a class or a field to have cache lines to itself. Its text names a group of fields. */
extern const char library_contended_annotation[];
/* Sees each class before anything else does, with its layout copied from its superclass's where that is inherited. Sets
 * strength, group_offset, flags, intrinsics and builtins. Not a safepoint. */
void library_class_defined(Class *class, bool has_vm_annotations);
/* Makes a java.lang.Class for `class`; the caller publishes it. `definition` is null when it is made late, as it is for
 * the boot loader's classes, arrays and primitives. Runs no Java. */
GcRef library_new_mirror(Thread *thread, Class *class, const ClassDefinition *definition);

/* Fills in the bytes and source of a class of the boot loader. False if there is none. If the bytes are not permanent,
 * the caller frees them. */
bool library_read_boot_class(const Symbol *name, ClassDefinition *definition);
/* Calls ClassLoader.loadClass. Null without an exception if that returned null. */
Class *library_load_class(Thread *thread, Loader *loader, const Symbol *name);
/* Whether a security manager must approve the classes that this loader gives out. Any thread; no safepoint. */
bool library_checks_package_access(const Loader *loader);
/* Asks it whether code of `domain`, which may be null, may have a class from `loader`. False if it has thrown. */
bool library_check_package_access(Thread *thread, Loader *loader, GcRef domain, Class *class);
/* Null if the class has none. Not a safepoint. */
GcRef library_protection_domain(Thread *thread, const Class *class);
/* The Loader of a ClassLoader object, made on first use; the boot loader for null. Not a safepoint. */
Loader *library_loader_of(Thread *thread, GcRef object);

/* For a native method: its Builtin, or null. Not a safepoint. */
Builtin library_find_builtin(const Method *method);
/* The address of a JNI function among the libraries of the method's loader, or null without an exception. */
void *library_find_native(Thread *thread, Method *method, const char *symbol);

/* Linkage through java.lang.invoke. The first two set target->method and put the appendix, or null, in `appendix`; the
 * method lives as long as `from`. */
bool library_link_call_site(Thread *thread, Class *from, uint16_t index, CallTarget *target, Handle appendix);
bool library_link_polymorphic(Thread *thread, Class *from, Class *named, const Symbol *name, const Symbol *descriptor,
                              CallTarget *target, Handle appendix);
/* The kind of primitive that MethodHandle declares under this name, or METHOD_JNI for any other name. */
MethodKind library_primitive_kind(const Symbol *name);
/* The value of a MethodType, MethodHandle or Dynamic constant. It may be null, so check for an exception. */
GcRef library_link_constant(Thread *thread, Class *from, uint16_t index);
/* Whether it belongs to reflection or method handles, and so is not the caller that a caller-sensitive method means. */
bool library_only_passes_calls_on(const Method *method);
/* The primitive in a box. Not a safepoint. */
Slot library_unbox(Thread *thread, GcRef box, BasicType type);
/* The Integer, Long or Character that valueOf gives each time for this value, or null. Not a safepoint. */
GcRef library_cached_box(Thread *thread, const Class *class, int64_t value);

bool library_register_finalizer(Thread *thread, Handle object);
/* These two run no Java, and need no free heap. */
void library_throw_out_of_memory(Thread *thread, const char *message);
void library_throw_stack_overflow(Thread *thread);
/* Not safepoints. */
GcRef library_exception_message(Thread *thread, GcRef throwable);
void library_publish_status(Thread *thread, ThreadStatus status);
void library_publish_status_of(Thread *thread, GcRef thread_object, ThreadStatus status);
/* What happens to a virtual thread that waits for a monitor without a carrier. The first two come just before it leaves
 * its carrier, and the last makes the library run it again. Not safepoints. */
void library_virtual_thread_blocks(Thread *thread, GcRef virtual_thread);
void library_virtual_thread_waits(Thread *thread, GcRef virtual_thread, int64_t millis);
void library_virtual_thread_notified(Thread *thread, GcRef virtual_thread);
void library_virtual_thread_unblocks(Thread *thread, GcRef virtual_thread);
/* Wakes the thread that waits for pending references. Called by a collector thread. */
void library_references_pending(void);
/* An ExceptionInInitializerError that records why a class failed, without holding on to the exception itself. Null,
 * with nothing pending, if it cannot be made. */
GcRef library_describe_init_failure(Thread *thread, Handle exception);

/* The flags of the HotSpot that goes with this library: texts, then null. A space follows each word of a text, which is
 * +Name or -Name for a switch, Name=default for another flag, and Name alone for one that HotSpot passes over. */
extern const char *const library_hotspot_flags[];

/* An option that only this library's release has, and that takes one of a few values. The table ends with a null name.
 */
typedef struct {
    const char *name;     /* with its = */
    const char *values;   /* separated by ", " */
    const char *property; /* that passes it on to the library, or null if jdk-stubs/ looks for the option itself */
} LibraryOption;
extern const LibraryOption library_options[];
