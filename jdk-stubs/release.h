/* What differs between the releases of the class library. Each has a folder that implements this header, and the build
 * compiles one of them. Its names.h defines the release's part of the tables in jdk-stubs/names.h, and:
 *
 *   RELEASE_NAME, RELEASE_CLASS_FILE_VERSION, RELEASE_JNI_VERSION
 *   RELEASE_SOURCE_LAUNCHER     the main class that runs a source file
 *   RELEASE_VIRTUAL_THREAD_CAPABILITY  initialises a jvmtiCapabilities with that one, if its jvmti.h has it
 *   RELEASE_HAS_INSTANCE_MAIN   whether main may be an instance method, or take no arguments
 *   RELEASE_REFLECTS_BY_HANDLES whether reflection needs java.lang.invoke, which the VM must then initialise
 *   RELEASE_MANAGEMENT_VERSION  of the interface between the beans and the VM
 *   RELEASE_REPORTS_DEFAULT_CONFLICTS   see vm/library.h
 *   RELEASE_BOOTSTRAP_CALLER    the first arguments of linkCallSite and linkDynamicConstant
 *   RELEASE_BUFFER_CAPACITY     the last argument of a direct buffer's constructor
 *   RELEASE_BUILTIN_TABLES      its tables for jdk-stubs/builtin.h
 *   RELEASE_INTRINSICS          its rows for jdk-stubs/intrinsics.c */
#pragma once

#if JDK_RELEASE == 25
#include "jdk-stubs/jdk25/names.h"
#else
#include "jdk-stubs/jdk17/names.h"
#endif

#include "vm/class/method.h"

/* The part of library_hotspot_flags that all releases have. */
extern const char shared_hotspot_flags[];

/* Not safepoints. */

/* As a class that the tables name is defined. */
void release_adapt_class(Class *class);
/* Fills in what only this release keeps in a new java.lang.Class. */
void release_describe_mirror(Thread *thread, GcRef mirror, Class *class);
/* Whether loaders of this class hold the accessors that reflection generates. */
bool release_is_reflection_loader(const Class *class);
/* Whether the method stands between a reflective call and its target, beyond Method.invoke and the accessors. */
bool release_only_reflects(const Method *method);
/* What holds the group, priority, status and so on of a platform thread. Null before its constructor has made that. */
GcRef release_thread_settings(Thread *thread, GcRef thread_object);
bool release_is_virtual_thread(GcRef object);
bool release_runs_finalizers(void);

/* These run Java, and leave an exception if they fail. */

void release_construct_main_group(Thread *thread, Handle group, Handle parent, Handle name);
/* For a thread that the VM has made, and so does not start through Thread.start. */
void release_join_group(Thread *thread, Handle group, Handle thread_object);
/* The life of a thread that Java has started. */
void release_run_thread(Thread *thread);
/* The address of a JNI function among the libraries of `loader`, or zero. */
int64_t release_find_native(Thread *thread, Handle loader, Method *method, Handle symbol);
