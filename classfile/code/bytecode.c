/* Decodes instructions, from the table in opcodes.h. */
#include "classfile/code/bytecode.h"

const OpcodeInfo opcodes[OPCODE_COUNT] = {
#define X(opcode, name, length, pops, pushes, flags) {name, pops, pushes, length, flags},
    OPCODES(X)
#undef X
};

static uint32_t switch_operands_offset(uint32_t bci) {
    return (uint32_t)align_up(bci + 1, 4);
}

BytecodeSwitch bytecode_switch(const uint8_t *code, uint32_t bci) {
    const uint8_t *operands = code + switch_operands_offset(bci);
    BytecodeSwitch cases = {.bci = bci, .default_target = bci + read_u4(operands)};
    if (code[bci] == OP_TABLESWITCH) {
        cases.is_table = true;
        cases.low = read_s4(operands + 4);
        cases.count = read_u4(operands + 8) - read_u4(operands + 4) + 1;
        cases.entries = operands + 12;
    } else {
        cases.count = read_u4(operands + 4);
        cases.entries = operands + 8;
    }
    return cases;
}

uint32_t bytecode_length(const uint8_t *code, uint32_t bci) {
    uint32_t length = opcodes[code[bci]].length;
    if (LIKELY(length != 0)) {
        return length;
    }
    if (code[bci] == OP_WIDE) {
        return code[bci + 1] == OP_IINC ? 6 : 4;
    }
    BytecodeSwitch cases = bytecode_switch(code, bci);
    return (uint32_t)(cases.entries - code) - bci + cases.count * (cases.is_table ? 4 : 8);
}

static bool can_be_wide(uint32_t opcode) {
    return opcode < OPCODE_COUNT && (opcodes[opcode].flags & (BYTECODE_LOADS | BYTECODE_STORES)) != 0 &&
           opcodes[opcode].length > 1;
}

static bool switch_header_is_legal(const Code *code, uint32_t bci) {
    bool is_table = code->bytes[bci] == OP_TABLESWITCH;
    if (switch_operands_offset(bci) + (is_table ? 12 : 8) > code->length) {
        return false;
    }
    BytecodeSwitch cases = bytecode_switch(code->bytes, bci);
    return cases.count < code->length &&
           (!is_table || (cases.count > 0 && (int64_t)cases.low + cases.count - 1 <= INT32_MAX));
}

uint32_t bytecode_checked_length(const Code *code, uint32_t bci) {
    uint32_t opcode = code->bytes[bci];
    if (opcode >= OPCODE_COUNT ||
        (opcode == OP_WIDE && (bci + 1 == code->length || !can_be_wide(code->bytes[bci + 1]))) ||
        ((opcodes[opcode].flags & BYTECODE_SWITCHES) != 0 && !switch_header_is_legal(code, bci))) {
        return 0;
    }
    uint32_t length = bytecode_length(code->bytes, bci);
    return length <= code->length - bci ? length : 0;
}

/* The short forms come in four for each type: iload_0 to iload_3, lload_0 and so on. */
static void decode_short_form(Bytecode *bytecode, Opcode first_short_form, Opcode first_general_form) {
    uint32_t position = bytecode->opcode - first_short_form;
    bytecode->opcode = first_general_form + position / 4;
    bytecode->index = position % 4;
}

Bytecode bytecode_decode(const uint8_t *code, uint32_t bci) {
    const uint8_t *operands = code + bci + 1;
    Bytecode bytecode = {.opcode = code[bci], .bci = bci, .next_bci = bci + bytecode_length(code, bci)};
    switch (bytecode.opcode) {
    case OP_ICONST_M1 ... OP_ICONST_5:
        bytecode.value = (int32_t)bytecode.opcode - OP_ICONST_0;
        break;
    case OP_BIPUSH:
        bytecode.value = (int8_t)operands[0];
        break;
    case OP_SIPUSH:
        bytecode.value = read_s2(operands);
        break;
    case OP_NEWARRAY:
        bytecode.value = operands[0];
        break;
    case OP_LDC:
    case OP_ILOAD ... OP_ALOAD:
    case OP_ISTORE ... OP_ASTORE:
    case OP_RET:
        bytecode.index = operands[0];
        break;
    case OP_ILOAD_0 ... OP_ALOAD_3:
        decode_short_form(&bytecode, OP_ILOAD_0, OP_ILOAD);
        break;
    case OP_ISTORE_0 ... OP_ASTORE_3:
        decode_short_form(&bytecode, OP_ISTORE_0, OP_ISTORE);
        break;
    case OP_IINC:
        bytecode.index = operands[0];
        bytecode.value = (int8_t)operands[1];
        break;
    case OP_WIDE:
        bytecode.opcode = operands[0];
        bytecode.index = read_u2(operands + 1);
        bytecode.value = bytecode.opcode == OP_IINC ? read_s2(operands + 3) : 0;
        break;
    case OP_IFEQ ... OP_JSR:
    case OP_IFNULL:
    case OP_IFNONNULL:
        bytecode.target = bci + read_s2(operands);
        break;
    case OP_GOTO_W:
    case OP_JSR_W:
        bytecode.opcode = bytecode.opcode == OP_GOTO_W ? OP_GOTO : OP_JSR;
        bytecode.target = bci + read_u4(operands);
        break;
    case OP_LDC_W:
        bytecode.opcode = OP_LDC;
        bytecode.index = read_u2(operands);
        break;
    case OP_INVOKEINTERFACE:
    case OP_MULTIANEWARRAY:
        bytecode.index = read_u2(operands);
        bytecode.value = operands[2];
        break;
    case OP_LDC2_W:
    case OP_GETSTATIC ... OP_INVOKESTATIC:
    case OP_INVOKEDYNAMIC:
    case OP_NEW:
    case OP_ANEWARRAY:
    case OP_CHECKCAST:
    case OP_INSTANCEOF:
        bytecode.index = read_u2(operands);
        break;
    default:
        break;
    }
    return bytecode;
}

static BasicType type_of_stack_letter(char letter) {
    return letter == 'A' || letter == 'R' ? TYPE_REFERENCE : basic_type_of(letter);
}

BasicType bytecode_local_type(Opcode opcode) {
    if (opcode == OP_IINC || opcode == OP_RET) {
        return opcode == OP_IINC ? TYPE_INT : TYPE_REFERENCE;
    }
    const OpcodeInfo *info = &opcodes[opcode];
    return type_of_stack_letter((info->flags & BYTECODE_LOADS) != 0 ? info->pushes[0] : info->pops[0]);
}

BasicType constant_loaded_type(const ClassFile *file, uint32_t index) {
    switch (constant_tag(file, index)) {
    case CONSTANT_INTEGER:
        return TYPE_INT;
    case CONSTANT_FLOAT:
        return TYPE_FLOAT;
    case CONSTANT_LONG:
        return TYPE_LONG;
    case CONSTANT_DOUBLE:
        return TYPE_DOUBLE;
    case CONSTANT_CLASS:
    case CONSTANT_STRING:
    case CONSTANT_METHOD_HANDLE:
    case CONSTANT_METHOD_TYPE:
        return TYPE_REFERENCE;
    case CONSTANT_DYNAMIC:
        return basic_type_of((char)constant_descriptor_text(file, index).bytes[0]);
    default:
        return TYPE_VOID;
    }
}

/* The slots of the values that the table lists, leaving out those that an operand decides. */
static uint32_t listed_slots(const char *letters) {
    uint32_t slots = 0;
    for (; *letters != '\0'; letters++) {
        slots += *letters == 'J' || *letters == 'D' ? 2 : *letters != '?';
    }
    return slots;
}

StackEffect bytecode_stack_effect(const ClassFile *file, const Bytecode *bytecode) {
    const OpcodeInfo *info = &opcodes[bytecode->opcode];
    StackEffect effect = {listed_slots(info->pops), listed_slots(info->pushes), type_of_stack_letter(info->pushes[0])};
    switch (bytecode->opcode) {
    case OP_LDC:
    case OP_LDC2_W:
        effect.pushed_type = constant_loaded_type(file, bytecode->index);
        break;
    case OP_GETSTATIC:
    case OP_GETFIELD:
        effect.pushed_type = basic_type_of((char)constant_descriptor_text(file, bytecode->index).bytes[0]);
        break;
    case OP_PUTSTATIC:
    case OP_PUTFIELD:
        effect.popped_slots +=
            basic_types[basic_type_of((char)constant_descriptor_text(file, bytecode->index).bytes[0])].slots;
        break;
    case OP_INVOKEVIRTUAL ... OP_INVOKEDYNAMIC: {
        DescriptorIterator each =
            descriptor_iterate((const char *)constant_descriptor_text(file, bytecode->index).bytes);
        while (descriptor_next(&each)) {
            effect.popped_slots += basic_types[each.type].slots;
        }
        effect.pushed_type = each.type;
        break;
    }
    case OP_MULTIANEWARRAY:
        effect.popped_slots = (uint32_t)bytecode->value;
        return effect;
    default:
        return effect;
    }
    effect.pushed_slots = basic_types[effect.pushed_type].slots;
    return effect;
}

uint32_t bytecode_target_count(const uint8_t *code, uint32_t bci) {
    uint32_t flags = opcodes[code[bci]].flags;
    return (flags & BYTECODE_SWITCHES) != 0 ? bytecode_switch(code, bci).count + 1 : (flags & BYTECODE_BRANCHES) != 0;
}

uint32_t bytecode_target_at(const uint8_t *code, uint32_t bci, uint32_t position) {
    if ((opcodes[code[bci]].flags & BYTECODE_SWITCHES) == 0) {
        return bytecode_decode(code, bci).target;
    }
    BytecodeSwitch cases = bytecode_switch(code, bci);
    return position < cases.count ? bytecode_switch_target(&cases, position) : cases.default_target;
}

bool code_has_instruction_at(const Code *code, uint32_t bci) {
    uint32_t start = 0;
    while (start < MIN(bci, code->length)) {
        start += bytecode_length(code->bytes, start);
    }
    return start == bci && bci < code->length;
}
