/* What each instruction demands of a frame of types, and does to it (JVMS 4.10.1.9). Most need only their row in
 * opcodes.h. Fields and calls are in members.c. */
#include "classfile/verifier/state.h"

#define BAD_STACK "Bad type on operand stack"

static void push_slot(Verifier *verifier, SlotType type) {
    VERIFY(verifier, verifier->frame.depth < verifier->code->max_stack, "Operand stack overflow");
    verifier->frame.stack[verifier->frame.depth++] = type;
}

void verifier_push(Verifier *verifier, SlotType type) {
    push_slot(verifier, type);
    if (slot_second_half(type) != SLOT_TOP) {
        push_slot(verifier, slot_second_half(type));
    }
}

SlotType verifier_pop_slot(Verifier *verifier) {
    VERIFY(verifier, verifier->frame.depth > 0, "Operand stack underflow");
    return verifier->frame.stack[--verifier->frame.depth];
}

SlotType verifier_pop(Verifier *verifier, SlotType wanted) {
    if (slot_second_half(wanted) != SLOT_TOP) {
        verifier_pop(verifier, slot_second_half(wanted));
    }
    SlotType found = verifier_pop_slot(verifier);
    if (found != wanted && !verifier_is_assignable(verifier, found, wanted)) {
        verifier_fail_type(verifier, BAD_STACK, found, wanted, NULL);
    }
    return found;
}

/* Initialized or not. */
static SlotType pop_reference(Verifier *verifier) {
    SlotType found = verifier_pop_slot(verifier);
    if (!slot_is_reference(found)) {
        verifier_fail_type(verifier, BAD_STACK, found, SLOT_TOP, "reference type");
    }
    return found;
}

/* Pops and pushes what the table of opcodes lists. */
static void pop_listed(Verifier *verifier, const char *letters) {
    for (size_t i = strlen(letters); i-- > 0;) {
        if (letters[i] == 'A') {
            pop_reference(verifier);
        } else {
            verifier_pop(verifier, slot_of_basic_type(basic_type_of(letters[i])));
        }
    }
}

static void push_listed(Verifier *verifier, const char *letters) {
    if (letters[0] != '\0') {
        verifier_push(verifier, slot_of_basic_type(basic_type_of(letters[0])));
    }
}

/* Overwriting half of a long leaves the other half, which is harmless because a load checks both. */
void verifier_set_local(Verifier *verifier, uint32_t local, SlotType type) {
    TypeFrame *frame = &verifier->frame;
    if (local >= frame->local_count) {
        verifier_spend(verifier, local - frame->local_count);
        while (frame->local_count <= local) {
            frame->locals[frame->local_count++] = SLOT_TOP;
        }
    }
    verifier->locals_changed |= frame->locals[local] != type;
    verifier->locals_may_hold_new |= slot_tag(type) == SLOT_TAG_NEW;
    frame->locals[local] = type;
    if (slot_second_half(type) != SLOT_TOP) {
        verifier_set_local(verifier, local + 1, slot_second_half(type));
    }
}

static SlotType load_local(Verifier *verifier, uint32_t local, BasicType type) {
    SlotType found = frame_local(&verifier->frame, local);
    SlotType wanted = slot_of_basic_type(type);
    if (type == TYPE_REFERENCE ? !slot_is_reference(found) : found != wanted) {
        verifier_fail_type(verifier, "Bad local variable type", found, wanted,
                           type == TYPE_REFERENCE ? "reference type" : NULL);
    }
    SlotType second = frame_local(&verifier->frame, local + 1);
    if (slot_second_half(found) != SLOT_TOP && second != slot_second_half(found)) {
        verifier_fail_type(verifier, "Bad local variable type", second, slot_second_half(found), NULL);
    }
    return found;
}

static SlotType pop_for_store(Verifier *verifier, BasicType type) {
    const TypeFrame *frame = &verifier->frame;
    if (type != TYPE_REFERENCE) {
        return verifier_pop(verifier, slot_of_basic_type(type));
    }
    bool is_return_address = frame->depth > 0 && slot_tag(frame->stack[frame->depth - 1]) == SLOT_TAG_RETURN_ADDRESS;
    return is_return_address ? verifier_pop_slot(verifier) : pop_reference(verifier);
}

/* Neither the slots that move nor the group that goes first may begin in the middle of a long or double. */
static void shuffle(Verifier *verifier, const OpcodeInfo *info) {
    SlotType slots[sizeof(info->pops)];
    for (size_t i = strlen(info->pops); i-- > 0;) {
        slots[i] = verifier_pop_slot(verifier);
        bool must_begin_value = i == 0 || info->pops[i] == info->pushes[0];
        if (slots[i] == SLOT_TOP ||
            (must_begin_value && (slots[i] == SLOT_LONG_SECOND || slots[i] == SLOT_DOUBLE_SECOND))) {
            verifier_fail_type(verifier, BAD_STACK, slots[i], SLOT_TOP, "category1 type");
        }
    }
    for (const char *letter = info->pushes; *letter != '\0'; letter++) {
        push_slot(verifier, slots[*letter - 'a']);
    }
}

/* `letters` are those that the descriptor of an element may begin with. */
static SlotType pop_array(Verifier *verifier, const char *letters) {
    SlotType array = verifier_pop_slot(verifier);
    if (array != SLOT_NULL && (!slot_is_array(array) || strchr(letters, slot_name(array)->text[1]) == NULL)) {
        verifier_fail_type(verifier, BAD_STACK, array, SLOT_TOP, "an array that the instruction works on");
    }
    return array;
}

static void access_array(Verifier *verifier, Opcode opcode) {
    static const char *const element_letters[] = {"I", "J", "F", "D", "L[", "BZ", "C", "S"};
    bool is_store = opcode >= OP_IASTORE;
    if (opcode == OP_AASTORE) {
        verifier_pop(verifier, SLOT_CLASS("java/lang/Object"));
    } else if (is_store) {
        pop_listed(verifier, opcodes[opcode].pops + strlen("AI"));
    }
    verifier_pop(verifier, SLOT_INT);
    SlotType array = pop_array(verifier, element_letters[opcode - (is_store ? OP_IASTORE : OP_IALOAD)]);
    if (opcode != OP_AALOAD) {
        push_listed(verifier, opcodes[opcode].pushes);
    } else if (array == SLOT_NULL) {
        verifier_push(verifier, SLOT_NULL);
    } else {
        verifier_spend(verifier, slot_name(array)->length);
        verifier_push(verifier, slot_element_of(verifier, array));
    }
}

static void leave_method(Verifier *verifier, Opcode opcode) {
    const Symbol *descriptor = verifier->method->descriptor;
    verifier_spend(verifier, descriptor->length);
    DescriptorIterator result = descriptor_iterate(descriptor->text);
    while (descriptor_next(&result)) {
    }
    if (opcode == OP_RETURN) {
        VERIFY(verifier, result.type == TYPE_VOID, "Method expects a return value");
        VERIFY(verifier, !verifier->frame.this_is_uninitialized,
               "Constructor must call super() or this() before return");
        return;
    }
    SlotType found = opcode == OP_ARETURN
                         ? pop_reference(verifier)
                         : verifier_pop(verifier, slot_of_basic_type(basic_type_of(opcodes[opcode].pops[0])));
    VERIFY(verifier, result.type != TYPE_VOID, "Method does not expect a return value");
    SlotType wanted = slot_of_descriptor(verifier, result.text, result.length);
    if (!verifier_is_assignable(verifier, found, wanted)) {
        verifier_fail_type(verifier, "Bad return type", found, wanted, NULL);
    }
}

static SlotType class_operand(Verifier *verifier, const Bytecode *bytecode) {
    const Symbol *name = constant_class_name(verifier->file, bytecode->index);
    verifier_spend(verifier, name->length);
    return slot_of_name(name);
}

static SlotType type_of_constant(Verifier *verifier, uint32_t index) {
    switch (constant_tag(verifier->file, index)) {
    case CONSTANT_STRING:
        return SLOT_CLASS("java/lang/String");
    case CONSTANT_CLASS:
        return SLOT_CLASS("java/lang/Class");
    case CONSTANT_METHOD_HANDLE:
        return SLOT_CLASS("java/lang/invoke/MethodHandle");
    case CONSTANT_METHOD_TYPE:
        return SLOT_CLASS("java/lang/invoke/MethodType");
    case CONSTANT_DYNAMIC: {
        ByteSpan descriptor = constant_descriptor_text(verifier->file, index);
        verifier_spend(verifier, descriptor.length);
        return slot_of_descriptor(verifier, (const char *)descriptor.bytes, descriptor.length);
    }
    default:
        return slot_of_basic_type(constant_loaded_type(verifier->file, index));
    }
}

static void create_array(Verifier *verifier, const Bytecode *bytecode) {
    for (int32_t count = bytecode->opcode == OP_MULTIANEWARRAY ? bytecode->value : 1; count > 0; count--) {
        verifier_pop(verifier, SLOT_INT);
    }
    if (bytecode->opcode == OP_NEWARRAY) {
        const char name[] = {'[', basic_types[basic_type_of_newarray(bytecode->value)].letter};
        verifier_push(verifier, slot_of_name(symbol_intern(name, sizeof(name))));
    } else {
        SlotType named = class_operand(verifier, bytecode);
        verifier_push(verifier, bytecode->opcode == OP_ANEWARRAY ? slot_array_of(verifier, named) : named);
    }
}

/* The instruction from which the inliner of subroutines made this one. */
static Bytecode origin_of(const Verifier *verifier, const Bytecode *bytecode) {
    const uint16_t *original_bcis = verifier->code->original_bcis;
    return original_bcis == NULL ? *bytecode
                                 : bytecode_decode(verifier->method->code->bytes, original_bcis[bytecode->bci]);
}

static void push_null_or_return_address(Verifier *verifier, const Bytecode *bytecode) {
    Bytecode origin = origin_of(verifier, bytecode);
    verifier_push(verifier, origin.opcode == OP_JSR ? SLOT_TYPE(SLOT_TAG_RETURN_ADDRESS, origin.next_bci) : SLOT_NULL);
}

static void check_if_inlined_ret(Verifier *verifier, const Bytecode *jump) {
    Bytecode origin = origin_of(verifier, jump);
    if (origin.opcode == OP_RET) {
        SlotType found = frame_local(&verifier->frame, origin.index);
        SlotType wanted = SLOT_TYPE(SLOT_TAG_RETURN_ADDRESS, verifier->code->original_bcis[jump->target]);
        if (found != wanted) {
            verifier_fail_type(verifier, "Illegal return from subroutine", found, wanted, NULL);
        }
    }
}

static void execute(Verifier *verifier, const Bytecode *bytecode) {
    Opcode opcode = bytecode->opcode;
    switch (opcode) {
    case OP_ACONST_NULL:
        push_null_or_return_address(verifier, bytecode);
        break;
    case OP_GOTO:
        check_if_inlined_ret(verifier, bytecode);
        break;
    case OP_LDC:
    case OP_LDC2_W:
        verifier_push(verifier, type_of_constant(verifier, bytecode->index));
        break;
    case OP_ILOAD ... OP_ALOAD:
        verifier_push(verifier, load_local(verifier, bytecode->index, bytecode_local_type(opcode)));
        break;
    case OP_ISTORE ... OP_ASTORE:
        verifier_set_local(verifier, bytecode->index, pop_for_store(verifier, bytecode_local_type(opcode)));
        break;
    case OP_IINC:
        load_local(verifier, bytecode->index, TYPE_INT);
        break;
    case OP_IALOAD ... OP_SALOAD:
    case OP_IASTORE ... OP_SASTORE:
        access_array(verifier, opcode);
        break;
    case OP_ARRAYLENGTH:
        pop_array(verifier, "ZBCSIFJDL[");
        verifier_push(verifier, SLOT_INT);
        break;
    case OP_POP ... OP_SWAP:
        shuffle(verifier, &opcodes[opcode]);
        break;
    case OP_IRETURN ... OP_RETURN:
        leave_method(verifier, opcode);
        break;
    case OP_GETSTATIC ... OP_PUTFIELD:
        verifier_access_field(verifier, bytecode);
        break;
    case OP_INVOKEVIRTUAL ... OP_INVOKEDYNAMIC:
        verifier_invoke(verifier, bytecode);
        break;
    case OP_NEW:
        verifier_push(verifier, SLOT_TYPE(SLOT_TAG_NEW, bytecode->bci));
        break;
    case OP_NEWARRAY:
    case OP_ANEWARRAY:
    case OP_MULTIANEWARRAY:
        create_array(verifier, bytecode);
        break;
    case OP_ATHROW:
        verifier_pop(verifier, SLOT_CLASS("java/lang/Throwable"));
        break;
    case OP_CHECKCAST:
    case OP_INSTANCEOF:
        verifier_pop(verifier, SLOT_CLASS("java/lang/Object"));
        verifier_push(verifier, opcode == OP_CHECKCAST ? class_operand(verifier, bytecode) : SLOT_INT);
        break;
    default:
        pop_listed(verifier, opcodes[opcode].pops);
        push_listed(verifier, opcodes[opcode].pushes);
        break;
    }
}

static void visit_handlers(Verifier *verifier, const FlowBlock *block, HandlerVisitor visit, void *context) {
    for (uint32_t i = 0; i < block->handler_count; i++) {
        visit(verifier, context, &verifier->flow->blocks[block->handlers[i]]);
    }
    verifier->locals_changed = false;
}

Bytecode verifier_step(Verifier *verifier, HandlerVisitor visit, void *context) {
    const FlowBlock *block = &verifier->flow->blocks[verifier->flow->block_at[verifier->bci]];
    if (verifier->locals_changed || verifier->bci == block->start) {
        visit_handlers(verifier, block, visit, context);
    }
    /* The size of the frame is counted to bound the reference maps, which take a bit for each of its slots. */
    verifier_spend(verifier, 1 + (verifier->frame.local_count + verifier->frame.depth) / 4);
    Bytecode bytecode = bytecode_decode(verifier->code->bytes, verifier->bci);
    execute(verifier, &bytecode);
    /* A constructor that throws may leave its object initialized or not, so a handler must cope with both. */
    if (verifier->locals_changed && bytecode.opcode == OP_INVOKESPECIAL) {
        visit_handlers(verifier, block, visit, context);
    }
    return bytecode;
}
