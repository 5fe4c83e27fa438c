/* Finds a native method's function by the names that the JNI specification gives it: the short one, then the long. */
#include "base/vector.h"
#include "vm/exception.h"
#include "vm/jni/native_call.h"
#include "vm/library.h"

#include <stdio.h>
#include <string.h>

typedef VECTOR(char) Name;

static void append(Name *name, const char *text) {
    for (; *text != '\0'; text++) {
        VECTOR_PUSH(name, *text);
    }
}

/* The next UTF-16 unit of well-formed modified UTF-8. */
static uint16_t next_unit(const uint8_t **text) {
    uint32_t unit = *(*text)++;
    int continuations = unit >= 0xE0 ? 2 : unit >= 0xC0 ? 1 : 0;
    unit &= continuations == 0 ? 0x7F : 0x3F >> continuations;
    for (; continuations > 0; continuations--) {
        unit = unit << 6 | (*(*text)++ & 0x3F);
    }
    return (uint16_t)unit;
}

static void append_escaped(Name *name, const char *start, size_t length) {
    static const char escaped[] = "_;[";
    for (const uint8_t *text = (const uint8_t *)start, *end = text + length; text < end;) {
        uint16_t unit = next_unit(&text);
        const char *escape = unit != 0 && unit < 0x80 ? strchr(escaped, unit) : NULL;
        char part[8] = {unit == '/' ? '_' : (char)unit};
        if (escape != NULL) {
            snprintf(part, sizeof(part), "_%c", (char)('1' + (escape - escaped)));
        } else if (!(unit >= '/' && unit <= '9') && !((unit | 0x20) >= 'a' && (unit | 0x20) <= 'z')) {
            snprintf(part, sizeof(part), "_0%04x", unit);
        }
        append(name, part);
    }
}

static void *find(Thread *thread, Method *method, Name *name) {
    VECTOR_PUSH(name, '\0');
    name->count--;
    return library_find_native(thread, method, name->items);
}

void *jni_find_by_name(Thread *thread, Method *method) {
    Name name = {0};
    append(&name, "Java_");
    append_escaped(&name, method->holder->name->text, method->holder->name->length);
    append(&name, "_");
    append_escaped(&name, method->name->text, method->name->length);
    void *function = find(thread, method, &name);
    if (function == NULL && !thread_has_exception(thread)) {
        const char *parameters = method->descriptor->text + 1;
        append(&name, "__");
        append_escaped(&name, parameters, strcspn(parameters, ")"));
        function = find(thread, method, &name);
    }
    VECTOR_FREE(&name);
    if (function == NULL && !thread_has_exception(thread)) {
        char *description = method_external_name(method);
        throw_new(thread, "java/lang/UnsatisfiedLinkError", "'%s'", description);
        free(description);
    }
    return function;
}
