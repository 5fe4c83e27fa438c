/* What OpenJDK 25 adds to the tables of jdk-stubs/names.h, and its answers to jdk-stubs/release.h. */
#pragma once

#define RELEASE_NAME "25"
enum { RELEASE_CLASS_FILE_VERSION = 69, RELEASE_JNI_VERSION = 0x00180000 };
#define RELEASE_SOURCE_LAUNCHER "jdk.compiler/com.sun.tools.javac.launcher.SourceLauncher"
#define RELEASE_VIRTUAL_THREAD_CAPABILITY .can_support_virtual_threads = 1
#define RELEASE_HAS_INSTANCE_MAIN true
#define RELEASE_REFLECTS_BY_HANDLES true
#define RELEASE_MANAGEMENT_VERSION 0x20040000
#define RELEASE_REPORTS_DEFAULT_CONFLICTS true
#define RELEASE_BOOTSTRAP_CALLER(mirror, constant_index) mirror
#define RELEASE_BUFFER_CAPACITY(capacity) (int64_t)(capacity)
#define RELEASE_BUILTIN_TABLES(X) X(release) X(current_thread) X(continuation) X(foreign) X(virtual_thread)

// clang-format off

#define RELEASE_CLASSES(X)                                              \
    X(THREAD_SETTINGS, "java/lang/Thread$FieldHolder")                  \
    X(BASE_VIRTUAL_THREAD, "java/lang/BaseVirtualThread")               \
    X(VIRTUAL_THREAD, "java/lang/VirtualThread")                        \
    X(CONTINUATION, "jdk/internal/vm/Continuation")                     \
    X(STACK_CHUNK, "jdk/internal/vm/StackChunk")                        \
    X(THREAD_SNAPSHOT, "jdk/internal/vm/ThreadSnapshot")                \
    X(THREAD_LOCK, "jdk/internal/vm/ThreadSnapshot$ThreadLock")         \
    X(NATIVE_ENTRY, "jdk/internal/foreign/abi/NativeEntryPoint")        \
    X(STORAGE, "jdk/internal/foreign/abi/VMStorage")                    \
    X(CALL_REGISTERS, "jdk/internal/foreign/abi/UpcallLinker$CallRegs") \
    X(CLASS_FRAME_INFO, "java/lang/ClassFrameInfo")                     \
    X(RESOLVED_METHOD, "java/lang/invoke/ResolvedMethodName")

#define RELEASE_INJECTED_FIELDS(X)                 \
    X(CONTINUATION, continuation_frames, J_OBJECT) \
    X(RESOLVED_METHOD, resolved_method, "J")

#define RELEASE_FIELDS(X)                                           \
    X(CLASS, mirror_domain, "protectionDomain")                     \
    X(CLASS, mirror_modifiers, "modifiers")                         \
    X(CLASS, mirror_is_primitive, "primitive")                      \
    X(THREAD, thread_settings, "holder")                            \
    X(THREAD_SETTINGS, thread_priority, "priority")                 \
    X(THREAD_SETTINGS, thread_daemon, "daemon")                     \
    X(THREAD_SETTINGS, thread_group, "group")                       \
    X(THREAD_SETTINGS, thread_stack_size, "stackSize")              \
    X(THREAD_SETTINGS, thread_status, "threadStatus")               \
    X(VIRTUAL_THREAD, virtual_state, "state")                       \
    X(VIRTUAL_THREAD, virtual_carrier, "carrierThread")             \
    X(VIRTUAL_THREAD, virtual_notified, "notified")                 \
    X(VIRTUAL_THREAD, virtual_timeout, "timeout")                   \
    X(VIRTUAL_THREAD, virtual_is_listed, "onWaitingList")           \
    X(VIRTUAL_THREAD, virtual_next, "next")                         \
    X(VIRTUAL_THREAD, virtual_continuation, "cont")                 \
    X(VIRTUAL_THREAD, virtual_may_unpark, "parkPermit")             \
    X(VIRTUAL_THREAD, virtual_may_unblock, "blockPermit")           \
    X(CONTINUATION, continuation_child, "child")                    \
    X(CONTINUATION, continuation_chunk, "tail")                     \
    X(CONTINUATION, continuation_is_done, "done")                   \
    X(STACK_CHUNK, chunk_size, "sp")                                \
    X(THREAD_SNAPSHOT, snapshot_name, "name")                       \
    X(THREAD_SNAPSHOT, snapshot_status, "threadStatus")             \
    X(THREAD_SNAPSHOT, snapshot_carrier, "carrierThread")           \
    X(THREAD_SNAPSHOT, snapshot_trace, "stackTrace")                \
    X(THREAD_SNAPSHOT, snapshot_blocker, "blockerObject")           \
    X(THREAD_SNAPSHOT, snapshot_blocker_kind, "blockerTypeOrdinal") \
    X(THREAD_SNAPSHOT, snapshot_locks, "locks")                     \
    X(THREAD_LOCK, lock_depth, "depth")                             \
    X(THREAD_LOCK, lock_object, "obj")                              \
    X(NATIVE_ENTRY, native_entry_method, "downcallStubAddress")     \
    X(STORAGE, storage_kind, "type")                                \
    X(STORAGE, storage_index, "indexOrOffset")                      \
    X(CALL_REGISTERS, registers_of_arguments, "argRegs")            \
    X(CALL_REGISTERS, registers_of_results, "retRegs")              \
    X(METHOD_HANDLE, handle_type, "type")                           \
    X(CLASS_FRAME_INFO, frame_subject, "classOrMemberName")         \
    X(CLASS_FRAME_INFO, frame_flags, "flags")                       \
    X(STACK_FRAME_INFO, frame_name, "name")                         \
    X(STACK_FRAME_INFO, frame_type, "type")                         \
    X(RESOLVED_METHOD, resolved_holder, "vmholder")

#define RELEASE_METHODS(X)                                                                                 \
    X(THREAD_GROUP, NEW_GROUP, "<init>", "(" J_GROUP J_STRING "IZ)V")                                      \
    X(CLASS_LOADER, FIND_NATIVE, "findNative", "(Ljava/lang/ClassLoader;" J_CLASS J_STRING J_STRING ")J")  \
    X(HANDLE_NATIVES, LINK_DYNAMIC_CONSTANT, "linkDynamicConstant",                                        \
      "(" J_OBJECT J_OBJECT J_OBJECT J_OBJECT J_OBJECT ")" J_OBJECT)                                       \
    X(HANDLE_NATIVES, LINK_CALL_SITE, "linkCallSite",                                                      \
      "(" J_OBJECT J_OBJECT J_OBJECT J_OBJECT J_OBJECT "[" J_OBJECT ")" J_MEMBER)                          \
    X(METHOD, METHOD_INVOKE_FOR_CALLER, "invoke", "(" J_OBJECT "[" J_OBJECT J_CLASS ")" J_OBJECT)          \
    X(CONTINUATION, ENTER_CONTINUATION, "enter", "(Ljdk/internal/vm/Continuation;Z)V")                     \
    X(CONTINUATION, YIELD_CONTINUATION, "yield0",                                                          \
      "(Ljdk/internal/vm/ContinuationScope;Ljdk/internal/vm/Continuation;)Z")                              \
    X(VIRTUAL_THREAD, SUBMIT_VIRTUAL_THREAD, "submitRunContinuation", "()V")                               \
    X(TRACE_ELEMENT, FORMAT_TRACE, "of", "([Ljava/lang/StackTraceElement;)[Ljava/lang/StackTraceElement;") \
    X(DIRECT_BYTE_BUFFER, NEW_DIRECT_BUFFER, "<init>", "(JJ)V")

#define RELEASE_INTRINSICS                                                                                        \
    CLASS("java/lang/StringCoding", METHOD("countPositives", "", BYTES_COUNT_POSITIVE)),                          \
    CLASS("jdk/internal/util/ArraysSupport", METHOD("vectorizedHashCode", "", RANGE_HASH)),                       \
    CLASS("java/lang/StringUTF16",                                                                                \
          METHOD("indexOfChar", "", CHARS_FIND_CHAR), METHOD("compress", "([CI[BII)", ENCODE_LATIN1),             \
          METHOD("compress", "([BI[BII)", ENCODE_LATIN1)),                                                        \
    CLASS("java/lang/VirtualThread", METHOD("notifyJvmtiMount", "", FIRST_ARGUMENT),                              \
          METHOD("notifyJvmtiUnmount", "", FIRST_ARGUMENT), METHOD("notifyJvmtiStart", "", FIRST_ARGUMENT),       \
          METHOD("notifyJvmtiEnd", "", FIRST_ARGUMENT), METHOD("notifyJvmtiDisableSuspend", "", FIRST_ARGUMENT)), \
    CLASS("java/lang/Thread", METHOD("currentCarrierThread", "", CARRIER_THREAD),                                 \
          METHOD("setCurrentThread", "", SET_CURRENT_THREAD), METHOD("scopedValueCache", "", SCOPED_VALUES),      \
          METHOD("setScopedValueCache", "", SET_SCOPED_VALUES),                                                   \
          METHOD("ensureMaterializedForStackWalk", "", KEEP_ALIVE))

// clang-format on
