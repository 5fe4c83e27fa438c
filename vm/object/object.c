/* Making instances, identity hashes, and typed loads and stores. */
#include "vm/object/object.h"

#include "gc/gc.h"
#include "vm/exception.h"
#include "vm/library.h"
#include "vm/object/array.h"
#include "vm/thread/handle.h"
#include "vm/thread/safepoint.h"

#include <stdlib.h>

GcRef object_new(Thread *thread, Class *class) {
    /* Allocating is a safepoint anyway, and a poll here bounds every loop in C that makes objects. */
    safepoint_poll(thread);
    GcRef object = gc_allocate(&thread->gc, &class->layout, class->layout.size, 0);
    if (UNLIKELY(gc_ref_is_null(object))) {
        library_throw_out_of_memory(thread, "Java heap space");
    }
    return object;
}

bool object_note_constructed(Thread *thread, Handle object) {
    return !(class_of(handle_get(object))->flags & CLASS_HAS_FINALIZER) || library_register_finalizer(thread, object);
}

GcRef object_instantiate(Thread *thread, Class *class) {
    if (class->access_flags & (ACC_ABSTRACT | ACC_INTERFACE)) {
        char *name = class_external_name(class);
        throw_new(thread, "java/lang/InstantiationError", "%s", name);
        free(name);
        return GC_NULL;
    }
    return class_initialize(thread, class) ? object_new(thread, class) : GC_NULL;
}

GcRef object_clone(Thread *thread, Handle original) {
    Class *class = class_of(handle_get(original));
    if (class_is_array(class)) {
        return array_clone(thread, original);
    }
    if (!class_is_subtype(class, library.cloneable) || class->layout.strength != GC_STRENGTH_STRONG) {
        char *name = class_external_name(class);
        throw_new(thread, "java/lang/CloneNotSupportedException", "%s", name);
        free(name);
        return GC_NULL;
    }
    GcRef copy = gc_allocate(&thread->gc, &class->layout, class->layout.size, 0);
    if (gc_ref_is_null(copy)) {
        library_throw_out_of_memory(thread, "Java heap space");
        return GC_NULL;
    }
    gc_clone_into(&thread->gc, copy, handle_get(original));
    HANDLE_SCOPE(thread);
    Handle handle = handle_new(thread, copy);
    return object_note_constructed(thread, handle) ? handle_get(handle) : GC_NULL;
}

/* Marsaglia's xorshift. */
static uint32_t next_hash(Thread *thread) {
    uint32_t bits = thread->hash_seed;
    do {
        bits ^= bits << 13;
        bits ^= bits >> 17;
        bits ^= bits << 5;
    } while (bits >> HEADER_HASH_SHIFT == 0);
    thread->hash_seed = bits;
    return bits >> HEADER_HASH_SHIFT;
}

int32_t object_hash(Thread *thread, GcRef object) {
    uint32_t header = atomic_load_explicit((_Atomic uint32_t *)object_read_address(object, 0), memory_order_relaxed);
    if (LIKELY(header >> HEADER_HASH_SHIFT != 0)) {
        return (int32_t)(header >> HEADER_HASH_SHIFT);
    }
    _Atomic uint32_t *address = object_write_address(thread, object, 0);
    uint32_t hash = next_hash(thread);
    for (header = atomic_load(address); header >> HEADER_HASH_SHIFT == 0;) {
        if (atomic_compare_exchange_weak(address, &header, header | hash << HEADER_HASH_SHIFT)) {
            return (int32_t)hash;
        }
    }
    return (int32_t)(header >> HEADER_HASH_SHIFT);
}

GcStrength object_field_strength(GcRef object, int64_t offset) {
    return offset == library.referent && !gc_ref_is_null(object) ? gc_layout_of(object)->strength : GC_STRENGTH_STRONG;
}

Slot value_load(Thread *thread, void *address, BasicType type) {
    switch (type) {
    case TYPE_BOOLEAN:
        return slot_int(__atomic_load_n((uint8_t *)address, __ATOMIC_ACQUIRE));
    case TYPE_BYTE:
        return slot_int(__atomic_load_n((int8_t *)address, __ATOMIC_ACQUIRE));
    case TYPE_CHAR:
        return slot_int(__atomic_load_n((uint16_t *)address, __ATOMIC_ACQUIRE));
    case TYPE_SHORT:
        return slot_int(__atomic_load_n((int16_t *)address, __ATOMIC_ACQUIRE));
    case TYPE_INT:
    case TYPE_FLOAT:
        return slot_int(__atomic_load_n((int32_t *)address, __ATOMIC_ACQUIRE));
    case TYPE_LONG:
    case TYPE_DOUBLE:
        return slot_long(__atomic_load_n((int64_t *)address, __ATOMIC_ACQUIRE));
    case TYPE_REFERENCE:
        return slot_ref(gc_load(&thread->gc, address));
    default:
        FATAL("no value has type %d", type);
    }
}

void value_store(Thread *thread, void *address, BasicType type, Slot value) {
    switch (type) {
    case TYPE_BOOLEAN:
        __atomic_store_n((uint8_t *)address, value.i & 1, __ATOMIC_RELEASE);
        break;
    case TYPE_BYTE:
        __atomic_store_n((int8_t *)address, (int8_t)value.i, __ATOMIC_RELEASE);
        break;
    case TYPE_CHAR:
    case TYPE_SHORT:
        __atomic_store_n((int16_t *)address, (int16_t)value.i, __ATOMIC_RELEASE);
        break;
    case TYPE_INT:
    case TYPE_FLOAT:
        __atomic_store_n((int32_t *)address, value.i, __ATOMIC_RELEASE);
        break;
    case TYPE_LONG:
    case TYPE_DOUBLE:
        __atomic_store_n((int64_t *)address, value.j, __ATOMIC_RELEASE);
        break;
    case TYPE_REFERENCE:
        gc_store(&thread->gc, address, value.ref);
        break;
    default:
        FATAL("no value has type %d", type);
    }
}

Slot field_load(Thread *thread, GcRef object, const Field *field) {
    void *address = field->access_flags & ACC_STATIC ? field->address : object_read_address(object, field->offset);
    GcStrength strength =
        field->access_flags & ACC_STATIC ? GC_STRENGTH_STRONG : object_field_strength(object, field->offset);
    return strength == GC_STRENGTH_STRONG ? value_load(thread, address, field->type)
                                          : slot_ref(gc_load_weak(&thread->gc, address, strength));
}

void field_store(Thread *thread, GcRef object, const Field *field, Slot value) {
    void *address =
        field->access_flags & ACC_STATIC ? field->address : object_write_address(thread, object, field->offset);
    value_store(thread, address, field->type, value);
    if (field->access_flags & ACC_VOLATILE) {
        atomic_thread_fence(memory_order_seq_cst);
    }
}
