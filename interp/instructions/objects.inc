/* Fields, arrays, allocation, type checks and monitors. Part of the loop in interp/loop.inc. */

#define FOR_READ(object) gc_for_read_as(BARRIERS, object).address
#define FOR_WRITE(object) gc_for_write_as(BARRIERS, &thread->gc, object).address

/* How each kind of value is read from and written to `address`. Loads have acquire order, so they serve volatile
 * fields. */
#define READ(Type, address) slot_long(__atomic_load_n((Type *)(address), __ATOMIC_ACQUIRE))
#define READ_REFERENCE(Type, address) slot_ref(gc_load_as(BARRIERS, &thread->gc, (Type *)(address)))
#define WRITE(Type, address, value) __atomic_store_n((Type *)(address), (Type)(value).j, __ATOMIC_RELAXED)
#define WRITE_BOOLEAN(Type, address, value) WRITE(Type, address, slot_int((value).i & 1))
#define WRITE_REFERENCE(Type, address, value) gc_store(&thread->gc, (Type *)(address), (value).ref)

#define FIELD_OFFSET()                            \
    __extension__({                               \
        uint16_t offset_;                         \
        memcpy(&offset_, pc + 1, sizeof offset_); \
        offset_;                                  \
    })

#define GET_FIELD(name, Type, slots, read)                          \
    INSTRUCTION(name) {                                             \
        CHECK_NOT_NULL(sp[-1].ref);                                 \
        sp[-1] = read(Type, FOR_READ(sp[-1].ref) + FIELD_OFFSET()); \
        sp += (slots)-1;                                            \
        NEXT(3);                                                    \
    }

#define PUT_FIELD(name, Type, slots, write)                        \
    INSTRUCTION(name) {                                            \
        sp -= 1 + (slots);                                         \
        CHECK_NOT_NULL(sp[0].ref);                                 \
        write(Type, FOR_WRITE(sp[0].ref) + FIELD_OFFSET(), sp[1]); \
        NEXT(3);                                                   \
    }

GET_FIELD(GETFIELD_BYTE, int8_t, 1, READ)
GET_FIELD(GETFIELD_CHAR, uint16_t, 1, READ)
GET_FIELD(GETFIELD_SHORT, int16_t, 1, READ)
GET_FIELD(GETFIELD_INT, int32_t, 1, READ)
GET_FIELD(GETFIELD_LONG, int64_t, 2, READ)
GET_FIELD(GETFIELD_REFERENCE, GcSlot, 1, READ_REFERENCE)
PUT_FIELD(PUTFIELD_BOOLEAN, int8_t, 1, WRITE_BOOLEAN)
PUT_FIELD(PUTFIELD_BYTE, int8_t, 1, WRITE)
PUT_FIELD(PUTFIELD_SHORT, int16_t, 1, WRITE)
PUT_FIELD(PUTFIELD_INT, int32_t, 1, WRITE)
PUT_FIELD(PUTFIELD_LONG, int64_t, 2, WRITE)
PUT_FIELD(PUTFIELD_REFERENCE, GcSlot, 1, WRITE_REFERENCE)

INSTRUCTION(GETFIELD) INSTRUCTION(PUTFIELD) INSTRUCTION(GETSTATIC) INSTRUCTION(PUTSTATIC) {
    DELEGATE(interpret_field, 3);
}

INSTRUCTION(GETSTATIC_REFERENCE) {
    const Field *field = RESOLVED(CONSTANT_INDEX());
    *sp++ = READ_REFERENCE(GcSlot, field->address);
    NEXT(3);
}

INSTRUCTION(GETSTATIC_PRIMITIVE) {
    const Field *field = RESOLVED(CONSTANT_INDEX());
    *sp = value_load(thread, field->address, field->type);
    sp += basic_types[field->type].slots;
    NEXT(3);
}

INSTRUCTION(PUTSTATIC_PLAIN) {
    const Field *field = RESOLVED(CONSTANT_INDEX());
    sp -= basic_types[field->type].slots;
    value_store(thread, field->address, field->type, *sp);
    NEXT(3);
}

/* Pops an array, an index and `slots` of value, which stay readable as sp[0], sp[1] and sp[2]. */
#define POP_ELEMENT(slots)                                                      \
    do {                                                                        \
        sp -= 2 + (slots);                                                      \
        CHECK_NOT_NULL(sp[0].ref);                                              \
        if (UNLIKELY((uint32_t)sp[1].i >= (uint32_t)array_length(sp[0].ref))) { \
            goto bad_index;                                                     \
        }                                                                       \
    } while (0)
#define ELEMENT(Type, array) ((Type *)((array) + gc_config.array_data_offsets[__builtin_ctz(sizeof(Type))]) + sp[1].i)
#define REFERENCE_ELEMENT(array) gc_slot_index(gc_array_slots((GcRef){array}), (size_t)sp[1].i)

#define LOAD_ELEMENT(name, Type, slots)                         \
    INSTRUCTION(name) {                                         \
        POP_ELEMENT(0);                                         \
        sp[0] = READ(Type, ELEMENT(Type, FOR_READ(sp[0].ref))); \
        sp += (slots);                                          \
        NEXT(1);                                                \
    }

#define STORE_ELEMENT(name, Type, slots)                         \
    INSTRUCTION(name) {                                          \
        POP_ELEMENT(slots);                                      \
        WRITE(Type, ELEMENT(Type, FOR_WRITE(sp[0].ref)), sp[2]); \
        NEXT(1);                                                 \
    }

LOAD_ELEMENT(BALOAD, int8_t, 1)
LOAD_ELEMENT(CALOAD, uint16_t, 1)
LOAD_ELEMENT(SALOAD, int16_t, 1)
LOAD_ELEMENT(IALOAD, int32_t, 1)
LOAD_ELEMENT(FALOAD, int32_t, 1)
LOAD_ELEMENT(LALOAD, int64_t, 2)
LOAD_ELEMENT(DALOAD, int64_t, 2)
STORE_ELEMENT(CASTORE, int16_t, 1)
STORE_ELEMENT(SASTORE, int16_t, 1)
STORE_ELEMENT(IASTORE, int32_t, 1)
STORE_ELEMENT(FASTORE, int32_t, 1)
STORE_ELEMENT(LASTORE, int64_t, 2)
STORE_ELEMENT(DASTORE, int64_t, 2)

INSTRUCTION(BASTORE) {
    POP_ELEMENT(1);
    int32_t mask = class_of(sp[0].ref)->component->primitive_type == TYPE_BOOLEAN ? 1 : -1;
    WRITE(int8_t, ELEMENT(int8_t, FOR_WRITE(sp[0].ref)), slot_int(sp[2].i & mask));
    NEXT(1);
}

INSTRUCTION(AALOAD) {
    POP_ELEMENT(0);
    sp[0] = READ_REFERENCE(GcSlot, REFERENCE_ELEMENT(FOR_READ(sp[0].ref)));
    sp++;
    NEXT(1);
}

INSTRUCTION(AASTORE) {
    POP_ELEMENT(1);
    if (!gc_ref_is_null(sp[2].ref) &&
        UNLIKELY(!class_is_subtype(class_of(sp[2].ref), class_of(sp[0].ref)->component))) {
        THROW(throw_array_store(thread, class_of(sp[2].ref)));
    }
    WRITE_REFERENCE(GcSlot, REFERENCE_ELEMENT(FOR_WRITE(sp[0].ref)), sp[2]);
    NEXT(1);
}

INSTRUCTION(ARRAYLENGTH) {
    CHECK_NOT_NULL(sp[-1].ref);
    sp[-1] = slot_int(array_length(sp[-1].ref));
    NEXT(1);
}

INSTRUCTION(NEW) {
    const Class *class = resolution_get(&frame->body->resolved[CONSTANT_INDEX()]);
    if (LIKELY(class != NULL && class_is_initialized(class) &&
               !(class->access_flags & (ACC_ABSTRACT | ACC_INTERFACE)))) {
        sp->ref = gc_try_allocate(&thread->gc, &class->layout, class->layout.size, 0);
        if (LIKELY(!gc_ref_is_null(sp->ref))) {
            sp++;
            NEXT(3);
        }
    }
    DELEGATE(interpret_allocation, 3);
}

INSTRUCTION(NEWARRAY) {
    DELEGATE(interpret_allocation, 2);
}

INSTRUCTION(ANEWARRAY) {
    DELEGATE(interpret_allocation, 3);
}

INSTRUCTION(MULTIANEWARRAY) {
    DELEGATE(interpret_allocation, 4);
}

INSTRUCTION(CHECKCAST) INSTRUCTION(INSTANCEOF) {
    uint32_t *cells = PROFILE_CELLS();
    cells[PROFILE_COUNT]++;
    if (gc_ref_is_null(sp[-1].ref)) { /* which is also instanceof's false */
        cells[PROFILE_COUNT] |= PROFILE_NULL_SEEN;
        NEXT(3);
    }
    Class *class = resolution_get(&frame->body->resolved[CONSTANT_INDEX()]);
    if (UNLIKELY(class == NULL)) {
        SAVE();
        if ((class = resolve_class(thread, frame->body->pool, CONSTANT_INDEX())) == NULL) {
            goto unwind;
        }
    }
    Class *actual = class_of(sp[-1].ref);
    profile_class(cells, actual);
    bool is_instance = class_is_subtype(actual, class);
    if (*pc == OP_INSTANCEOF) {
        sp[-1] = slot_int(is_instance);
    } else if (UNLIKELY(!is_instance)) {
        THROW(throw_class_cast(thread, actual, class));
    }
    NEXT(3);
}

INSTRUCTION(MONITORENTER) {
    CHECK_NOT_NULL((--sp)->ref);
    SAVE();
    monitor_enter_for_frame(thread, sp->ref, RESUME_AFTER);
    NEXT(1);
}

INSTRUCTION(MONITOREXIT) {
    CHECK_NOT_NULL((--sp)->ref);
    SAVE();
    if (!monitor_exit(thread, sp->ref)) {
        goto unwind;
    }
    NEXT(1);
}

null_pointer : THROW(throw_null_pointer(thread));

bad_index : THROW(throw_array_index(thread, sp[1].i, array_length(sp[0].ref)));
