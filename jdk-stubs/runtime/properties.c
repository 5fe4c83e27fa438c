/* The system properties and arguments that come from the VM. The library adds those of the platform. */
#include "base/version.h"
#include "jdk-stubs/boot.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/runtime/runtime.h"
#include "vm/options/options.h"

#include <sys/utsname.h>

static void add(PropertyTexts *texts, const char *key, const char *value) {
    if (value != NULL) {
        VECTOR_PUSH(texts, key);
        VECTOR_PUSH(texts, value);
    }
}

/* Where Debian's JDK looks, so that packaged JNI libraries are found. */
static char *default_library_path(void) {
    struct utsname system;
    GUARANTEE(uname(&system) == 0);
    const char *first = getenv("LD_LIBRARY_PATH"), *machine = system.machine;
    return memory_format("%s%s/usr/java/packages/lib:/usr/lib/%s-linux-gnu/jni:/lib/%s-linux-gnu:/usr/lib/%s-linux-gnu:"
                         "/usr/lib/jni:/lib:/usr/lib",
                         first != NULL ? first : "", first != NULL ? ":" : "", machine, machine, machine);
}

PropertyTexts properties_of_vm(void) {
    static const char *const modes[] = {[EXECUTION_MIXED] = "mixed mode",
                                        [EXECUTION_INTERPRETED] = "interpreted mode",
                                        [EXECUTION_COMPILED] = "compiled mode"};
    static char *boot_libraries, *libraries; /* the first call comes before there is a second thread */
    if (libraries == NULL) {
        boot_libraries = memory_format("%s/lib", boot_java_home());
        libraries = default_library_path();
    }
    PropertyTexts texts = {0};
    add(&texts, "java.vm.specification.name", "Java Virtual Machine Specification");
    add(&texts, "java.vm.specification.vendor", "Oracle Corporation");
    add(&texts, "java.vm.specification.version", RELEASE_NAME);
    add(&texts, "java.vm.name", BOOT_VM_NAME);
    add(&texts, "java.vm.vendor", BOOT_VM_VENDOR);
    add(&texts, "java.vm.version", SHENVM_VERSION);
    add(&texts, "java.vm.info", modes[vm_options.execution]);
    add(&texts, "jdk.debug", "release");
    add(&texts, "java.home", boot_java_home());
    add(&texts, "java.class.path", "");
    add(&texts, "java.library.path", libraries);
    add(&texts, "sun.boot.library.path", boot_libraries);
    add(&texts, "jdk.boot.class.path.append", vm_options.boot_class_path);
    add(&texts, "sun.management.compiler", vm_options.execution == EXECUTION_INTERPRETED ? NULL : "shenvm JIT");
    VECTOR_EACH (property, &vm_options.properties) {
        add(&texts, property->key, property->value);
    }
    return texts;
}

JVM_ENTRY(jobjectArray, JVM_GetProperties, JNIEnv *env) {
    JNI_ENTER(env);
    PropertyTexts texts = properties_of_vm();
    GcRef array = jdk_new_strings(thread, texts.items, texts.count, native_platform_string);
    VECTOR_FREE(&texts);
    return jni_new_local(thread, array);
}

JVM_ENTRY(jobjectArray, JVM_GetVmArguments, JNIEnv *env) {
    JNI_ENTER(env);
    return jni_new_local(thread, jdk_new_strings(thread, vm_options.arguments.items, vm_options.arguments.count,
                                                 native_platform_string));
}

/* Where the library's attach mechanism keeps its files, whatever java.io.tmpdir says. */
JVM_ENTRY(jstring, JVM_GetTemporaryDirectory, JNIEnv *env) {
    JNI_ENTER(env);
    return jni_new_local(thread, string_from_text(thread, "/tmp"));
}
