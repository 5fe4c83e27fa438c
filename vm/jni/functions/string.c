/* JNI functions on strings. Native code always gets a copy: most strings are stored as Latin-1, which it cannot take.
 */
#include "vm/object/string.h"
#include "vm/jni/functions/functions.h"

#include <stdlib.h>
#include <string.h>

/* How many characters are converted between polls. */
enum { STRIDE = 16384 };

static void copy_utf16(Thread *thread, jstring string, jsize start, jsize count, jchar *units) {
    for (jsize done = 0, part; (part = MIN(count - done, STRIDE)) > 0; done += part) {
        string_get_utf16(thread, jni_resolve(thread, string), start + done, part, units + done);
        safepoint_poll(thread);
    }
}

/* As string_get_utf8. */
static size_t copy_utf8(Thread *thread, jstring string, jsize start, jsize count, char *text) {
    size_t size = 0;
    for (jsize done = 0, part; (part = MIN(count - done, STRIDE)) > 0; done += part) {
        size +=
            string_get_utf8(thread, jni_resolve(thread, string), start + done, part, text != NULL ? text + size : NULL);
        safepoint_poll(thread);
    }
    return size;
}

static jstring new_string(JNIEnv *env, const jchar *units, jsize length) {
    JNI_ENTER_JAVA(env);
    return jni_new_local(thread, string_from_utf16(thread, units, length));
}

static jstring new_string_utf(JNIEnv *env, const char *text) {
    size_t length = text != NULL ? strlen(text) : 0;
    JNI_ENTER_JAVA(env);
    return text != NULL ? jni_new_local(thread, string_from_utf8(thread, text, length)) : NULL;
}

static jsize get_string_length(JNIEnv *env, jstring string) {
    JNI_ENTER(env);
    return string_length(thread, jni_resolve(thread, string));
}

jlong jni_string_utf_length(JNIEnv *env, jstring reference) {
    JNI_ENTER(env);
    return (jlong)copy_utf8(thread, reference, 0, string_length(thread, jni_resolve(thread, reference)), NULL);
}

static jsize get_string_utf_length(JNIEnv *env, jstring reference) {
    jlong length = jni_string_utf_length(env, reference);
    return (jsize)MIN(length, INT32_MAX - 1);
}

static const jchar *get_string_chars(JNIEnv *env, jstring reference, jboolean *is_copy) {
    JNI_ENTER(env);
    GcRef string = jni_resolve(thread, reference);
    int32_t length = string_length(thread, string);
    jchar *units = malloc(((size_t)length + 1) * sizeof(jchar));
    if (units == NULL) {
        return NULL;
    }
    copy_utf16(thread, reference, 0, length, units);
    units[length] = 0;
    if (is_copy != NULL) {
        *is_copy = JNI_TRUE;
    }
    return units;
}

static const char *get_string_utf_chars(JNIEnv *env, jstring reference, jboolean *is_copy) {
    JNI_ENTER(env);
    GcRef string = jni_resolve(thread, reference);
    if (is_copy != NULL) {
        *is_copy = JNI_TRUE;
    }
    if (gc_ref_is_null(string)) {
        return NULL;
    }
    int32_t length = string_length(thread, string);
    char *text = malloc(copy_utf8(thread, reference, 0, length, NULL) + 1);
    if (text != NULL) {
        text[copy_utf8(thread, reference, 0, length, text)] = '\0';
    }
    return text;
}

static void release_string_chars(UNUSED JNIEnv *env, UNUSED jstring string, const jchar *units) {
    free((jchar *)units);
}

static void release_string_utf_chars(UNUSED JNIEnv *env, UNUSED jstring string, const char *text) {
    free((char *)text);
}

static bool check_region(Thread *thread, GcRef string, jsize start, jsize count) {
    if (start < 0 || count < 0 || start > string_length(thread, string) - count) {
        throw_without_message(thread, "java/lang/StringIndexOutOfBoundsException");
        return false;
    }
    return true;
}

static void get_string_region(JNIEnv *env, jstring reference, jsize start, jsize count, jchar *units) {
    JNI_ENTER(env);
    GcRef string = jni_resolve(thread, reference);
    if (check_region(thread, string, start, count)) {
        copy_utf16(thread, reference, start, count, units);
    }
}

static void get_string_utf_region(JNIEnv *env, jstring reference, jsize start, jsize count, char *text) {
    JNI_ENTER(env);
    GcRef string = jni_resolve(thread, reference);
    if (check_region(thread, string, start, count) && text != NULL) {
        text[copy_utf8(thread, reference, start, count, text)] = '\0';
    }
}

void jni_add_string_functions(JniTable *table) {
    table->NewString = new_string;
    table->NewStringUTF = new_string_utf;
    table->GetStringLength = get_string_length;
    table->GetStringUTFLength = get_string_utf_length;
    table->GetStringChars = table->GetStringCritical = get_string_chars;
    table->GetStringUTFChars = get_string_utf_chars;
    table->ReleaseStringChars = table->ReleaseStringCritical = release_string_chars;
    table->ReleaseStringUTFChars = release_string_utf_chars;
    table->GetStringRegion = get_string_region;
    table->GetStringUTFRegion = get_string_utf_region;
}
