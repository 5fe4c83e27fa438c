/* Puts the JNI function table together. */
#include "vm/jni/functions/functions.h"
#include "vm/jni/library_support.h"
#include "vm/jni/native_call.h"

static JniTable table;

static jint get_version(UNUSED JNIEnv *env) {
    return JNI_VERSION_10;
}

static jint get_java_vm(UNUSED JNIEnv *env, JavaVM **vm) {
    *vm = library_java_vm();
    return JNI_OK;
}

static void fill_table(void) {
    table.GetVersion = get_version;
    table.GetJavaVM = get_java_vm;
    jni_add_array_functions(&table);
    jni_add_call_functions(&table);
    jni_add_class_functions(&table);
    jni_add_exception_functions(&table);
    jni_add_field_functions(&table);
    jni_add_member_functions(&table);
    jni_add_object_functions(&table);
    jni_add_string_functions(&table);
}

const void *jni_function_table(void) {
    static pthread_once_t filled = PTHREAD_ONCE_INIT;
    pthread_once(&filled, fill_table);
    return &table;
}
