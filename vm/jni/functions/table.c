/* Puts the JNI function table together. */
#include "vm/jni/functions/functions.h"
#include "vm/jni/library_support.h"
#include "vm/jni/native_call.h"
#include "vm/library.h"

/* JNI 21 and 24 each added a function. Older headers do not name them, so they go by their place. */
static union {
    JniTable table;
    struct {
        void *older[234];
        jboolean (*is_virtual_thread)(JNIEnv *env, jobject object);
        jlong (*string_utf_length)(JNIEnv *env, jstring string);
    };
} functions;

static jint get_version(UNUSED JNIEnv *env) {
    return library.jni_version;
}

static jboolean is_virtual_thread(JNIEnv *env, jobject object) {
    JNI_ENTER(env);
    return library_is_virtual_thread(jni_resolve(thread, object));
}

static jint get_java_vm(UNUSED JNIEnv *env, JavaVM **vm) {
    *vm = library_java_vm();
    return JNI_OK;
}

static void fill_table(void) {
    JniTable *table = &functions.table;
    functions.is_virtual_thread = is_virtual_thread;
    functions.string_utf_length = jni_string_utf_length;
    table->GetVersion = get_version;
    table->GetJavaVM = get_java_vm;
    jni_add_array_functions(table);
    jni_add_call_functions(table);
    jni_add_class_functions(table);
    jni_add_exception_functions(table);
    jni_add_field_functions(table);
    jni_add_member_functions(table);
    jni_add_object_functions(table);
    jni_add_string_functions(table);
}

const void *jni_function_table(void) {
    static pthread_once_t filled = PTHREAD_ONCE_INIT;
    pthread_once(&filled, fill_table);
    return &functions;
}
