/* Making objects and reaching their fields, with the barriers of gc/access.h. Accessors are no safepoints. */
#pragma once

#include "gc/access.h"
#include "vm/class/class.h"
#include "vm/thread/thread.h"

/* The VM's bits in the low half of the header. */
enum {
    HEADER_LOCKED = 1 << 2,
    HEADER_CONTENDED = 1 << 3, /* threads may be queued to enter */
    HEADER_WAITED_ON = 1 << 4, /* threads may be in Object.wait */
    HEADER_HASH_SHIFT = 5,     /* the rest is the identity hash; zero until first asked for */
};

/* For an initialised, concrete class. Runs no constructor. */
GcRef object_new(Thread *thread, Class *class);
/* What Object's constructor does: an object becomes finalizable only there (JLS 12.6.1). */
bool object_note_constructed(Thread *thread, Handle object);
/* As `new` does: checks that the class can have instances, and initialises it. */
GcRef object_instantiate(Thread *thread, Class *class);
/* Fails with CloneNotSupportedException too. */
GcRef object_clone(Thread *thread, Handle original);
/* Not a safepoint. */
int32_t object_hash(Thread *thread, GcRef object);

static inline bool object_is_instance(GcRef object, const Class *class) {
    return !gc_ref_is_null(object) && class_is_subtype(class_of(object), class);
}

/* Valid until the next safepoint. */
static inline void *object_read_address(GcRef object, size_t offset) {
    return gc_for_read(object).address + offset;
}

static inline void *object_write_address(Thread *thread, GcRef object, size_t offset) {
    return gc_for_write(&thread->gc, object).address + offset;
}

#define OBJECT_GET(Type, object, offset) (*(Type *)object_read_address(object, offset))
/* `value` must not reach a safepoint. */
#define OBJECT_SET(Type, thread, object, offset, value) \
    ((void)(*(Type *)object_write_address(thread, object, offset) = (value)))

static inline GcRef object_get_ref(Thread *thread, GcRef object, size_t offset) {
    return gc_load(&thread->gc, object_read_address(object, offset));
}

static inline void object_set_ref(Thread *thread, GcRef object, size_t offset, GcRef value) {
    gc_store(&thread->gc, object_write_address(thread, object, offset), value);
}

/* log2 of the size of a field or an element. */
ALWAYS_INLINE unsigned value_size_shift(BasicType type) {
    return type == TYPE_REFERENCE ? gc_slot_shift() : basic_types[type].size_shift;
}

/* For code that may be given any field: other than strong if that is the referent of a reference object, which must be
 * read with gc_load_weak. */
GcStrength object_field_strength(GcRef object, int64_t offset);

/* A value of any type, at an address from the functions above or from a static Field. */
Slot value_load(Thread *thread, void *address, BasicType type);
void value_store(Thread *thread, void *address, BasicType type, Slot value);
/* These honour `volatile`, and ignore `object` for a static field. */
Slot field_load(Thread *thread, GcRef object, const Field *field);
void field_store(Thread *thread, GcRef object, const Field *field, Slot value);

/* Unsafe names a static field by its class's mirror and this bit plus the field's address. */
#define UNSAFE_STATIC_OFFSET ((int64_t)1 << 62)
