/* The Invocation API: how a launcher or an embedding program starts the VM, attaches threads to it and ends it.
 * Invariant: a process gets one VM, and a thread is safe whenever control is with the caller. */
#include "gc/config.h"
#include "jdk-stubs/boot.h"
#include "jdk-stubs/diagnostics/diagnostics.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/launcher_support.h"
#include "jdk-stubs/management/management.h"
#include "jdk-stubs/threads/java_thread.h"
#include "jit/jit.h"
#include "vm/events.h"
#include "vm/jni/library_support.h"
#include "vm/jni/reference.h"
#include "vm/options/options.h"

#include <stdio.h>
#include <string.h>

typedef enum { VM_ABSENT, VM_STARTING, VM_RUNNING, VM_ENDED } VmState;

static _Atomic VmState vm_state;

static const Flag *const flag_tables[] = {
    vm_flags, gc_flags, jit_flags, jit_pass_flags, inspect_flags, inspect_manageable_flags, NULL};

static bool is_supported(jint version) {
    static const jint versions[] = {JNI_VERSION_1_1, JNI_VERSION_1_2, JNI_VERSION_1_4, JNI_VERSION_1_6,
                                    JNI_VERSION_1_8, JNI_VERSION_9,   JNI_VERSION_10,  19 << 16,
                                    20 << 16,        21 << 16,        24 << 16};
    for (size_t index = 0; index < COUNT_OF(versions); index++) {
        if (versions[index] == version) {
            return version <= RELEASE_JNI_VERSION;
        }
    }
    return false;
}

JVM_ENTRY(jboolean, JVM_IsSupportedJNIVersion, jint version) {
    return is_supported(version);
}

static jint get_env(UNUSED JavaVM *vm, void **env, jint version) {
    if ((*env = inspect_new_environment(version)) != NULL) {
        return JNI_OK;
    }
    if (current_thread == NULL) {
        return JNI_EDETACHED;
    }
    if (!is_supported(version)) {
        return JNI_EVERSION;
    }
    *env = jni_env(current_thread);
    return JNI_OK;
}

static jint attach(void **env, const JavaVMAttachArgs *arguments, bool is_daemon) {
    if (current_thread == NULL) {
        bool has_arguments = arguments != NULL && is_supported(arguments->version);
        const char *name = has_arguments ? arguments->name : NULL;
        if (vm_state != VM_RUNNING || safepoint_java_has_ended() ||
            java_thread_attach(name, has_arguments ? arguments->group : NULL, is_daemon) == NULL) {
            *env = NULL;
            return JNI_ERR;
        }
        safepoint_enter_safe(current_thread);
    }
    *env = jni_env(current_thread);
    return JNI_OK;
}

static jint attach_current_thread(UNUSED JavaVM *vm, void **env, void *arguments) {
    return attach(env, arguments, false);
}

static jint attach_current_thread_as_daemon(UNUSED JavaVM *vm, void **env, void *arguments) {
    return attach(env, arguments, true);
}

static jint detach_current_thread(UNUSED JavaVM *vm) {
    Thread *thread = current_thread;
    if (thread == NULL) {
        return JNI_OK;
    }
    if (thread->activation != NULL) {
        return JNI_ERR;
    }
    if (safepoint_java_has_ended()) {
        return JNI_OK; /* entering the VM would stop it for good, and a destructor may be waiting for it */
    }
    safepoint_leave_safe(thread);
    java_thread_detach(thread);
    return JNI_OK;
}

static jint destroy_java_vm(UNUSED JavaVM *vm) {
    void *env;
    JavaVMAttachArgs arguments = {JNI_VERSION_10, "DestroyJavaVM", NULL};
    if (attach(&env, &arguments, false) != JNI_OK || current_thread->activation != NULL) {
        return JNI_ERR;
    }
    boot_destroy_vm(jni_enter(env));
    vm_state = VM_ENDED;
    return JNI_OK;
}

static const struct JNIInvokeInterface_ invoke_functions = {
    .DestroyJavaVM = destroy_java_vm,
    .AttachCurrentThread = attach_current_thread,
    .DetachCurrentThread = detach_current_thread,
    .GetEnv = get_env,
    .AttachCurrentThreadAsDaemon = attach_current_thread_as_daemon,
};
static JavaVM java_vm = &invoke_functions;

JavaVM *library_java_vm(void) {
    return &java_vm;
}

static bool read_options(const JavaVMInitArgs *arguments) {
    VECTOR(const char *) words = {0};
    for (const JavaVMOption *option = arguments->options; option < arguments->options + arguments->nOptions; option++) {
        if (strcmp(option->optionString, "exit") == 0) {
            boot_exit_hook = (void (*)(int32_t))option->extraInfo;
        } else if (strcmp(option->optionString, "abort") == 0) {
            vm_options.abort_hook = (void (*)(void))option->extraInfo;
        } else if (strcmp(option->optionString, "vfprintf") != 0) {
            VECTOR_PUSH(&words, option->optionString);
        }
    }
    char *error = options_parse(flag_tables, words.items, words.count, arguments->ignoreUnrecognized);
    VECTOR_FREE(&words);
    if (error != NULL) {
        fprintf(stderr, "Error: %s\n", error);
        free(error);
        return false;
    }
    return true;
}

JNIEXPORT jint JNI_CreateJavaVM(JavaVM **pvm, void **penv, void *args) {
    const JavaVMInitArgs *arguments = args;
    if (!is_supported(arguments->version) || arguments->version == JNI_VERSION_1_1) {
        return JNI_EVERSION;
    }
    VmState state = VM_ABSENT;
    if (!atomic_compare_exchange_strong(&vm_state, &state, VM_STARTING)) {
        return state == VM_ENDED ? JNI_ERR : JNI_EEXIST;
    }
    if (!read_options(arguments)) {
        vm_state = VM_ABSENT;
        return JNI_EINVAL;
    }
    management_note_start();
    fault_install_handlers();
    Thread *thread = boot_create_vm();
    if (thread == NULL) {
        vm_state = VM_ENDED;
        return JNI_ERR;
    }
    safepoint_enter_safe(thread);
    options_print_flags();
    if (!vm_options.reduce_signal_usage) {
        thread_dump_on_quit_signal();
    }
    vm_state = VM_RUNNING;
    safepoint_leave_safe(thread);
    boot_start_services(thread);
    safepoint_enter_safe(thread);
    *pvm = &java_vm;
    *penv = jni_env(thread);
    return JNI_OK;
}

JNIEXPORT jint JNI_GetCreatedJavaVMs(JavaVM **vms, jsize capacity, jsize *count) {
    bool exists = vm_state == VM_RUNNING;
    if (exists && capacity > 0) {
        *vms = &java_vm;
    }
    if (count != NULL) {
        *count = exists;
    }
    return JNI_OK;
}

/* The start of version 1.1's arguments, through which the image's launchers ask how large a stack to give `main`. */
typedef struct {
    jint version;
    char **properties;
    jint check_source, native_stack_size, java_stack_size;
} OldInitArguments;

JNIEXPORT jint JNI_GetDefaultJavaVMInitArgs(void *args) {
    OldInitArguments *arguments = args;
    if (arguments->version == JNI_VERSION_1_1) {
        arguments->version = JNI_VERSION_1_2;
        arguments->java_stack_size = (jint)thread_native_stack_size(0);
        return JNI_ERR;
    }
    return is_supported(arguments->version) ? JNI_OK : JNI_ERR;
}

size_t JVM_NativeStackSize(size_t stack_size) {
    return thread_native_stack_size(stack_size);
}
