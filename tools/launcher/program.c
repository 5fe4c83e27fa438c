/* The launcher's work inside the VM, all of it through the JNI. The library finds and checks the main class, and words
 * the errors, so they are those of `java`. */
#include "base/flag.h"
#include "tools/launcher/launcher.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

static bool has_failed(JNIEnv *env) {
    return (*env)->ExceptionCheck(env);
}

/* Does nothing once an exception is pending, so that a series of calls needs one check. */
static jobject call_static(JNIEnv *env, StaticMethodName name, ...) {
    jclass class = has_failed(env) ? NULL : (*env)->FindClass(env, name.class_name);
    jmethodID method = class == NULL ? NULL : (*env)->GetStaticMethodID(env, class, name.name, name.descriptor);
    if (method == NULL) {
        return NULL;
    }
    va_list arguments;
    va_start(arguments, name);
    jobject result = NULL;
    if (strstr(name.descriptor, ")V") != NULL) {
        (*env)->CallStaticVoidMethodV(env, class, method, arguments);
    } else {
        result = (*env)->CallStaticObjectMethodV(env, class, method, arguments);
    }
    va_end(arguments);
    (*env)->DeleteLocalRef(env, class);
    return result;
}

/* From the platform's encoding. */
static jstring decode(JNIEnv *env, const char *text) {
    jsize length = (jsize)strlen(text);
    jbyteArray bytes = has_failed(env) ? NULL : (*env)->NewByteArray(env, length);
    if (bytes == NULL) {
        return NULL;
    }
    (*env)->SetByteArrayRegion(env, bytes, 0, length, (const jbyte *)text);
    jstring string = call_static(env, LAUNCHER_DECODE, JNI_TRUE, bytes);
    (*env)->DeleteLocalRef(env, bytes);
    return string;
}

static jobjectArray decode_all(JNIEnv *env, const Words *words) {
    jobjectArray array =
        (*env)->NewObjectArray(env, (jsize)words->count, (*env)->FindClass(env, "java/lang/String"), NULL);
    for (uint32_t index = 0; index < words->count && !has_failed(env); index++) {
        jstring string = decode(env, words->items[index]);
        (*env)->SetObjectArrayElement(env, array, (jsize)index, string);
        (*env)->DeleteLocalRef(env, string);
    }
    return array;
}

/* The library would say only that something unexpected happened. It keeps an open jar's index, so opening the jar here
 * first costs little. */
static void check_jar(JNIEnv *env, const char *path, jstring name) {
    if (access(path, R_OK) != 0) {
        launcher_fail("Unable to access jarfile %s: %s", path, strerror(errno));
    }
    jclass class = (*env)->FindClass(env, "java/util/jar/JarFile");
    jobject jar =
        (*env)->NewObject(env, class, (*env)->GetMethodID(env, class, "<init>", "(Ljava/lang/String;)V"), name);
    if (jar != NULL) {
        (*env)->CallObjectMethod(env, jar,
                                 (*env)->GetMethodID(env, class, "getManifest", "()Ljava/util/jar/Manifest;"));
    }
    jthrowable failure = (*env)->ExceptionOccurred(env);
    if (failure != NULL) {
        (*env)->ExceptionClear(env);
        jmethodID describe =
            (*env)->GetMethodID(env, (*env)->GetObjectClass(env, failure), "toString", "()Ljava/lang/String;");
        const char *cause = (*env)->GetStringUTFChars(env, (*env)->CallObjectMethod(env, failure, describe), NULL);
        launcher_fail("Invalid or corrupt jarfile %s: %s", path, cause != NULL ? cause : "it could not be read");
    }
}

static bool read_boolean(JNIEnv *env, StaticMethodName name) {
    jclass class = (*env)->FindClass(env, name.class_name);
    return (*env)->GetStaticBooleanField(env, class, (*env)->GetStaticFieldID(env, class, name.name, name.descriptor));
}

static void call_main(JNIEnv *env, jclass class, jobjectArray arguments) {
    bool takes_nothing = RELEASE_HAS_INSTANCE_MAIN && read_boolean(env, LAUNCHER_MAIN_TAKES_NOTHING);
    const char *descriptor = takes_nothing ? "()V" : "([Ljava/lang/String;)V";
    if (!RELEASE_HAS_INSTANCE_MAIN || read_boolean(env, LAUNCHER_MAIN_IS_STATIC)) {
        jmethodID main = (*env)->GetStaticMethodID(env, class, "main", descriptor);
        if (main != NULL) {
            (*env)->CallStaticVoidMethod(env, class, main, arguments);
        }
        return;
    }
    jmethodID constructor = (*env)->GetMethodID(env, class, "<init>", "()V");
    jobject instance = constructor == NULL ? NULL : (*env)->NewObject(env, class, constructor);
    jmethodID main = has_failed(env) ? NULL : (*env)->GetMethodID(env, class, "main", descriptor);
    if (main != NULL) {
        (*env)->CallVoidMethod(env, instance, main, arguments);
    }
}

static void run_main(JNIEnv *env, const Launch *launch) {
    jstring target = decode(env, launch->target);
    if (launch->mode == LAUNCH_JAR && target != NULL) {
        check_jar(env, launch->target, target);
    }
    jclass class = call_static(env, LAUNCHER_LOAD_MAIN, JNI_TRUE, (jint)launch->mode, target);
    if (class == NULL) {
        fputs("Error: The main class could not be loaded\n", stderr);
        return;
    }
    if (launch->action == ACTION_DRY_RUN) {
        return;
    }
    jobjectArray arguments = decode_all(env, &launch->arguments);
    if (!has_failed(env)) {
        call_main(env, class, arguments);
    }
}

/* Zero if there is no such option. */
static jlong last_size(const Launch *launch, const char *prefix) {
    size_t size = 0;
    VECTOR_EACH (word, &launch->vm_options) {
        if (strncmp(*word, prefix, strlen(prefix)) == 0) {
            flag_parse_size(*word + strlen(prefix), &size);
        }
    }
    return (jlong)size;
}

static void print_full_version(JNIEnv *env, FILE *stream) {
    StaticMethodName get_property = {"java/lang/System", "getProperty", "(Ljava/lang/String;)Ljava/lang/String;"};
    jstring version = call_static(env, get_property, decode(env, "java.runtime.version"));
    if (version != NULL) {
        fprintf(stream, stream == stderr ? "openjdk full version \"%s\"\n" : "openjdk %s\n",
                (*env)->GetStringUTFChars(env, version, NULL));
    }
}

bool program_run(JNIEnv *env, const Launch *launch) {
    if (launch->settings != NULL) {
        call_static(env, LAUNCHER_SHOW_SETTINGS, JNI_TRUE, decode(env, launch->settings), last_size(launch, "-Xms"),
                    last_size(launch, "-Xmx"), last_size(launch, "-Xss"));
    }
    if (launch->wants_full_version) {
        print_full_version(env, launch->version_stream);
    } else if (launch->version_stream != NULL) {
        call_static(env, LAUNCHER_PRINT_VERSION, launch->version_stream == stderr);
    }
    if (launch->action == ACTION_LIST_MODULES) {
        call_static(env, LAUNCHER_LIST_MODULES);
    } else if (launch->action == ACTION_DESCRIBE_MODULE) {
        call_static(env, LAUNCHER_DESCRIBE_MODULE, decode(env, launch->target));
    } else if (launch->action == ACTION_RUN || launch->action == ACTION_DRY_RUN) {
        if (launch->target == NULL) {
            launcher_fail("No class, jar or module to run. 'shenvm --help' shows how to name one.");
        }
        run_main(env, launch);
    }
    return !has_failed(env);
}
