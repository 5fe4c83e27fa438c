/* The classes, fields and methods of the library that the VM relies on. Each release's folder adds its own.
 * Invariant: a class's entries are filled in when it is defined, so they are there for whoever holds an instance. */
#pragma once

#include "jdk-stubs/release.h"
#include "vm/call.h"
#include "vm/library.h"
#include "vm/object/array.h"

// clang-format off

/* X(ID, name) */
#define JDK_CLASSES(X)                                                   \
    X(OBJECT, "java/lang/Object")                                        \
    X(CLONEABLE, "java/lang/Cloneable")                                  \
    X(SERIALIZABLE, "java/io/Serializable")                              \
    X(STRING, "java/lang/String")                                        \
    X(CLASS, "java/lang/Class")                                          \
    X(SYSTEM, "java/lang/System")                                        \
    X(SHUTDOWN, "java/lang/Shutdown")                                    \
    X(THREAD, "java/lang/Thread")                                        \
    X(THREAD_GROUP, "java/lang/ThreadGroup")                             \
    X(MODULE, "java/lang/Module")                                        \
    X(CLASS_LOADER, "java/lang/ClassLoader")                             \
    X(APP_LOADER, "jdk/internal/loader/ClassLoaders$AppClassLoader")     \
    X(PLATFORM_LOADER, "jdk/internal/loader/ClassLoaders$PlatformClassLoader") \
    X(NATIVE_LIBRARIES, "jdk/internal/loader/NativeLibraries")           \
    X(ASSERTION_DIRECTIVES, "java/lang/AssertionStatusDirectives")       \
    X(THROWABLE, "java/lang/Throwable")                                  \
    X(OUT_OF_MEMORY_ERROR, "java/lang/OutOfMemoryError")                 \
    X(STACK_OVERFLOW_ERROR, "java/lang/StackOverflowError")              \
    X(INITIALIZER_ERROR, "java/lang/ExceptionInInitializerError")        \
    X(TARGET_EXCEPTION, "java/lang/reflect/InvocationTargetException")   \
    X(TRACE_ELEMENT, "java/lang/StackTraceElement")                      \
    X(STACK_FRAME_INFO, "java/lang/StackFrameInfo")                      \
    X(STACK_WALKER, "java/lang/StackWalker")                             \
    X(ABSTRACT_WALKER, "java/lang/StackStreamFactory$AbstractStackWalker") \
    X(REFERENCE, "java/lang/ref/Reference")                              \
    X(SOFT_REFERENCE, "java/lang/ref/SoftReference")                     \
    X(WEAK_REFERENCE, "java/lang/ref/WeakReference")                     \
    X(FINAL_REFERENCE, "java/lang/ref/FinalReference")                   \
    X(PHANTOM_REFERENCE, "java/lang/ref/PhantomReference")               \
    X(FINALIZER, "java/lang/ref/Finalizer")                              \
    X(FIELD, "java/lang/reflect/Field")                                  \
    X(METHOD, "java/lang/reflect/Method")                                \
    X(CONSTRUCTOR, "java/lang/reflect/Constructor")                      \
    X(PARAMETER, "java/lang/reflect/Parameter")                          \
    X(RECORD, "java/lang/Record")                                        \
    X(RECORD_COMPONENT, "java/lang/reflect/RecordComponent")             \
    X(CONSTANT_POOL, "jdk/internal/reflect/ConstantPool")                \
    X(METHOD_ACCESSOR, "jdk/internal/reflect/MethodAccessorImpl")        \
    X(CONSTRUCTOR_ACCESSOR, "jdk/internal/reflect/ConstructorAccessorImpl") \
    X(METHOD_HANDLE, "java/lang/invoke/MethodHandle")                    \
    X(VAR_HANDLE, "java/lang/invoke/VarHandle")                          \
    X(METHOD_TYPE, "java/lang/invoke/MethodType")                        \
    X(LAMBDA_FORM, "java/lang/invoke/LambdaForm")                        \
    X(MEMBER_NAME, "java/lang/invoke/MemberName")                        \
    X(CALL_SITE, "java/lang/invoke/CallSite")                            \
    X(HANDLE_NATIVES, "java/lang/invoke/MethodHandleNatives")            \
    X(UNSAFE_CONSTANTS, "jdk/internal/misc/UnsafeConstants")             \
    X(SIGNAL, "jdk/internal/misc/Signal")                                \
    X(BUFFER, "java/nio/Buffer")                                         \
    X(DIRECT_BUFFER, "sun/nio/ch/DirectBuffer")                          \
    X(DIRECT_BYTE_BUFFER, "java/nio/DirectByteBuffer")                   \
    X(SYNCHRONIZER, "java/util/concurrent/locks/AbstractOwnableSynchronizer") \
    X(THREAD_INFO, "java/lang/management/ThreadInfo")                    \
    X(MEMORY_USAGE, "java/lang/management/MemoryUsage")                  \
    X(POOL_BEAN, "sun/management/MemoryPoolImpl")                        \
    X(MANAGER_BEAN, "sun/management/MemoryManagerImpl")                  \
    X(COLLECTOR_BEAN, "sun/management/GarbageCollectorImpl")             \
    X(EXTENDED_COLLECTOR_BEAN, "com/sun/management/internal/GarbageCollectorExtImpl") \
    X(GC_INFO, "com/sun/management/GcInfo") \
    X(VM_MANAGEMENT, "sun/management/VMManagementImpl")                  \
    X(VM_FLAG, "com/sun/management/internal/Flag")                       \
    X(FLAG_ORIGIN, "com/sun/management/VMOption$Origin")                 \
    X(BOOLEAN, "java/lang/Boolean")                                      \
    X(BYTE, "java/lang/Byte")                                            \
    X(CHARACTER, "java/lang/Character")                                  \
    X(SHORT, "java/lang/Short")                                          \
    X(INTEGER, "java/lang/Integer")                                      \
    X(FLOAT, "java/lang/Float")                                          \
    X(LONG, "java/lang/Long")                                            \
    X(DOUBLE, "java/lang/Double") \
    RELEASE_CLASSES(X)

/* Instance fields that the VM adds. X(CLASS, id, descriptor); a J holds a C pointer. */
#define JDK_INJECTED_FIELDS(X)                              \
    X(CLASS, mirror_class, "J")                             \
    X(CLASS, mirror_group, "J")                             \
    X(CLASS_LOADER, loader_native, "J")                     \
    X(CLASS_LOADER, loader_group, "J")                      \
    X(MODULE, module_native, "J")                           \
    X(MEMBER_NAME, member_target, "J") /* a Method * or a Field * */ \
    RELEASE_INJECTED_FIELDS(X)

/* Instance fields that the library declares. X(CLASS, id, name) */
#define JDK_FIELDS(X)                                                       \
    X(STRING, string_value, "value")                                        \
    X(STRING, string_coder, "coder")                                        \
    X(CLASS, mirror_name, "name")                                           \
    X(CLASS, mirror_module, "module")                                       \
    X(CLASS, mirror_loader, "classLoader")                                  \
    X(CLASS, mirror_data, "classData")                                      \
    X(CLASS, mirror_component, "componentType")                             \
    X(THREAD, thread_name, "name")                                          \
    X(THREAD, thread_interrupted, "interrupted")                            \
    X(THREAD, thread_native, "eetop") /* the Thread *, while it is alive */ \
    X(THREAD, thread_id, "tid")                                             \
    X(THREAD, thread_park_blocker, "parkBlocker")                           \
    X(MODULE, module_name, "name")                                          \
    X(MODULE, module_loader, "loader")                                      \
    X(CLASS_LOADER, loader_parent, "parent")                                \
    X(CLASS_LOADER, loader_name, "name")                                    \
    X(CLASS_LOADER, loader_name_and_id, "nameAndId")                        \
    X(CLASS_LOADER, loader_unnamed_module, "unnamedModule")                 \
    X(CLASS_LOADER, loader_parallel_locks, "parallelLockMap")               \
    X(ASSERTION_DIRECTIVES, assertion_classes, "classes")                   \
    X(ASSERTION_DIRECTIVES, assertion_class_enabled, "classEnabled")        \
    X(ASSERTION_DIRECTIVES, assertion_packages, "packages")                 \
    X(ASSERTION_DIRECTIVES, assertion_package_enabled, "packageEnabled")    \
    X(ASSERTION_DIRECTIVES, assertion_default, "deflt")                     \
    X(THROWABLE, throwable_backtrace, "backtrace")                          \
    X(THROWABLE, throwable_message, "detailMessage")                        \
    X(THROWABLE, throwable_cause, "cause")                                  \
    X(THROWABLE, throwable_trace, "stackTrace")                             \
    X(THROWABLE, throwable_depth, "depth")                                  \
    X(THROWABLE, throwable_suppressed, "suppressedExceptions")              \
    X(TRACE_ELEMENT, element_class, "declaringClassObject")                 \
    X(TRACE_ELEMENT, element_loader_name, "classLoaderName")                \
    X(TRACE_ELEMENT, element_module_name, "moduleName")                     \
    X(TRACE_ELEMENT, element_module_version, "moduleVersion")               \
    X(TRACE_ELEMENT, element_class_name, "declaringClass")                  \
    X(TRACE_ELEMENT, element_method_name, "methodName")                     \
    X(TRACE_ELEMENT, element_file_name, "fileName")                         \
    X(TRACE_ELEMENT, element_line, "lineNumber")                            \
    X(STACK_FRAME_INFO, frame_bci, "bci")                                   \
    X(REFERENCE, reference_referent, "referent")                            \
    X(REFERENCE, reference_next, "next")                                    \
    X(REFERENCE, reference_discovered, "discovered")                        \
    X(SOFT_REFERENCE, reference_timestamp, "timestamp")                     \
    X(FIELD, field_class, "clazz")                                          \
    X(FIELD, field_slot, "slot")                                            \
    X(FIELD, field_name, "name")                                            \
    X(FIELD, field_type, "type")                                            \
    X(FIELD, field_modifiers, "modifiers")                                  \
    X(FIELD, field_trusted_final, "trustedFinal")                           \
    X(FIELD, field_signature, "signature")                                  \
    X(FIELD, field_annotations, "annotations")                              \
    X(METHOD, method_class, "clazz")                                        \
    X(METHOD, method_slot, "slot")                                          \
    X(METHOD, method_name, "name")                                          \
    X(METHOD, method_return_type, "returnType")                             \
    X(METHOD, method_parameters, "parameterTypes")                          \
    X(METHOD, method_exceptions, "exceptionTypes")                          \
    X(METHOD, method_modifiers, "modifiers")                                \
    X(METHOD, method_signature, "signature")                                \
    X(METHOD, method_annotations, "annotations")                            \
    X(METHOD, method_parameter_annotations, "parameterAnnotations")         \
    X(METHOD, method_annotation_default, "annotationDefault")               \
    X(CONSTRUCTOR, constructor_class, "clazz")                              \
    X(CONSTRUCTOR, constructor_slot, "slot")                                \
    X(CONSTRUCTOR, constructor_parameters, "parameterTypes")                \
    X(CONSTRUCTOR, constructor_exceptions, "exceptionTypes")                \
    X(CONSTRUCTOR, constructor_modifiers, "modifiers")                      \
    X(CONSTRUCTOR, constructor_signature, "signature")                      \
    X(CONSTRUCTOR, constructor_annotations, "annotations")                  \
    X(CONSTRUCTOR, constructor_parameter_annotations, "parameterAnnotations") \
    X(PARAMETER, parameter_name, "name")                                    \
    X(PARAMETER, parameter_modifiers, "modifiers")                          \
    X(PARAMETER, parameter_executable, "executable")                        \
    X(PARAMETER, parameter_index, "index")                                  \
    X(RECORD_COMPONENT, component_class, "clazz")                           \
    X(RECORD_COMPONENT, component_name, "name")                             \
    X(RECORD_COMPONENT, component_type, "type")                             \
    X(RECORD_COMPONENT, component_accessor, "accessor")                     \
    X(RECORD_COMPONENT, component_signature, "signature")                   \
    X(RECORD_COMPONENT, component_annotations, "annotations")               \
    X(RECORD_COMPONENT, component_type_annotations, "typeAnnotations")      \
    X(CONSTANT_POOL, pool_mirror, "constantPoolOop")                        \
    X(METHOD_HANDLE, handle_form, "form")                                   \
    X(METHOD_TYPE, type_result, "rtype")                                    \
    X(METHOD_TYPE, type_parameters, "ptypes")                               \
    X(LAMBDA_FORM, form_entry, "vmentry")                                   \
    X(MEMBER_NAME, member_class, "clazz")                                   \
    X(MEMBER_NAME, member_name, "name")                                     \
    X(MEMBER_NAME, member_type, "type")                                     \
    X(MEMBER_NAME, member_flags, "flags")                                   \
    X(CALL_SITE, call_site_target, "target")                                \
    X(BUFFER, buffer_address, "address")                                    \
    X(BUFFER, buffer_capacity, "capacity")                                  \
    X(SYNCHRONIZER, synchronizer_owner, "exclusiveOwnerThread")             \
    X(BOOLEAN, boolean_value, "value")                                      \
    X(BYTE, byte_value, "value")                                            \
    X(CHARACTER, character_value, "value")                                  \
    X(SHORT, short_value, "value")                                          \
    X(INTEGER, integer_value, "value")                                      \
    X(FLOAT, float_value, "value")                                          \
    X(LONG, long_value, "value")                                            \
    X(DOUBLE, double_value, "value") \
    RELEASE_FIELDS(X)

/* X(CLASS, id, name) */
#define JDK_STATIC_FIELDS(X)                                  \
    X(THROWABLE, unassigned_trace, "UNASSIGNED_STACK")        \
    X(THROWABLE, nothing_suppressed, "SUPPRESSED_SENTINEL")   \
    X(SOFT_REFERENCE, soft_clock, "clock")                    \
    X(VM_MANAGEMENT, measures_own_cpu_time, "currentThreadCpuTimeSupport") \
    X(VM_MANAGEMENT, measures_cpu_time, "otherThreadCpuTimeSupport") \
    X(VM_MANAGEMENT, measures_allocation, "threadAllocatedMemorySupport") \
    X(VM_MANAGEMENT, notifies_of_gc, "gcNotificationSupport") \
    X(VM_MANAGEMENT, runs_commands, "remoteDiagnosticCommandsSupport") \
    X(VM_MANAGEMENT, measures_waits, "threadContentionMonitoringSupport") \
    X(VM_MANAGEMENT, measures_compilation, "compTimeMonitoringSupport") \
    X(VM_MANAGEMENT, lists_monitors, "objectMonitorUsageSupport") \
    X(VM_MANAGEMENT, lists_synchronizers, "synchronizerUsageSupport") \
    X(FLAG_ORIGIN, origin_default, "DEFAULT")                 \
    X(FLAG_ORIGIN, origin_option, "VM_CREATION")              \
    X(UNSAFE_CONSTANTS, address_size, "ADDRESS_SIZE0")        \
    X(UNSAFE_CONSTANTS, page_size, "PAGE_SIZE")               \
    X(UNSAFE_CONSTANTS, big_endian, "BIG_ENDIAN")             \
    X(UNSAFE_CONSTANTS, unaligned_access, "UNALIGNED_ACCESS")

#define J_OBJECT "Ljava/lang/Object;"
#define J_STRING "Ljava/lang/String;"
#define J_CLASS "Ljava/lang/Class;"
#define J_GROUP "Ljava/lang/ThreadGroup;"
#define J_USAGES "[Ljava/lang/management/MemoryUsage;"
#define J_MEMBER "Ljava/lang/invoke/MemberName;"

/* X(CLASS, ID, name, descriptor) */
#define JDK_METHODS(X)                                                                                         \
    X(SYSTEM, INIT_PHASE_1, "initPhase1", "()V")                                                               \
    X(SYSTEM, INIT_PHASE_2, "initPhase2", "(ZZ)I")                                                             \
    X(SYSTEM, INIT_PHASE_3, "initPhase3", "()V")                                                               \
    X(SHUTDOWN, RUN_SHUTDOWN_HOOKS, "shutdown", "()V")                                                         \
    X(THREAD, NEW_NAMED_THREAD, "<init>", "(" J_GROUP J_STRING ")V")                                           \
    X(THREAD, NEW_UNNAMED_THREAD, "<init>", "(" J_GROUP "Ljava/lang/Runnable;)V")                              \
    X(THREAD, THREAD_RUN, "run", "()V")                                                                        \
    X(THREAD, THREAD_EXIT, "exit", "()V")                                                                      \
    X(THREAD, THREAD_UNCAUGHT, "dispatchUncaughtException", "(Ljava/lang/Throwable;)V")                        \
    X(THREAD_GROUP, NEW_SYSTEM_GROUP, "<init>", "()V")                                                         \
    X(CLASS_LOADER, LOAD_CLASS, "loadClass", "(" J_STRING ")" J_CLASS)                                         \
    X(CLASS_LOADER, SYSTEM_LOADER, "getSystemClassLoader", "()Ljava/lang/ClassLoader;")                        \
    X(NATIVE_LIBRARIES, LIBRARY_OWNER, "getFromClass", "()" J_CLASS)                                           \
    X(THROWABLE, GET_STACK_TRACE, "getStackTrace", "()[Ljava/lang/StackTraceElement;")                         \
    X(TARGET_EXCEPTION, NEW_TARGET_EXCEPTION, "<init>", "(Ljava/lang/Throwable;)V")                            \
    X(ABSTRACT_WALKER, DO_STACK_WALK, "doStackWalk", "(JIIII)" J_OBJECT)                                       \
    X(REFERENCE, REFERENCE_GET, "get", "()" J_OBJECT)                                                          \
    X(FINALIZER, REGISTER_FINALIZER, "register", "(" J_OBJECT ")V")                                            \
    X(METHOD, METHOD_INVOKE, "invoke", "(" J_OBJECT "[" J_OBJECT ")" J_OBJECT)                                 \
    X(HANDLE_NATIVES, FIND_METHOD_TYPE, "findMethodHandleType",                                                \
      "(" J_CLASS "[" J_CLASS ")Ljava/lang/invoke/MethodType;")                                                \
    X(HANDLE_NATIVES, LINK_HANDLE_CONSTANT, "linkMethodHandleConstant",                                        \
      "(" J_CLASS "I" J_CLASS J_STRING J_OBJECT ")Ljava/lang/invoke/MethodHandle;")                            \
    X(HANDLE_NATIVES, LINK_METHOD, "linkMethod", "(" J_CLASS "I" J_CLASS J_STRING J_OBJECT "[" J_OBJECT ")" J_MEMBER) \
    X(THREAD_INFO, NEW_THREAD_INFO, "<init>",                                                                  \
      "(Ljava/lang/Thread;I" J_OBJECT "Ljava/lang/Thread;JJJJ[Ljava/lang/StackTraceElement;[" J_OBJECT "[I[" J_OBJECT ")V") \
    X(GC_INFO, NEW_GC_INFO, "<init>", "(Lcom/sun/management/internal/GcInfoBuilder;JJJ" J_USAGES J_USAGES "[" J_OBJECT ")V") \
    X(EXTENDED_COLLECTOR_BEAN, GC_INFO_BUILDER, "getGcInfoBuilder", "()Lcom/sun/management/internal/GcInfoBuilder;") \
    X(EXTENDED_COLLECTOR_BEAN, NOTIFY_OF_GC, "createGCNotification", "(J" J_STRING J_STRING J_STRING "Lcom/sun/management/GcInfo;)V") \
    X(POOL_BEAN, NEW_POOL_BEAN, "<init>", "(" J_STRING "ZJJ)V")                                                \
    X(VM_FLAG, NEW_VM_FLAG, "<init>", "(" J_STRING J_OBJECT "ZZLcom/sun/management/VMOption$Origin;)V")        \
    X(SIGNAL, DISPATCH_SIGNAL, "dispatch", "(I)V")                                                             \
    RELEASE_METHODS(X)

/* MethodHandle's methods that the VM implements. X(name, MethodKind) */
#define JDK_HANDLE_PRIMITIVES(X)                \
    X("invokeBasic", METHOD_INVOKE_BASIC)       \
    X("linkToVirtual", METHOD_LINK_TO_VIRTUAL)  \
    X("linkToStatic", METHOD_LINK_TO_STATIC)    \
    X("linkToSpecial", METHOD_LINK_TO_SPECIAL)  \
    X("linkToNative", METHOD_LINK_TO_NATIVE)    \
    X("linkToInterface", METHOD_LINK_TO_INTERFACE)

/* Annotations that speak to the VM. X(descriptor, MethodFlag) */
#define JDK_METHOD_ANNOTATIONS(X)                                                          \
    X("Ljdk/internal/vm/annotation/Hidden;", METHOD_IS_HIDDEN)                             \
    X("Ljdk/internal/vm/annotation/ForceInline;", METHOD_FORCE_INLINE)                     \
    X("Ljdk/internal/vm/annotation/DontInline;", METHOD_DONT_INLINE)                       \
    X("Ljdk/internal/vm/annotation/ReservedStackAccess;", METHOD_RESERVES_STACK)           \
    X("Ljdk/internal/reflect/CallerSensitive;", METHOD_IS_CALLER_SENSITIVE)                \
    X("Ljava/lang/invoke/LambdaForm$Compiled;", METHOD_IS_LAMBDA_FORM)                     \
    X("Ljdk/internal/misc/ScopedMemoryAccess$Scoped;", METHOD_IS_SCOPED)
#define JDK_STABLE_ANNOTATION "Ljdk/internal/vm/annotation/Stable;"

typedef enum {
#define X(id, name) JDK_##id,
    JDK_CLASSES(X)
#undef X
    JDK_CLASS_COUNT
} JdkClass;

typedef enum {
#define X(class, id, name, descriptor) JDK_##id,
    JDK_METHODS(X)
#undef X
    JDK_METHOD_COUNT
} JdkMethod;

typedef struct {
#define X(class, id, ...) uint32_t id;
    JDK_INJECTED_FIELDS(X)
    JDK_FIELDS(X)
#undef X
} JdkOffsets;

typedef struct {
#define X(class, id, name) void *id;
    JDK_STATIC_FIELDS(X)
#undef X
} JdkStatics;

// clang-format on

/* Null or zero until the class is defined. */
extern Class *jdk_classes[JDK_CLASS_COUNT];
extern Method *jdk_methods[JDK_METHOD_COUNT];
extern JdkOffsets jdk_offsets;
extern JdkStatics jdk_statics;

void jdk_names_initialize(void);
/* Fills in the entries of a new class of the boot loader. JDK_CLASS_COUNT if it has none. */
JdkClass jdk_names_bind(Class *class);

/* These load the class if need be, but do not initialise it. */
Class *jdk_class(Thread *thread, JdkClass id);
Method *jdk_method(Thread *thread, JdkMethod id);
/* An instance whose constructor has not run. */
GcRef jdk_new(Thread *thread, JdkClass id);
GcRef jdk_new_array(Thread *thread, JdkClass component, int32_t length);
typedef GcRef (*StringMaker)(Thread *thread, const char *text);
GcRef jdk_new_strings(Thread *thread, const char *const *texts, size_t count, StringMaker make);

/* Not a safepoint. False for a class that is not loaded, of which nothing can be a subtype. */
static inline bool jdk_is_subtype(const Class *class, JdkClass id) {
    return jdk_classes[id] != NULL && class_is_subtype(class, jdk_classes[id]);
}

/* As call_java. */
#define JDK_CALL(thread, id, ...) \
    (jdk_method(thread, id) == NULL ? SLOT_VOID : call_java(thread, jdk_methods[id], ##__VA_ARGS__))

/* Fields by their id in the tables. As with the accessors behind them, no argument may reach a safepoint. */
#define JDK_GET(Type, object, id) OBJECT_GET(Type, object, jdk_offsets.id)
#define JDK_SET(Type, thread, object, id, value) OBJECT_SET(Type, thread, object, jdk_offsets.id, value)
#define JDK_GET_REF(thread, object, id) object_get_ref(thread, object, jdk_offsets.id)
#define JDK_SET_REF(thread, object, id, value) object_set_ref(thread, object, jdk_offsets.id, value)
/* The same for a platform thread's group, priority, daemon flag, stack size and status. */
#define THREAD_GET(Type, thread, object, id) JDK_GET(Type, release_thread_settings(thread, object), id)
#define THREAD_SET(Type, thread, object, id, value) \
    JDK_SET(Type, thread, release_thread_settings(thread, object), id, value)

/* Stores a value whose making may have reached a safepoint, or failed: then the result is false. The object comes as a
 * handle, so that it is read only after the value has been made. */
static inline bool jdk_store(Thread *thread, Handle object, uint32_t offset, GcRef value) {
    if (thread_has_exception(thread)) {
        return false;
    }
    object_set_ref(thread, *object.root, offset, value);
    return true;
}
#define JDK_STORE(thread, handle, id, value) jdk_store(thread, handle, jdk_offsets.id, value)

static inline bool jdk_store_element(Thread *thread, Handle array, int32_t index, GcRef value) {
    if (thread_has_exception(thread)) {
        return false;
    }
    array_set_ref(thread, *array.root, index, value);
    return true;
}
