/* What bin/shenvm needs beyond the JNI: the private names by which the library starts a program. */
#pragma once

#include "jdk-stubs/release.h"

#include <jni.h>
#include <stddef.h>

/* The values are the library's. */
typedef enum { LAUNCH_NOTHING, LAUNCH_CLASS, LAUNCH_JAR, LAUNCH_MODULE, LAUNCH_SOURCE } LaunchMode;

typedef struct {
    const char *class_name;
    const char *name;
    const char *descriptor;
} StaticMethodName;

#define LAUNCHER_HELPER(name, descriptor) ((StaticMethodName){"sun/launcher/LauncherHelper", name, descriptor})

/* Where one of these takes a boolean first, it says whether to print on standard error. */
#define LAUNCHER_LOAD_MAIN LAUNCHER_HELPER("checkAndLoadMain", "(ZILjava/lang/String;)Ljava/lang/Class;")
#define LAUNCHER_DECODE LAUNCHER_HELPER("makePlatformString", "(Z[B)Ljava/lang/String;")
#define LAUNCHER_SHOW_SETTINGS LAUNCHER_HELPER("showSettings", "(ZLjava/lang/String;JJJ)V")
#define LAUNCHER_LIST_MODULES LAUNCHER_HELPER("listModules", "()V")
#define LAUNCHER_DESCRIBE_MODULE LAUNCHER_HELPER("describeModule", "(Ljava/lang/String;)V")
/* Its boolean also selects the older format, with the version in quotes. */
#define LAUNCHER_PRINT_VERSION ((StaticMethodName){"java/lang/VersionProps", "print", "(Z)V"})

/* Where RELEASE_HAS_INSTANCE_MAIN: the boolean fields in which LAUNCHER_LOAD_MAIN says what it found. */
#define LAUNCHER_MAIN_IS_STATIC LAUNCHER_HELPER("isStaticMain", "Z")
#define LAUNCHER_MAIN_TAKES_NOTHING LAUNCHER_HELPER("noArgMain", "Z")

#define LAUNCHER_SOURCE_MAIN RELEASE_SOURCE_LAUNCHER
#define LAUNCHER_SOURCE_OPTION "-Djdk.internal.javac.source="
#define LAUNCHER_MAIN_MODULE_OPTION "-Djdk.module.main="
#define LAUNCHER_VALIDATE_MODULES_OPTION "-Djdk.module.validation=true"
#define LAUNCHER_SHOW_RESOLUTION_OPTION "-Djdk.module.showModuleResolution=true"
#define LAUNCHER_COMMAND_OPTION "-Dsun.java.command="
#define LAUNCHER_KIND_OPTION "-Dsun.java.launcher=SUN_STANDARD"
#define LAUNCHER_DIAGNOSE_OPTION "-Dsun.java.launcher.diag=true"

/* The size of pthread stack on which Java code gets `stack_size` bytes; zero asks for the default. */
JNIEXPORT size_t JVM_NativeStackSize(size_t stack_size);
