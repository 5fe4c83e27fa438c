/* Constants, local variables and shuffles of the operand stack. Part of the loop in interp/loop.inc. */

#define PUSH_CONSTANT(name, value, slots, length) \
    INSTRUCTION(name) {                           \
        *sp = (value);                            \
        sp += (slots);                            \
        NEXT(length);                             \
    }

PUSH_CONSTANT(ACONST_NULL, slot_ref(GC_NULL), 1, 1)
PUSH_CONSTANT(ICONST_M1, slot_int(-1), 1, 1)
PUSH_CONSTANT(ICONST_0, slot_int(0), 1, 1)
PUSH_CONSTANT(ICONST_1, slot_int(1), 1, 1)
PUSH_CONSTANT(ICONST_2, slot_int(2), 1, 1)
PUSH_CONSTANT(ICONST_3, slot_int(3), 1, 1)
PUSH_CONSTANT(ICONST_4, slot_int(4), 1, 1)
PUSH_CONSTANT(ICONST_5, slot_int(5), 1, 1)
PUSH_CONSTANT(LCONST_0, slot_long(0), 2, 1)
PUSH_CONSTANT(LCONST_1, slot_long(1), 2, 1)
PUSH_CONSTANT(FCONST_0, slot_float(0), 1, 1)
PUSH_CONSTANT(FCONST_1, slot_float(1), 1, 1)
PUSH_CONSTANT(FCONST_2, slot_float(2), 1, 1)
PUSH_CONSTANT(DCONST_0, slot_double(0), 2, 1)
PUSH_CONSTANT(DCONST_1, slot_double(1), 2, 1)
PUSH_CONSTANT(BIPUSH, slot_int((int8_t)pc[1]), 1, 2)
PUSH_CONSTANT(SIPUSH, slot_int(read_s2(pc + 1)), 1, 3)
PUSH_CONSTANT(LDC_OBJECT, slot_ref(gc_load_as(BARRIERS, &thread->gc, RESOLVED(pc[1]))), 1, 2)
PUSH_CONSTANT(LDC_W_OBJECT, slot_ref(gc_load_as(BARRIERS, &thread->gc, RESOLVED(CONSTANT_INDEX()))), 1, 3)

INSTRUCTION(LDC) {
    if (constant_tag(frame->body->pool->file, pc[1]) == CONSTANT_INTEGER) {
        *sp++ = slot_int((int32_t)constant_bits(frame->body->pool->file, pc[1]));
        NEXT(2);
    }
    DELEGATE(interpret_constant, 2);
}

INSTRUCTION(LDC2_W) {
    if (constant_tag(frame->body->pool->file, CONSTANT_INDEX()) != CONSTANT_DYNAMIC) {
        *sp = slot_long((int64_t)constant_bits(frame->body->pool->file, CONSTANT_INDEX()));
        sp += 2;
        NEXT(3);
    }
    DELEGATE(interpret_constant, 3);
}

INSTRUCTION(LDC_W) {
    DELEGATE(interpret_constant, 3);
}

#define LOAD_AND_STORE(type, suffix, slots, index, length) \
    INSTRUCTION(type##LOAD##suffix) {                      \
        *sp = locals[index];                               \
        sp += (slots);                                     \
        NEXT(length);                                      \
    }                                                      \
    INSTRUCTION(type##STORE##suffix) {                     \
        sp -= (slots);                                     \
        locals[index] = *sp;                               \
        NEXT(length);                                      \
    }

#define LOCALS(type, slots)                 \
    LOAD_AND_STORE(type, , slots, pc[1], 2) \
    LOAD_AND_STORE(type, _0, slots, 0, 1)   \
    LOAD_AND_STORE(type, _1, slots, 1, 1)   \
    LOAD_AND_STORE(type, _2, slots, 2, 1)   \
    LOAD_AND_STORE(type, _3, slots, 3, 1)

LOCALS(I, 1)
LOCALS(L, 2)
LOCALS(F, 1)
LOCALS(D, 2)
LOCALS(A, 1)

INSTRUCTION(IINC) {
    locals[pc[1]] = slot_int(locals[pc[1]].i + (int8_t)pc[2]);
    NEXT(3);
}

INSTRUCTION(WIDE) {
    Slot *local = &locals[read_u2(pc + 2)];
    if (pc[1] == OP_IINC) {
        *local = slot_int(local->i + read_s2(pc + 4));
        NEXT(6);
    }
    uint32_t slots = basic_types[bytecode_local_type(pc[1])].slots;
    if (opcodes[pc[1]].flags & BYTECODE_LOADS) {
        *sp = *local;
        sp += slots;
    } else {
        sp -= slots;
        *local = *sp;
    }
    NEXT(4);
}

INSTRUCTION(NOP) {
    NEXT(1);
}

INSTRUCTION(POP) {
    sp -= 1;
    NEXT(1);
}

INSTRUCTION(POP2) {
    sp -= 2;
    NEXT(1);
}

INSTRUCTION(SWAP) {
    Slot top = sp[-1];
    sp[-1] = sp[-2];
    sp[-2] = top;
    NEXT(1);
}

/* Copies the top `count` slots to below the `skipped` ones under them. */
#define DUPLICATE(name, count, skipped)                        \
    INSTRUCTION(name) {                                        \
        for (int i = 1; i <= (count) + (skipped); i++) {       \
            sp[(count)-i] = sp[-i];                            \
        }                                                      \
        for (int i = 1; (skipped) != 0 && i <= (count); i++) { \
            sp[-(skipped)-i] = sp[(count)-i];                  \
        }                                                      \
        sp += (count);                                         \
        NEXT(1);                                               \
    }

DUPLICATE(DUP, 1, 0)
DUPLICATE(DUP_X1, 1, 1)
DUPLICATE(DUP_X2, 1, 2)
DUPLICATE(DUP2, 2, 0)
DUPLICATE(DUP2_X1, 2, 1)
DUPLICATE(DUP2_X2, 2, 2)
