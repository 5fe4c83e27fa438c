/* HotSpotDiagnosticMXBean's view of the -XX: flags. */
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/management/services.h"
#include "vm/events.h"
#include "vm/options/options.h"

#include <string.h>

/* The library lists only flags that can be changed. */
static Slot count_listed_flags(UNUSED Thread *thread, UNUSED Slot *arguments) {
    int32_t count = 0;
    while (inspect_manageable_flags[count].name != NULL) {
        count++;
    }
    return slot_int(count);
}

static char *format_as_java(const Flag *flag) {
    char *text = flag_format_value(flag);
    if (flag->type == FLAG_DOUBLE && strpbrk(text, ".,e") == NULL) {
        char *whole = text;
        text = memory_format("%s.0", whole);
        free(whole);
    } else if (flag->type == FLAG_SIZE) { /* HotSpot passes a long, so "no limit" reads -1 */
        free(text);
        text = memory_format("%zd", *(ssize_t *)flag->value);
    }
    return text;
}

static GcRef new_flag(Thread *thread, const Flag *flag, Handle name) {
    Class *origins = jdk_class(thread, JDK_FLAG_ORIGIN);
    if (origins == NULL || !class_initialize(thread, origins)) {
        return GC_NULL;
    }
    Handle origin = handle_new(thread, gc_load(&thread->gc, flag_was_given(flag->value) ? jdk_statics.origin_option
                                                                                        : jdk_statics.origin_default));
    char *text = format_as_java(flag);
    Handle value = handle_new(thread, string_from_text(thread, text));
    free(text);
    bool is_manageable = flag_find((const Flag *[]){inspect_manageable_flags, NULL}, flag->name) != NULL;
    Handle object = handle_new(thread, handle_is_null(value) ? GC_NULL : jdk_new(thread, JDK_VM_FLAG));
    if (!handle_is_null(object)) {
        JDK_CALL(thread, JDK_NEW_VM_FLAG, object, name, value, is_manageable, true, origin);
    }
    return handle_get(object);
}

static Slot get_flags(Thread *thread, Slot *arguments) {
    int32_t found = 0;
    for (int32_t index = 0; index < arguments[2].i && !thread_has_exception(thread); index++) {
        Handle name = handle_new(thread, gc_ref_is_null(arguments[0].ref)
                                             ? string_from_text(thread, inspect_manageable_flags[index].name)
                                             : array_get_ref(thread, arguments[0].ref, index));
        if (handle_is_null(name)) {
            continue;
        }
        char *text = string_to_utf8(thread, handle_get(name));
        const Flag *flag = options_find_flag(text);
        free(text);
        if (flag != NULL) {
            GcRef object = new_flag(thread, flag, name);
            array_set_ref(thread, arguments[1].ref, found++, object);
        }
    }
    return slot_int(found);
}

/* Every value is shown as text, so it comes back as text. */
static Slot set_flag(Thread *thread, Slot *arguments) {
    char *name = string_to_utf8(thread, arguments[0].ref), *value = string_to_utf8(thread, arguments[1].ref);
    char *error = services_set_flag(name, value);
    if (error != NULL) {
        throw_new(thread, "java/lang/IllegalArgumentException", "%s", error);
    }
    free(error);
    free(name);
    free(value);
    return SLOT_VOID;
}

const BuiltinEntry flag_bean_builtins[] = {
    {"com/sun/management/internal/Flag", "setStringValue", NULL, set_flag},
    {"com/sun/management/internal/Flag", "getInternalFlagCount", NULL, count_listed_flags},
    {"com/sun/management/internal/Flag", "getFlags", "([Ljava/lang/String;[Lcom/sun/management/internal/Flag;I)I",
     get_flags},
    {0},
};
