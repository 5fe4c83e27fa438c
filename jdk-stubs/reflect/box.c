/* Boxing, unboxing and widening (JLS 5.1.2). */
#include "jdk-stubs/reflect/box.h"

#include "jdk-stubs/entry.h"

static const struct {
    const uint32_t *value_offset;
    JdkClass class;
    int rank; /* a type widens to those of higher rank; zero for none */
} boxes[TYPE_REFERENCE] = {
    [TYPE_BOOLEAN] = {&jdk_offsets.boolean_value, JDK_BOOLEAN, 0},
    [TYPE_BYTE] = {&jdk_offsets.byte_value, JDK_BYTE, 1},
    [TYPE_CHAR] = {&jdk_offsets.character_value, JDK_CHARACTER, 2},
    [TYPE_SHORT] = {&jdk_offsets.short_value, JDK_SHORT, 2},
    [TYPE_INT] = {&jdk_offsets.integer_value, JDK_INTEGER, 3},
    [TYPE_LONG] = {&jdk_offsets.long_value, JDK_LONG, 4},
    [TYPE_FLOAT] = {&jdk_offsets.float_value, JDK_FLOAT, 5},
    [TYPE_DOUBLE] = {&jdk_offsets.double_value, JDK_DOUBLE, 6},
};

GcRef box_new(Thread *thread, BasicType type, Slot value) {
    if (type == TYPE_REFERENCE || type == TYPE_VOID) {
        return type == TYPE_VOID ? GC_NULL : value.ref;
    }
    GcRef box = jdk_new(thread, boxes[type].class);
    if (!gc_ref_is_null(box)) {
        value_store(thread, object_write_address(thread, box, *boxes[type].value_offset), type, value);
    }
    return box;
}

Slot library_unbox(Thread *thread, GcRef box, BasicType type) {
    return value_load(thread, object_read_address(box, *boxes[type].value_offset), type);
}

bool box_widen(Thread *thread, Slot *value, BasicType from, BasicType to) {
    if (from == to) {
        return true;
    }
    if (from == TYPE_REFERENCE || to == TYPE_REFERENCE || to == TYPE_CHAR || boxes[from].rank == 0 ||
        boxes[from].rank >= boxes[to].rank) {
        throw_new(thread, "java/lang/IllegalArgumentException", "argument type mismatch");
        return false;
    }
    int64_t whole = from == TYPE_LONG ? value->j : value->i;
    if (to == TYPE_DOUBLE) {
        value->d = from == TYPE_FLOAT ? value->f : (double)whole;
    } else if (to == TYPE_FLOAT) {
        value->f = (float)whole;
    } else {
        value->j = whole;
    }
    return true;
}

bool box_open(Thread *thread, GcRef box, BasicType to, Slot *value) {
    if (gc_ref_is_null(box)) {
        throw_without_message(thread, "java/lang/IllegalArgumentException");
        return false;
    }
    BasicType from = TYPE_BOOLEAN;
    while (from < TYPE_REFERENCE && class_of(box) != jdk_classes[boxes[from].class]) {
        from++;
    }
    if (from != TYPE_REFERENCE) {
        *value = library_unbox(thread, box, from);
    }
    return box_widen(thread, value, from, to);
}
