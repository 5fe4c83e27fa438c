/* The launcher's life: a thread with the stack that -Xss asks for, a VM on that thread, and the exit code. */
#include "base/flag.h"
#include "tools/launcher/launcher.h"

#include <langinfo.h>
#include <linux/membarrier.h>
#include <locale.h>
#include <pthread.h>
#include <stdarg.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

void launcher_fail(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs("Error: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    exit(1);
}

static bool is_ascii(const char *text) {
    for (; text != NULL && *text != '\0'; text++) {
        if ((unsigned char)*text > 0x7F) {
            return false;
        }
    }
    return true;
}

static bool are_ascii(Words words) {
    VECTOR_EACH (word, &words) {
        if (!is_ascii(*word)) {
            return false;
        }
    }
    return true;
}

static bool path_is_ascii(const char *path) {
    char *real = realpath(path, NULL);
    bool result = is_ascii(real);
    free(real);
    return result;
}

/* In the C locale, which containers default to, the library can name no file outside ASCII. */
static bool needs_utf8_locale(const Launch *launch) {
    if (are_ascii(launch->vm_options) && are_ascii(launch->arguments) && path_is_ascii(".") &&
        path_is_ascii("/proc/self/exe")) {
        return false;
    }
    return setlocale(LC_ALL, "") == NULL || strcmp(nl_langinfo(CODESET), "ANSI_X3.4-1968") == 0;
}

/* The library reads the locale as it boots. The program and its children then see the environment as it was. */
static jint create_vm_in_utf8(JavaVM **vm, JNIEnv **env, JavaVMInitArgs *arguments) {
    const char *before = getenv("LC_ALL");
    setenv("LC_ALL", "C.UTF-8", true);
    jint result = JNI_CreateJavaVM(vm, (void **)env, arguments);
    if (before != NULL) {
        setenv("LC_ALL", before, true);
    } else {
        unsetenv("LC_ALL");
    }
    return result;
}

static JNIEnv *create_vm(const Launch *launch, JavaVM **vm) {
    JavaVMInitArgs arguments = {.version = JNI_VERSION_10};
    arguments.options = memory_allocate(launch->vm_options.count * sizeof(JavaVMOption));
    for (; arguments.nOptions < (jint)launch->vm_options.count; arguments.nOptions++) {
        arguments.options[arguments.nOptions].optionString = launch->vm_options.items[arguments.nOptions];
    }
    JNIEnv *env;
    jint result = needs_utf8_locale(launch) ? create_vm_in_utf8(vm, &env, &arguments)
                                            : JNI_CreateJavaVM(vm, (void **)&env, &arguments);
    if (result != JNI_OK) {
        exit(1); /* the VM has said why */
    }
    free(arguments.options);
    return env;
}

static void *run_main_thread(void *launch) {
    JavaVM *vm;
    bool succeeded = program_run(create_vm(launch, &vm), launch);
    /* Detaching reports an uncaught exception, and lets other threads see main end. */
    (*vm)->DetachCurrentThread(vm);
    (*vm)->DestroyJavaVM(vm);
    exit(succeeded ? 0 : 1);
}

/* The VM picks the -Xss that counts and refuses a bad one, so the largest will do. */
static size_t largest_stack_request(Words words, size_t largest) {
    VECTOR_EACH (word, &words) {
        static const char flag[] = "-XX:ThreadStackSize=";
        size_t size = 0;
        if (strncmp(*word, "-Xss", 4) == 0 && flag_parse_size(*word + 4, &size) && size <= GB) {
            largest = MAX(largest, size);
        } else if (strncmp(*word, flag, strlen(flag)) == 0 && flag_parse_size(*word + strlen(flag), &size) &&
                   size <= MB) {
            largest = MAX(largest, size * KB);
        }
    }
    return largest;
}

static size_t main_stack_size(const Launch *launch) {
    static const char *const variables[] = {"JAVA_TOOL_OPTIONS", "_JAVA_OPTIONS"};
    static Words from_environment;
    for (size_t index = 0; index < COUNT_OF(variables); index++) {
        const char *text = getenv(variables[index]);
        free(words_split(&from_environment, text != NULL ? text : "", variables[index]));
    }
    size_t request = largest_stack_request(launch->vm_options, largest_stack_request(from_environment, 0));
    return MAX(JVM_NativeStackSize(request), JVM_NativeStackSize(0));
}

int main(int count, char **words) {
    static Launch launch;
    launch = command_line_read(count - 1, words + 1);
    /* The VM needs this at its first collection. With a second thread, the kernel takes some 10 ms over it. */
    syscall(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED_SYNC_CORE, 0, 0);

    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, main_stack_size(&launch));
    pthread_t thread;
    int error = pthread_create(&thread, &attributes, run_main_thread, &launch);
    if (error != 0) {
        launcher_fail("Could not start the main thread: %s. Try a smaller -Xss.", strerror(error));
    }
    pthread_join(thread, NULL);
    return 1;
}
