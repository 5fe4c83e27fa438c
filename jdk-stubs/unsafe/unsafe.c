/* Unsafe's questions about classes and fields, its thread operations, and the table of all its native methods. */
#include "jdk-stubs/unsafe/unsafe.h"

#include "base/os.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/reflect/members.h"
#include "jdk-stubs/threads/java_thread.h"
#include "vm/class/finals.h"
#include "vm/jni/native_call.h"
#include "vm/monitor/park.h"

#include <stdlib.h>
#include <string.h>

static Slot field_offset(Thread *thread, const Field *field, bool is_static) {
    if (!(field->access_flags & ACC_STATIC) == is_static) {
        throw_without_message(thread, "java/lang/IllegalArgumentException");
        return SLOT_VOID;
    }
    finals_expose(thread, field);
    return slot_long(is_static ? UNSAFE_STATIC_OFFSET | (intptr_t)field->address : field->offset);
}

static Slot object_field_offset(Thread *thread, Slot *arguments) {
    return field_offset(thread, reflect_field_of(thread, arguments[1].ref), false);
}

static Slot static_field_offset(Thread *thread, Slot *arguments) {
    return field_offset(thread, reflect_field_of(thread, arguments[1].ref), true);
}

static Slot named_field_offset(Thread *thread, Slot *arguments) {
    const Class *class = class_of_mirror(arguments[1].ref);
    SYMBOL_SCOPE(names);
    const Symbol *name = string_to_symbol(thread, &names, arguments[2].ref);
    for (const Field *field = class->fields; field < class->fields + class->field_count; field++) {
        if (field->name == name) {
            return field_offset(thread, field, field->access_flags & ACC_STATIC);
        }
    }
    throw_new(thread, "java/lang/InternalError", "%s", name->text);
    return SLOT_VOID;
}

static Slot static_field_base(Thread *thread, Slot *arguments) {
    const Field *field = reflect_field_of(thread, arguments[1].ref);
    field_offset(thread, field, true);
    return thread_has_exception(thread) ? SLOT_VOID : slot_ref(class_mirror(thread, field->holder));
}

static const GcLayout *array_layout(Thread *thread, GcRef mirror) {
    const Class *class = class_of_mirror(mirror);
    if (!class_is_array(class)) {
        throw_new(thread, "java/lang/IllegalArgumentException", "%s is not an array class", class->name->text);
        return NULL;
    }
    return &class->layout;
}

static Slot array_base_offset(Thread *thread, Slot *arguments) {
    const GcLayout *layout = array_layout(thread, arguments[1].ref);
    return layout != NULL ? slot_int(layout->data_offset) : SLOT_VOID;
}

static Slot array_index_scale(Thread *thread, Slot *arguments) {
    const GcLayout *layout = array_layout(thread, arguments[1].ref);
    return layout != NULL ? slot_int(1 << layout->element_shift) : SLOT_VOID;
}

static Slot should_be_initialized(UNUSED Thread *thread, Slot *arguments) {
    return slot_int(!class_is_initialized(class_of_mirror(arguments[1].ref)));
}

static Slot ensure_class_initialized(Thread *thread, Slot *arguments) {
    class_initialize(thread, class_of_mirror(arguments[1].ref));
    return SLOT_VOID;
}

static Slot allocate_instance(Thread *thread, Slot *arguments) {
    if (!entry_require(thread, arguments[1].ref)) {
        return SLOT_VOID;
    }
    return slot_ref(jni_instantiate(thread, class_of_mirror(arguments[1].ref)));
}

static const Symbol *internal_name(Thread *thread, SymbolHolder *names, GcRef name) {
    if (gc_ref_is_null(name)) {
        return NULL;
    }
    char *text = string_to_utf8(thread, name);
    for (char *dot = text; (dot = strchr(dot, '.')) != NULL;) {
        *dot = '/';
    }
    const Symbol *symbol = symbol_hold_text(names, text);
    free(text);
    return symbol;
}

static Slot define_class(Thread *thread, Slot *arguments) {
    enum { NAME = 1, BYTES, START, LENGTH, LOADER, DOMAIN };
    int32_t start = arguments[START].i, length = arguments[LENGTH].i;
    if (start < 0 || start > array_length(arguments[BYTES].ref) - length) {
        throw_array_index(thread, start, array_length(arguments[BYTES].ref));
        return SLOT_VOID;
    }
    uint8_t *bytes = memcpy(memory_allocate(length), (char *)array_for_read(arguments[BYTES].ref) + start, length);
    SYMBOL_SCOPE(names);
    ClassDefinition definition = {
        .loader = library_loader_of(thread, arguments[LOADER].ref),
        .name = internal_name(thread, &names, arguments[NAME].ref),
        .bytes = {bytes, length},
        .source = "Unsafe.defineClass",
        .protection_domain = builtin_handle(arguments, DOMAIN),
    };
    Class *class = loader_define(thread, &definition);
    free(bytes);
    return class != NULL ? slot_ref(class_mirror(thread, class)) : SLOT_VOID;
}

static Slot throw_exception(Thread *thread, Slot *arguments) {
    if (entry_require(thread, arguments[1].ref)) {
        thread->exception = arguments[1].ref;
    }
    return SLOT_VOID;
}

/* An absolute time is in milliseconds since 1970. A relative one is in nanoseconds, and zero means for ever. */
static Slot park(Thread *thread, Slot *arguments) {
    enum { NANOS_PER_MILLI = 1000000 };
    bool is_absolute = arguments[1].i;
    int64_t time = arguments[2].j;
    if (is_absolute) {
        int64_t now = os_wall_nanos() / NANOS_PER_MILLI;
        thread_park(thread, thread_deadline_after(MAX(time, now) - now, NANOS_PER_MILLI));
    } else {
        thread_park(thread, time == 0 ? OS_FOREVER : thread_deadline_after(MAX(time, 0), 1));
    }
    return SLOT_VOID;
}

static Slot unpark(UNUSED Thread *thread, Slot *arguments) {
    if (object_is_instance(arguments[1].ref, jdk_classes[JDK_THREAD])) {
        java_thread_if_alive(arguments[1].ref, thread_unpark);
    }
    return SLOT_VOID;
}

static Slot ordering_fence(UNUSED Thread *thread, UNUSED Slot *arguments) {
    atomic_thread_fence(memory_order_acq_rel);
    return SLOT_VOID;
}

static Slot full_fence(UNUSED Thread *thread, UNUSED Slot *arguments) {
    atomic_thread_fence(memory_order_seq_cst);
    return SLOT_VOID;
}

static Slot get_load_average(Thread *thread, Slot *arguments) {
    return slot_int(getloadavg(array_for_write(thread, arguments[1].ref), arguments[2].i));
}

#define UNSAFE "jdk/internal/misc/Unsafe"
#define SCOPED_ACCESS "jdk/internal/misc/ScopedMemoryAccess"
#define UNSAFE_METHOD(name) {UNSAFE, #name, NULL, unsafe_##name},

const BuiltinEntry unsafe_builtins[] = {
    {UNSAFE, "registerNatives", NULL, builtin_nothing},
    {UNSAFE, "objectFieldOffset0", NULL, object_field_offset},
    {UNSAFE, "objectFieldOffset1", NULL, named_field_offset},
    {UNSAFE, "staticFieldOffset0", NULL, static_field_offset},
    {UNSAFE, "staticFieldBase0", NULL, static_field_base},
    {UNSAFE, "arrayBaseOffset0", NULL, array_base_offset},
    {UNSAFE, "arrayIndexScale0", NULL, array_index_scale},
    {UNSAFE, "shouldBeInitialized0", NULL, should_be_initialized},
    {UNSAFE, "ensureClassInitialized0", NULL, ensure_class_initialized},
    {UNSAFE, "allocateInstance", NULL, allocate_instance},
    {UNSAFE, "defineClass0", NULL, define_class},
    {UNSAFE, "throwException", NULL, throw_exception},
    {UNSAFE, "park", NULL, park},
    {UNSAFE, "unpark", NULL, unpark},
    {UNSAFE, "loadFence", NULL, ordering_fence},
    {UNSAFE, "storeFence", NULL, ordering_fence},
    {UNSAFE, "fullFence", NULL, full_fence},
    {UNSAFE, "getLoadAverage0", NULL, get_load_average},
    {UNSAFE, "allocateMemory0", NULL, unsafe_allocate_memory},
    {UNSAFE, "reallocateMemory0", NULL, unsafe_reallocate_memory},
    {UNSAFE, "freeMemory0", NULL, unsafe_free_memory},
    {UNSAFE, "setMemory0", NULL, unsafe_set_memory},
    {UNSAFE, "copyMemory0", NULL, unsafe_copy_memory},
    {UNSAFE, "copySwapMemory0", NULL, unsafe_copy_swap_memory},
    {UNSAFE, "getUncompressedObject", NULL, builtin_unsupported},
    {UNSAFE, "writeback0", NULL, builtin_unsupported},
    {UNSAFE, "writebackPreSync0", NULL, builtin_unsupported},
    {UNSAFE, "writebackPostSync0", NULL, builtin_unsupported},
    {SCOPED_ACCESS, "registerNatives", NULL, builtin_nothing},
    {SCOPED_ACCESS, "closeScope0", NULL, unsafe_close_scope},
    UNSAFE_ACCESS_METHODS /* each ends with a comma */
    {0},
};
