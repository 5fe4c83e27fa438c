/* What OpenJDK 17 adds to the tables of jdk-stubs/names.h, and its answers to jdk-stubs/release.h. */
#pragma once

#define RELEASE_NAME "17"
enum { RELEASE_CLASS_FILE_VERSION = 61, RELEASE_JNI_VERSION = 0x000a0000 };
#define RELEASE_SOURCE_LAUNCHER "jdk.compiler/com.sun.tools.javac.launcher.Main"
#define RELEASE_VIRTUAL_THREAD_CAPABILITY 0
#define RELEASE_HAS_INSTANCE_MAIN false
#define RELEASE_REFLECTS_BY_HANDLES false
#define RELEASE_MANAGEMENT_VERSION 0x20030000
#define RELEASE_REPORTS_DEFAULT_CONFLICTS false
#define RELEASE_BOOTSTRAP_CALLER(mirror, constant_index) mirror, (int)(constant_index)
#define RELEASE_BUFFER_CAPACITY(capacity) (int)(capacity)
#define RELEASE_BUILTIN_TABLES(X) X(release) X(strict_math)

// clang-format off

#define RELEASE_CLASSES(X)                                                    \
    X(DELEGATING_LOADER, "jdk/internal/reflect/DelegatingClassLoader")        \
    X(MAGIC_ACCESSOR, "jdk/internal/reflect/MagicAccessorImpl")               \
    X(ACCESS_CONTROLLER, "java/security/AccessController")                    \
    X(ACCESS_CONTEXT, "java/security/AccessControlContext")                   \
    X(PROTECTION_DOMAIN, "java/security/ProtectionDomain")                    \
    X(PRIVILEGED_ACTION, "java/security/PrivilegedAction")                    \
    X(PRIVILEGED_EXCEPTION_ACTION, "java/security/PrivilegedExceptionAction")

#define RELEASE_INJECTED_FIELDS(X)                 \
    X(CLASS, mirror_domain, "Ljava/lang/Object;")  \
    X(CLASS, mirror_modifiers, "C")                \
    X(CLASS, mirror_signers, "Ljava/lang/Object;")

#define RELEASE_FIELDS(X)                                                \
    X(THREAD, thread_priority, "priority")                               \
    X(THREAD, thread_daemon, "daemon")                                   \
    X(THREAD, thread_group, "group")                                     \
    X(THREAD, thread_stack_size, "stackSize")                            \
    X(THREAD, thread_status, "threadStatus")                             \
    X(THREAD, thread_stillborn, "stillborn")                             \
    X(THREAD, thread_inherited_context, "inheritedAccessControlContext") \
    X(STACK_FRAME_INFO, frame_member, "memberName")                      \
    X(ACCESS_CONTEXT, context_domains, "context")                        \
    X(ACCESS_CONTEXT, context_is_privileged, "isPrivileged")             \
    X(ACCESS_CONTEXT, context_is_authorized, "isAuthorized")             \
    X(ACCESS_CONTEXT, context_privileged, "privilegedContext")

#define RELEASE_METHODS(X)                                                                                   \
    X(THREAD_GROUP, NEW_GROUP, "<init>", "(Ljava/lang/Void;" J_GROUP J_STRING ")V")                          \
    X(THREAD_GROUP, GROUP_ADD, "add", "(Ljava/lang/Thread;)V")                                               \
    X(CLASS_LOADER, FIND_NATIVE, "findNative", "(Ljava/lang/ClassLoader;" J_STRING ")J")                     \
    X(HANDLE_NATIVES, LINK_DYNAMIC_CONSTANT, "linkDynamicConstant",                                          \
      "(" J_OBJECT "I" J_OBJECT J_OBJECT J_OBJECT J_OBJECT ")" J_OBJECT)                                     \
    X(HANDLE_NATIVES, LINK_CALL_SITE, "linkCallSite",                                                        \
      "(" J_OBJECT "I" J_OBJECT J_OBJECT J_OBJECT J_OBJECT "[" J_OBJECT ")" J_MEMBER)                        \
    X(ACCESS_CONTROLLER, EXECUTE_PRIVILEGED, "executePrivileged",                                            \
      "(Ljava/security/PrivilegedAction;Ljava/security/AccessControlContext;" J_CLASS ")" J_OBJECT)          \
    X(ACCESS_CONTROLLER, EXECUTE_PRIVILEGED_THROWING, "executePrivileged",                                   \
      "(Ljava/security/PrivilegedExceptionAction;Ljava/security/AccessControlContext;" J_CLASS ")" J_OBJECT) \
    X(PRIVILEGED_ACTION, RUN_ACTION, "run", "()" J_OBJECT)                                                   \
    X(PRIVILEGED_EXCEPTION_ACTION, RUN_THROWING_ACTION, "run", "()" J_OBJECT)                                \
    X(DIRECT_BYTE_BUFFER, NEW_DIRECT_BUFFER, "<init>", "(JI)V")

#define RELEASE_INTRINSICS                                                                         \
    CLASS("java/lang/Class", METHOD("getModifiers", "", MODIFIERS)),                               \
    CLASS("java/lang/StringCoding", METHOD("hasNegatives", "", BYTES_HAVE_NEGATIVE)),              \
    CLASS("java/lang/StringUTF16",                                                                 \
          METHOD("indexOfCharUnsafe", "", CHARS_FIND_CHAR), METHOD("compress", "([CI[BII)", NARROW_CHARS), \
          METHOD("compress", "([BI[BII)", NARROW_CHARS))

// clang-format on
