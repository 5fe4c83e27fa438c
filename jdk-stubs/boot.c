/* The life of the VM: the library's own start-up sequence, and the two ways to end. */
#include "jdk-stubs/boot.h"

#include "base/log.h"
#include "base/os.h"
#include "base/os_memory.h"
#include "gc/gc.h"
#include "jdk-stubs/classes/classes.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/runtime/runtime.h"
#include "jdk-stubs/stack/backtrace.h"
#include "jdk-stubs/threads/java_thread.h"
#include "jit/jit.h"
#include "vm/events.h"
#include "vm/load/module.h"
#include "vm/options/options.h"

#include <dlfcn.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

void (*boot_exit_hook)(int32_t status);

static char *java_home;

static void find_java_home(void) {
    Dl_info self;
    GUARANTEE(dladdr((void *)find_java_home, &self) != 0 && (java_home = realpath(self.dli_fname, NULL)) != NULL);
    for (int level = 0; level < 3 && strrchr(java_home, '/') != NULL; level++) { /* lib/server/libjvm.so */
        *strrchr(java_home, '/') = '\0';
    }
}

const char *boot_java_home(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, find_java_home);
    return java_home;
}

/* For the boot loader's classes, and symbols. */
static void open_pool(void) {
    enum { POOL_SIZE = 16 * MB };
    void *memory = gc_uses_huge_pages() ? os_map_huge(POOL_SIZE) : os_map(POOL_SIZE);
    arena_open_pool(memory, memory != NULL ? POOL_SIZE : 0);
}

/* All that needs no thread. Returns null, or a message to free. */
static char *start_subsystems(void) {
    if (vm_options.raise_open_file_limit) {
        os_raise_open_file_limit();
    }
    os_limit_malloc_arenas();
    char *error = gc_initialize();
    if (error != NULL && options_withdraw_tuning()) {
        free(error);
        error = gc_initialize();
    }
    error = error != NULL ? error : boot_path_initialize();
    error = error != NULL ? error : jit_initialize();
    if (error != NULL) {
        return error;
    }
    open_pool();
    jdk_names_initialize();
    loader_initialize();
    module_initialize();
    return native_libraries_initialize();
}

static bool initialize_class(Thread *thread, JdkClass id) {
    Class *class = jdk_class(thread, id);
    return class != NULL && class_initialize(thread, class);
}

/* The classes that the VM makes instances of, or whose fields it reads, without asking whether they are there. */
static bool load_core_classes(Thread *thread) {
    static const JdkClass core[] = {JDK_OBJECT,    JDK_CLONEABLE, JDK_SERIALIZABLE, JDK_STRING, JDK_CLASS,
                                    JDK_THROWABLE, JDK_THREAD,    JDK_CLASS_LOADER, JDK_MODULE};
    for (size_t index = 0; index < COUNT_OF(core); index++) {
        if (jdk_class(thread, core[index]) == NULL) {
            return false;
        }
    }
    return references_initialize(thread);
}

/* The class's own initialiser leaves these zero for the VM to fill in. */
static bool describe_machine(Thread *thread) {
    if (!initialize_class(thread, JDK_UNSAFE_CONSTANTS)) {
        return false;
    }
    *(int32_t *)jdk_statics.address_size = sizeof(void *);
    *(int32_t *)jdk_statics.page_size = getpagesize();
    *(jboolean *)jdk_statics.big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;
    *(jboolean *)jdk_statics.unaligned_access = true;
    return true;
}

static bool run_phase(Thread *thread, JdkMethod phase) {
    JDK_CALL(thread, phase);
    return !thread_has_exception(thread);
}

/* The library prints the reason for a failure itself. */
static bool start_module_system(Thread *thread) {
    return JDK_CALL(thread, JDK_INIT_PHASE_2, false, false).i == JNI_OK && !thread_has_exception(thread);
}

/* The order matters: these initialisers depend on each other in circles, which the library expects to be entered so. */
static bool start_library(Thread *thread) {
    return load_core_classes(thread) && describe_machine(thread) && initialize_class(thread, JDK_STRING) &&
           initialize_class(thread, JDK_SYSTEM) && initialize_class(thread, JDK_CLASS) &&
           java_thread_create_main(thread) && initialize_class(thread, JDK_MODULE) &&
           initialize_class(thread, JDK_METHOD) && initialize_class(thread, JDK_FINALIZER) &&
           run_phase(thread, JDK_INIT_PHASE_1) && errors_initialize(thread) && signals_initialize(thread) &&
           /* Else it might first be needed to wrap a StackOverflowError, with no stack left to initialise it. */
           initialize_class(thread, JDK_TARGET_EXCEPTION) &&
           (!RELEASE_REFLECTS_BY_HANDLES || initialize_class(thread, JDK_HANDLE_NATIVES)) &&
           start_module_system(thread) && run_phase(thread, JDK_INIT_PHASE_3);
}

static void print_frame(JavaFrame frame) {
    const ClassFile *file = frame.method->holder->file;
    char *name = class_external_name(frame.method->holder);
    int line = method_line_number(frame.method, frame.bci);
    fprintf(stderr, "\tat %s.%s", name, frame.method->name->text);
    if (line < 0 || file->source_file_index == 0) {
        fputs(frame.method->access_flags & ACC_NATIVE ? "(Native Method)\n" : "(Unknown Source)\n", stderr);
    } else {
        fprintf(stderr, "(%s:%d)\n", constant_utf8(file, file->source_file_index)->text, line);
    }
    free(name);
}

/* In C, because the library may be too little started to print. */
static void print_failure(Thread *thread, GcRef throwable) {
    for (int depth = 0; depth < 8 && !gc_ref_is_null(throwable); depth++) {
        GcRef message = library_exception_message(thread, throwable);
        char *name = class_external_name(class_of(throwable));
        char *text = gc_ref_is_null(message) ? NULL : string_to_utf8(thread, message);
        fprintf(stderr, "%s%s%s%s\n", depth > 0 ? "Caused by: " : "", name, text != NULL ? ": " : "",
                text != NULL ? text : "");
        free(name);
        free(text);
        for (int32_t index = 0; index < backtrace_depth(throwable); index++) {
            print_frame(backtrace_frame(thread, throwable, index));
        }
        GcRef cause = JDK_GET_REF(thread, throwable, throwable_cause);
        throwable = gc_ref_equal(&thread->gc, cause, throwable) ? GC_NULL : cause;
    }
}

/* A launcher may have made its thread's stack larger than -Xss. An embedding program means what it gives. */
static size_t main_stack_size(void) {
    return options_property("sun.java.launcher") != NULL ? 0 : THREAD_WHOLE_STACK;
}

/* Java threads may be running, so there is no way back to the caller. */
static _Noreturn void fail_to_start(Thread *thread) {
    if (thread_has_exception(thread)) {
        fputs("Error occurred during initialization of VM\n", stderr);
        print_failure(thread, exception_take(thread));
    }
    boot_halt(thread, 1);
}

Thread *boot_create_vm(void) {
    char *error = event_vm_starting();
    error = error != NULL ? error : start_subsystems();
    Thread *thread = error == NULL ? thread_attach("main", main_stack_size()) : NULL;
    if (thread == NULL) {
        fprintf(stderr, "Error occurred during initialization of VM\n%s\n",
                error != NULL ? error : "No memory for a thread");
        free(error);
        return NULL;
    }
    if (!start_library(thread)) {
        fail_to_start(thread);
    }
    return thread;
}

void boot_start_services(Thread *thread) {
    if (!event_vm_started(thread)) {
        fail_to_start(thread);
    }
}

/* What follows, the destructors of native libraries above all, must not meet a running Java thread. Only the first
 * caller returns. */
static void shut_down(void) {
    static pthread_mutex_t only_one = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
    pthread_mutex_lock(&only_one);
    safepoint_end_java();
    gc_shut_down();
    event_process_ending();
    log_flush();
}

void boot_destroy_vm(Thread *thread) {
    java_thread_await_others(thread);
    exception_take(thread);
    JDK_CALL(thread, JDK_RUN_SHUTDOWN_HOOKS);
    exception_take(thread);
    safepoint_enter_safe(thread);
    event_vm_ending();
    safepoint_leave_safe(thread);
    java_thread_detach(thread);
    shut_down();
}

void boot_halt(Thread *thread, int status) {
    if (thread != NULL) {
        safepoint_enter_safe(thread);
    }
    event_vm_ending();
    shut_down();
    if (boot_exit_hook != NULL) {
        boot_exit_hook(status);
    }
    exit(status);
}

JVM_ENTRY(void, JVM_Halt, jint status) {
    boot_halt(NULL, status);
}

/* HotSpot writes recordings and archives here. */
JVM_ENTRY(void, JVM_BeforeHalt, void) {}
