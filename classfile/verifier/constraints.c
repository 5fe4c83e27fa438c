/* The static constraints (JVMS 4.9.1): what must hold of every instruction, reachable or not, whatever the types.
 * Code that has passed them is well formed in the sense of bytecode.h and flow.h. */
#include "classfile/verifier/state.h"

static void require_tag(Verifier *verifier, const Bytecode *bytecode, bool is_legal) {
    VERIFY(verifier, is_legal, "Illegal type at constant pool entry %u", bytecode->index);
}

/* Of the class that a Class constant names. */
static uint32_t dimensions(const ClassFile *file, uint32_t index) {
    const uint8_t *name = constant_text(file, constant_operand(file, index, 0)).bytes;
    uint32_t count = 0;
    while (name[count] == '[') {
        count++;
    }
    return count;
}

static void check_class_operand(Verifier *verifier, const Bytecode *bytecode) {
    require_tag(verifier, bytecode, constant_tag(verifier->file, bytecode->index) == CONSTANT_CLASS);
    uint32_t count = dimensions(verifier->file, bytecode->index);
    VERIFY(verifier, bytecode->opcode != OP_NEW || count == 0, "Illegal new instruction");
    VERIFY(verifier, bytecode->opcode != OP_ANEWARRAY || count < MAX_ARRAY_DIMENSIONS,
           "Illegal anewarray instruction, array has more than 255 dimensions");
    VERIFY(verifier,
           bytecode->opcode != OP_MULTIANEWARRAY || (bytecode->value > 0 && (uint32_t)bytecode->value <= count),
           "Illegal dimension in multianewarray instruction: %d", bytecode->value);
}

static bool can_invoke(const ClassFile *file, Opcode opcode, ConstantTag tag) {
    switch (opcode) {
    case OP_INVOKEVIRTUAL:
        return tag == CONSTANT_METHODREF;
    case OP_INVOKEINTERFACE:
        return tag == CONSTANT_INTERFACE_METHODREF;
    case OP_INVOKEDYNAMIC:
        return tag == CONSTANT_INVOKE_DYNAMIC;
    default:
        return tag == CONSTANT_METHODREF || (tag == CONSTANT_INTERFACE_METHODREF && file->major_version >= JAVA_8);
    }
}

static void check_invoke(Verifier *verifier, const Bytecode *bytecode) {
    const ClassFile *file = verifier->file;
    require_tag(verifier, bytecode, can_invoke(file, bytecode->opcode, constant_tag(file, bytecode->index)));
    ByteSpan name = constant_text(file, constant_operand(file, constant_operand(file, bytecode->index, 1), 0));
    VERIFY(verifier, name.bytes[0] != '<' || (bytecode->opcode == OP_INVOKESPECIAL && span_equals(name, "<init>")),
           "Illegal call to internal method");

    verifier_spend(verifier, constant_descriptor_text(file, bytecode->index).length);
    uint32_t slots = bytecode_stack_effect(file, bytecode).popped_slots;
    const uint8_t *bytes = verifier->code->bytes + bytecode->bci;
    if (bytecode->opcode == OP_INVOKEINTERFACE) {
        VERIFY(verifier, bytes[3] == slots, "Inconsistent args count operand in invokeinterface");
        VERIFY(verifier, bytes[4] == 0, "Fourth operand byte of invokeinterface must be zero");
    }
    VERIFY(verifier, bytecode->opcode != OP_INVOKEDYNAMIC || read_u2(bytes + 3) == 0,
           "Third and fourth operand bytes of invokedynamic must be zero");
}

static void check_switch(Verifier *verifier, uint32_t bci) {
    const uint8_t *bytes = verifier->code->bytes;
    for (uint32_t padding = bci + 1; padding % 4 != 0 && verifier->file->major_version < JAVA_7; padding++) {
        VERIFY(verifier, bytes[padding] == 0, "Nonzero padding byte in lookupswitch or tableswitch");
    }
    BytecodeSwitch cases = bytecode_switch(bytes, bci);
    for (uint32_t i = 1; i < cases.count; i++) {
        VERIFY(verifier, bytecode_switch_key(&cases, i - 1) < bytecode_switch_key(&cases, i),
               "Bad lookupswitch instruction");
    }
}

static void check_operands(Verifier *verifier, const Bytecode *bytecode) {
    const ClassFile *file = verifier->file;
    ConstantTag tag = constant_tag(file, bytecode->index);
    switch (bytecode->opcode) {
    case OP_LDC:
    case OP_LDC2_W:
        require_tag(verifier, bytecode,
                    basic_types[constant_loaded_type(file, bytecode->index)].slots ==
                            (bytecode->opcode == OP_LDC ? 1 : 2) &&
                        (tag != CONSTANT_CLASS || file->major_version >= JAVA_5));
        break;
    case OP_GETSTATIC ... OP_PUTFIELD:
        require_tag(verifier, bytecode, tag == CONSTANT_FIELDREF);
        VERIFY(verifier, dimensions(file, constant_operand(file, bytecode->index, 0)) == 0,
               "Expecting reference to class at constant pool entry %u", bytecode->index);
        break;
    case OP_INVOKEVIRTUAL ... OP_INVOKEDYNAMIC:
        check_invoke(verifier, bytecode);
        break;
    case OP_NEW:
    case OP_ANEWARRAY:
    case OP_MULTIANEWARRAY:
    case OP_CHECKCAST:
    case OP_INSTANCEOF:
        check_class_operand(verifier, bytecode);
        break;
    case OP_NEWARRAY:
        VERIFY(verifier, basic_type_of_newarray(bytecode->value) != TYPE_VOID, "Illegal primitive array type");
        break;
    case OP_TABLESWITCH:
    case OP_LOOKUPSWITCH:
        check_switch(verifier, bytecode->bci);
        break;
    case OP_JSR:
    case OP_RET:
        VERIFY(verifier, verifier->infers, "Bad instruction: subroutines need a class file version below 51");
        break;
    default:
        break;
    }
    if ((opcodes[bytecode->opcode].flags & (BYTECODE_LOADS | BYTECODE_STORES)) != 0) {
        VERIFY(verifier,
               bytecode->index + basic_types[bytecode_local_type(bytecode->opcode)].slots <= verifier->code->max_locals,
               "Illegal local variable number");
    }
}

/* The result is true where an instruction starts, and at the end of the code. */
static const bool *find_boundaries(Verifier *verifier) {
    const Code *code = verifier->code;
    bool *is_boundary = ARENA_NEW(&verifier->arena, bool, code->length + 1);
    for (uint32_t bci = 0, length; bci < code->length; bci += length) {
        verifier->bci = bci;
        length = bytecode_checked_length(code, bci);
        VERIFY(verifier, length != 0, "Bad instruction");
        is_boundary[bci] = true;
    }
    is_boundary[code->length] = true;
    return is_boundary;
}

static void check_tables(Verifier *verifier, const bool *is_boundary) {
    const Code *code = verifier->code;
    verifier->bci = 0;
    for (uint32_t i = 0; i < code->handler_count; i++) {
        const ExceptionHandler *entry = &code->handlers[i];
        if (!is_boundary[entry->start] || !is_boundary[entry->end]) {
            verifier_fail_format(verifier, "Illegal exception table range");
        }
        if (!is_boundary[entry->handler]) {
            verifier_fail_format(verifier, "Illegal exception table handler");
        }
    }
    for (uint32_t offset = 0; !verifier->infers && offset < code->local_variables.length;
         offset += LOCAL_VARIABLE_ENTRY_SIZE) {
        LocalVariable variable = local_variable_read(code->local_variables.bytes + offset);
        if (!is_boundary[variable.start] || !is_boundary[variable.start + variable.length]) {
            verifier_fail_format(verifier, "Illegal local variable table range");
        }
    }
}

void verifier_check_constraints(Verifier *verifier) {
    const Code *code = verifier->code;
    const bool *is_boundary = find_boundaries(verifier);
    check_tables(verifier, is_boundary);
    for (uint32_t bci = 0; bci < code->length;) {
        verifier->bci = bci;
        Bytecode bytecode = bytecode_decode(code->bytes, bci);
        check_operands(verifier, &bytecode);
        for (uint32_t i = bytecode_target_count(code->bytes, bci); i-- > 0;) {
            uint32_t target = bytecode_target_at(code->bytes, bci, i);
            VERIFY(verifier, target < code->length && is_boundary[target], "Illegal target of jump or branch");
        }
        bci = bytecode.next_bci;
    }
}
