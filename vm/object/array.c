/* Making and copying arrays. Invariant: no copy runs for long without a poll. */
#include "vm/object/array.h"

#include "gc/gc.h"
#include "vm/exception.h"
#include "vm/library.h"
#include "vm/thread/handle.h"
#include "vm/thread/safepoint.h"

#include <stdlib.h>
#include <string.h>

/* HotSpot's limit, which the class library has in mind. */
enum { LONGEST_ARRAY = INT32_MAX - 2 };

/* Each is some microseconds of work. */
enum { PRIMITIVE_CHUNK_BYTES = 64 * 1024, REFERENCE_CHUNK_LENGTH = 1024 };

GcRef array_new(Thread *thread, Class *array_class, int32_t length) {
    if (UNLIKELY(length < 0)) {
        throw_new(thread, "java/lang/NegativeArraySizeException", "%d", length);
        return GC_NULL;
    }
    if (UNLIKELY(length > LONGEST_ARRAY)) {
        library_throw_out_of_memory(thread, "Requested array size exceeds VM limit");
        return GC_NULL;
    }
    safepoint_poll(thread); /* as in object_new */
    GcRef array = gc_allocate(&thread->gc, &array_class->layout, gc_array_size(&array_class->layout, length), length);
    if (UNLIKELY(gc_ref_is_null(array))) {
        library_throw_out_of_memory(thread, "Java heap space");
    }
    return array;
}

GcRef array_new_primitive(Thread *thread, BasicType type, int32_t length) {
    return array_new(thread, class_array_of(class_primitive(type)), length);
}

GcRef array_new_multi(Thread *thread, Class *array_class, uint32_t dimensions, const int32_t *lengths) {
    /* A negative length is an error even behind a zero one. */
    for (uint32_t i = 0; i < dimensions; i++) {
        if (lengths[i] < 0) {
            return array_new(thread, array_class, lengths[i]);
        }
    }
    HANDLE_SCOPE(thread);
    Handle array = handle_new(thread, array_new(thread, array_class, lengths[0]));
    for (int32_t i = 0; dimensions > 1 && !handle_is_null(array) && i < lengths[0]; i++) {
        GcRef element = dimensions == 2 ? array_new(thread, array_class->component, lengths[1])
                                        : array_new_multi(thread, array_class->component, dimensions - 1, lengths + 1);
        if (gc_ref_is_null(element)) {
            return GC_NULL;
        }
        array_set_ref(thread, handle_get(array), i, element);
    }
    return handle_get(array);
}

void array_exchange_bytes(Thread *thread, ArrayDirection direction, GcRef object, size_t start, size_t size,
                          char *native) {
    HANDLE_SCOPE(thread);
    Handle array = handle_new(thread, object);
    for (size_t done = 0; done < size; done += PRIMITIVE_CHUNK_BYTES) {
        size_t part = MIN(size - done, (size_t)PRIMITIVE_CHUNK_BYTES);
        if (direction == ARRAY_TO_NATIVE) {
            memcpy(native + done, (char *)array_for_read(handle_get(array)) + start + done, part);
        } else {
            memcpy((char *)array_for_write(thread, handle_get(array)) + start + done, native + done, part);
        }
        safepoint_poll(thread);
    }
}

static void copy_chunk(Thread *thread, GcRef from, int32_t from_index, GcRef to, int32_t to_index, int32_t count) {
    const GcLayout *layout = gc_layout_of(to);
    /* The destination first: if the arrays are one, evacuating it changes which copy to read. */
    char *destination = (char *)array_for_write(thread, to) + ((size_t)to_index << layout->element_shift);
    char *source = (char *)array_for_read(from) + ((size_t)from_index << layout->element_shift);
    if (layout->kind == GC_LAYOUT_REFERENCE_ARRAY) {
        gc_copy_slots(&thread->gc, (GcSlot *)destination, (GcSlot *)source, (size_t)count);
    } else {
        memmove(destination, source, (size_t)count << layout->element_shift);
    }
}

static int32_t chunk_length(const GcLayout *layout) {
    return layout->kind == GC_LAYOUT_REFERENCE_ARRAY ? REFERENCE_CHUNK_LENGTH
                                                     : PRIMITIVE_CHUNK_BYTES >> layout->element_shift;
}

static void copy_unchecked(Thread *thread, Handle from, int32_t from_index, Handle to, int32_t to_index,
                           int32_t count) {
    int32_t chunk = chunk_length(gc_layout_of(handle_get(to)));
    bool backwards =
        count > chunk && from_index < to_index && gc_ref_equal(&thread->gc, handle_get(from), handle_get(to));
    for (; count > chunk; count -= chunk) {
        int32_t skip = backwards ? count - chunk : 0;
        copy_chunk(thread, handle_get(from), from_index + skip, handle_get(to), to_index + skip, chunk);
        from_index += backwards ? 0 : chunk;
        to_index += backwards ? 0 : chunk;
        safepoint_poll(thread);
    }
    copy_chunk(thread, handle_get(from), from_index, handle_get(to), to_index, count);
}

GcRef array_clone(Thread *thread, Handle original) {
    Class *class = class_of(handle_get(original));
    int32_t length = array_length(handle_get(original));
    GcRef copy = array_new(thread, class, length);
    if (gc_ref_is_null(copy)) {
        return GC_NULL;
    }
    if (length <= chunk_length(&class->layout)) {
        gc_clone_into(&thread->gc, copy, handle_get(original));
        return copy;
    }
    HANDLE_SCOPE(thread);
    Handle handle = handle_new(thread, copy);
    copy_unchecked(thread, original, 0, handle, 0, length);
    return handle_get(handle);
}

static const char *element_word(const Class *array_class) {
    return class_is_primitive(array_class->component) ? array_class->component->name->text : "object array";
}

static bool refuse_element(Thread *thread, Class *from, Class *to) {
    char *from_name = class_external_name(from->component);
    char *to_name = class_external_name(to->component);
    if (class_is_subtype(to->component, from->component)) {
        throw_new(thread, "java/lang/ArrayStoreException",
                  "arraycopy: element type mismatch: can not cast one of the elements of %s[] to the type of the "
                  "destination array, %s",
                  from_name, to_name);
    } else {
        throw_new(thread, "java/lang/ArrayStoreException", "arraycopy: type mismatch: can not copy %s[] into %s[]",
                  from_name, to_name);
    }
    free(from_name);
    free(to_name);
    return false;
}

/* The classes differ, so the ranges cannot overlap. */
static bool copy_checking_elements(Thread *thread, Handle from, int32_t from_index, Handle to, int32_t to_index,
                                   int32_t count) {
    Class *to_class = class_of(handle_get(to));
    for (int32_t i = 0; i < count; i++) {
        GcRef element = array_get_ref(thread, handle_get(from), from_index + i);
        if (!gc_ref_is_null(element) && !class_is_subtype(class_of(element), to_class->component)) {
            return refuse_element(thread, class_of(handle_get(from)), to_class);
        }
        array_set_ref(thread, handle_get(to), to_index + i, element);
        safepoint_poll(thread);
    }
    return true;
}

static bool check_types(Thread *thread, Class *from, Class *to) {
    if (!class_is_array(from) || !class_is_array(to)) {
        char *name = class_external_name(class_is_array(from) ? to : from);
        throw_new(thread, "java/lang/ArrayStoreException", "arraycopy: %s type %s is not an array",
                  class_is_array(from) ? "destination" : "source", name);
        free(name);
        return false;
    }
    if (from->component->primitive_type != to->component->primitive_type) {
        throw_new(thread, "java/lang/ArrayStoreException", "arraycopy: type mismatch: can not copy %s[] into %s[]",
                  element_word(from), element_word(to));
        return false;
    }
    return true;
}

static bool refuse_index(Thread *thread, const char *which, int64_t index, GcRef array) {
    throw_new(thread, "java/lang/ArrayIndexOutOfBoundsException", "arraycopy: %s index %lld out of bounds for %s[%d]",
              which, (long long)index, element_word(class_of(array)), array_length(array));
    return false;
}

static bool check_bounds(Thread *thread, GcRef from, int64_t from_index, GcRef to, int64_t to_index, int32_t count) {
    if (from_index < 0) {
        return refuse_index(thread, "source", from_index, from);
    }
    if (to_index < 0) {
        return refuse_index(thread, "destination", to_index, to);
    }
    if (count < 0) {
        throw_new(thread, "java/lang/ArrayIndexOutOfBoundsException", "arraycopy: length %d is negative", count);
        return false;
    }
    if (from_index + count > array_length(from)) {
        return refuse_index(thread, "last source", from_index + count, from);
    }
    if (to_index + count > array_length(to)) {
        return refuse_index(thread, "last destination", to_index + count, to);
    }
    return true;
}

bool array_copy(Thread *thread, Handle from, int32_t from_index, Handle to, int32_t to_index, int32_t count) {
    if (handle_is_null(from) || handle_is_null(to)) {
        throw_null_pointer(thread);
        return false;
    }
    Class *from_class = class_of(handle_get(from));
    Class *to_class = class_of(handle_get(to));
    if (!check_types(thread, from_class, to_class) ||
        !check_bounds(thread, handle_get(from), from_index, handle_get(to), to_index, count)) {
        return false;
    }
    if (from_class != to_class && !class_is_subtype(from_class, to_class)) {
        return copy_checking_elements(thread, from, from_index, to, to_index, count);
    }
    copy_unchecked(thread, from, from_index, to, to_index, count);
    return true;
}
