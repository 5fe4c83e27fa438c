/* The VM's settings with their defaults, its own -XX: flags, and the system properties that options set. */
#include "vm/options/options.h"

#include <stdio.h>
#include <string.h>

VmOptions vm_options = {
    .stack_size = MB,
    .stack_kilobytes = MB / KB,
    .verify_remote = true,
    .uses_preparsed_classes = true,
    .enable_contended = true,
    .restrict_contended = true,
    .contended_padding = 128,
    .raise_open_file_limit = true,
    .stack_trace_in_throwable = true,
    .helpful_null_messages = true,
    .print_warnings = true,
    .max_stack_trace_depth = 1024,
    .auto_box_cache_max = 128,
    .max_metaspace = SIZE_MAX,
};

#define SWITCH(flag_name, field, text) \
    { .name = (flag_name), .type = FLAG_BOOL, .value = &vm_options.field, .help = (text) }

const Flag vm_flags[] = {
    SWITCH("BytecodeVerificationLocal", verify_local, "Verify the classes of the runtime image"),
    SWITCH("BytecodeVerificationRemote", verify_remote, "Verify all other classes"),
    SWITCH("CrashOnOutOfMemoryError", crash_on_out_of_memory, "Abort with a crash report when the heap first runs out"),
    SWITCH("EnableContended", enable_contended, "Pad the classes and fields that are marked @Contended"),
    SWITCH("DumpSharedSpaces", dump_archive, "Exit at once, as there is no class-data archive to write"),
    SWITCH("ExitOnOutOfMemoryError", exit_on_out_of_memory, "Exit with code 3 when the heap first runs out"),
    SWITCH("IgnoreUnrecognizedVMOptions", ignore_unrecognized, "Pass over unknown options"),
    SWITCH("MaxFDLimit", raise_open_file_limit, "Raise the soft limit on open files to the hard one"),
    SWITCH("PrintCommandLineFlags", print_command_line_flags, "Print the flags that options have set"),
    SWITCH("PrintFlagsFinal", print_flags_final, "Print every flag with the value in use"),
    SWITCH("PrintFlagsInitial", print_flags_initial, "Print every flag with its default, and exit"),
    SWITCH("PrintFlagsWithComments", print_flags_manual, "Print every flag with its default and meaning, and exit"),
    SWITCH("PrintGC", print_gc, "The same as -Xlog:gc"),
    SWITCH("PrintGCDetails", print_gc_details, "The same as -Xlog:gc*"),
    SWITCH("PrintVMOptions", print_options, "Print each -XX: option that was given"),
    SWITCH("PrintWarnings", print_warnings, "Warn of options that have no effect"),
    SWITCH("ReduceSignalUsage", reduce_signal_usage, "Leave SIGHUP, SIGINT, SIGQUIT and SIGTERM alone, as -Xrs does"),
    SWITCH("RestrictContended", restrict_contended, "Honour @Contended in the class library alone"),
    SWITCH("ShowCodeDetailsInExceptionMessages", helpful_null_messages, "Say what was null in a NullPointerException"),
    SWITCH("ShowHiddenFrames", show_hidden_frames, "Keep the frames of lambdas and method handles in stack traces"),
    SWITCH("StackTraceInThrowable", stack_trace_in_throwable, "Record a stack trace in each exception"),
    SWITCH("UsePreparsedClasses", uses_preparsed_classes, "Start with the classes that were parsed with the image"),
    {"AutoBoxCacheMax", FLAG_INT, &vm_options.auto_box_cache_max, "The largest Integer that valueOf caches", 0,
     INT32_MAX, NULL},
    {"ContendedPaddingWidth", FLAG_INT, &vm_options.contended_padding, "The bytes of padding for @Contended", 0, 8192,
     NULL},
    {"ErrorFile", FLAG_STRING, &vm_options.error_file, "Write a crash report to this file too; %p is the process id", 0,
     0, NULL},
    {"MaxDirectMemorySize", FLAG_SIZE, &vm_options.max_direct_memory,
     "The limit on direct buffers; by default, the maximum heap size", 0, 0, NULL},
    {"MaxJavaStackTraceDepth", FLAG_INT, &vm_options.max_stack_trace_depth,
     "The most frames in an exception's stack trace; 0 keeps all", 0, INT32_MAX / 2, NULL},
    {"MaxMetaspaceSize", FLAG_SIZE, &vm_options.max_metaspace,
     .help = "The limit on the memory of classes, about as HotSpot would count it"},
    {"OnError", FLAG_STRING, &vm_options.on_error,
     .help = "Shell commands, with semicolons between, to run after a crash report; %p is the process id"},
    {"OnOutOfMemoryError", FLAG_STRING, &vm_options.on_out_of_memory,
     .help = "The same, to run when the VM first throws OutOfMemoryError"},
    {"ThreadStackSize", FLAG_INT, &vm_options.stack_kilobytes, "The same as -Xss, in kilobytes", 0, 1 << 20, NULL},
    {0},
};

static Property *find_property(const char *key) {
    VECTOR_EACH (property, &vm_options.properties) {
        if (strcmp(property->key, key) == 0) {
            return property;
        }
    }
    return NULL;
}

const char *options_property(const char *key) {
    const Property *property = find_property(key);
    return property != NULL ? property->value : NULL;
}

void options_set_property(const char *key, const char *value) {
    Property *property = find_property(key);
    if (property == NULL) {
        VECTOR_PUSH(&vm_options.properties, (Property){memory_format("%s", key), NULL});
        property = &VECTOR_LAST(&vm_options.properties);
    }
    free((char *)property->value);
    property->value = memory_format("%s", value);
}

void options_add_numbered_property(const char *prefix, const char *value) {
    char key[64];
    int index = 0;
    do {
        snprintf(key, sizeof(key), "%s.%d", prefix, index++);
    } while (options_property(key) != NULL);
    options_set_property(key, value);
}
