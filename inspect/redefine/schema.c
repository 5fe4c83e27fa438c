/* Compares two class files. Their constant pools may be in any order, so constants are compared by what they say. */
#include "classfile/code/bytecode.h"
#include "inspect/redefine/redefine.h"

enum { DEEPEST_CONSTANT = 8 }; /* dynamic constants may refer to each other in a circle */

typedef struct {
    const ClassFile *a, *b;
} Files;

static bool is_same_constant(Files files, uint16_t a, uint16_t b, int depth);

static bool is_same_operand(Files files, uint16_t a, uint16_t b, uint32_t which, int depth) {
    return is_same_constant(files, constant_operand(files.a, a, which), constant_operand(files.b, b, which), depth);
}

static bool is_same_bootstrap(Files files, uint16_t a, uint16_t b, int depth) {
    const BootstrapMethod *first = &files.a->bootstrap_methods[a], *second = &files.b->bootstrap_methods[b];
    bool is_same = depth < DEEPEST_CONSTANT &&
                   index_list_count(first->arguments) == index_list_count(second->arguments) &&
                   is_same_constant(files, first->method_handle_index, second->method_handle_index, depth);
    for (uint32_t index = 0; is_same && index < index_list_count(first->arguments); index++) {
        is_same = is_same_constant(files, index_list_at(first->arguments, index),
                                   index_list_at(second->arguments, index), depth);
    }
    return is_same;
}

static bool is_same_constant(Files files, uint16_t a, uint16_t b, int depth) {
    ConstantTag tag = constant_tag(files.a, a);
    if (tag != constant_tag(files.b, b)) {
        return false;
    }
    switch (tag) {
    case CONSTANT_INVALID:
        return true;
    case CONSTANT_UTF8: {
        ByteSpan first = constant_text(files.a, a), second = constant_text(files.b, b);
        return first.length == second.length && memcmp(first.bytes, second.bytes, first.length) == 0;
    }
    case CONSTANT_INTEGER ... CONSTANT_DOUBLE:
        return constant_bits(files.a, a) == constant_bits(files.b, b);
    case CONSTANT_FIELDREF ... CONSTANT_NAME_AND_TYPE:
        return is_same_operand(files, a, b, 0, depth) && is_same_operand(files, a, b, 1, depth);
    case CONSTANT_METHOD_HANDLE: {
        MethodHandleRef first = constant_method_handle(files.a, a), second = constant_method_handle(files.b, b);
        return first.kind == second.kind &&
               is_same_constant(files, first.reference_index, second.reference_index, depth);
    }
    case CONSTANT_DYNAMIC:
    case CONSTANT_INVOKE_DYNAMIC:
        return is_same_operand(files, a, b, 1, depth) &&
               is_same_bootstrap(files, constant_operand(files.a, a, 0), constant_operand(files.b, b, 0), depth + 1);
    default:
        return is_same_operand(files, a, b, 0, depth);
    }
}

/* The bytes after the opcode that name a constant. */
static uint32_t constant_width(Opcode opcode) {
    bool has_index = opcode == OP_LDC_W || opcode == OP_LDC2_W || (opcode >= OP_GETSTATIC && opcode <= OP_NEW) ||
                     opcode == OP_ANEWARRAY || opcode == OP_CHECKCAST || opcode == OP_INSTANCEOF ||
                     opcode == OP_MULTIANEWARRAY;
    return opcode == OP_LDC ? 1 : has_index ? 2 : 0;
}

static bool is_same_instruction(Files files, const uint8_t *a, const uint8_t *b, uint32_t length) {
    uint32_t width = constant_width(a[0]);
    return a[0] == b[0] && memcmp(a + 1 + width, b + 1 + width, length - 1 - width) == 0 &&
           (width == 0 ||
            is_same_constant(files, width == 1 ? a[1] : read_u2(a + 1), width == 1 ? b[1] : read_u2(b + 1), 0));
}

bool schema_is_same_code(const ClassFile *file, const Code *code, const ClassFile *other_file, const Code *other) {
    Files files = {file, other_file};
    bool is_same = code->length == other->length && code->handler_count == other->handler_count &&
                   code->max_locals == other->max_locals;
    for (uint32_t index = 0; is_same && index < code->handler_count; index++) {
        const ExceptionHandler *a = &code->handlers[index], *b = &other->handlers[index];
        is_same = a->start == b->start && a->end == b->end && a->handler == b->handler &&
                  is_same_constant(files, a->catch_type, b->catch_type, 0);
    }
    for (uint32_t bci = 0; is_same && bci < code->length; bci += bytecode_length(code->bytes, bci)) {
        is_same = is_same_instruction(files, code->bytes + bci, other->bytes + bci, bytecode_length(code->bytes, bci));
    }
    return is_same;
}

/* The order is usually the same, so the search starts at the method's own place. */
const MethodInfo *schema_find_method(const ClassFile *file, const Method *method) {
    size_t start = (size_t)(method->info - method->holder->file->methods);
    for (size_t step = 0; step < file->method_count; step++) {
        const MethodInfo *info = &file->methods[(start + step) % file->method_count];
        if (info->name == method->name && info->descriptor == method->descriptor) {
            return info;
        }
    }
    return NULL;
}

static bool have_same_classes(Files files, IndexList a, IndexList b) {
    bool is_same = index_list_count(a) == index_list_count(b);
    for (uint32_t index = 0; is_same && index < index_list_count(a); index++) {
        is_same = false;
        for (uint32_t step = 0; !is_same && step < index_list_count(b); step++) {
            is_same = is_same_constant(files, index_list_at(a, index),
                                       index_list_at(b, (index + step) % index_list_count(b)), 0);
        }
    }
    return is_same;
}

static bool have_same_attributes(Files files) {
    const ClassFile *a = files.a, *b = files.b;
    bool is_same = is_same_constant(files, a->nest_host_index, b->nest_host_index, 0) &&
                   have_same_classes(files, a->nest_members, b->nest_members) &&
                   have_same_classes(files, a->permitted_subclasses, b->permitted_subclasses) &&
                   a->is_record == b->is_record && a->record_component_count == b->record_component_count;
    for (uint32_t index = 0; is_same && index < a->record_component_count; index++) {
        is_same = a->record_components[index].name == b->record_components[index].name &&
                  a->record_components[index].descriptor == b->record_components[index].descriptor;
    }
    return is_same;
}

static jvmtiError compare_members(const Class *class, const ClassFile *new_file) {
    const ClassFile *file = class->file;
    REQUIRE(file->field_count == new_file->field_count, UNSUPPORTED_REDEFINITION_SCHEMA_CHANGED);
    for (uint32_t index = 0; index < file->field_count; index++) {
        const FieldInfo *a = &file->fields[index], *b = &new_file->fields[index];
        REQUIRE(a->name == b->name && a->descriptor == b->descriptor && a->access_flags == b->access_flags,
                UNSUPPORTED_REDEFINITION_SCHEMA_CHANGED);
    }
    REQUIRE(new_file->method_count <= file->method_count, UNSUPPORTED_REDEFINITION_METHOD_ADDED);
    for (uint32_t index = 0; index < file->method_count; index++) {
        const MethodInfo *info = schema_find_method(new_file, &class->methods[index]);
        REQUIRE(info != NULL, UNSUPPORTED_REDEFINITION_METHOD_DELETED);
        REQUIRE(info->access_flags == file->methods[index].access_flags,
                UNSUPPORTED_REDEFINITION_METHOD_MODIFIERS_CHANGED);
    }
    return JVMTI_ERROR_NONE;
}

jvmtiError schema_compare(const Class *class, const ClassFile *new_file) {
    const ClassFile *file = class->file;
    REQUIRE(file->name == new_file->name, NAMES_DONT_MATCH);
    REQUIRE(file->super_name == new_file->super_name && file->interface_count == new_file->interface_count,
            UNSUPPORTED_REDEFINITION_HIERARCHY_CHANGED);
    for (uint32_t index = 0; index < file->interface_count; index++) {
        REQUIRE(file->interface_names[index] == new_file->interface_names[index],
                UNSUPPORTED_REDEFINITION_HIERARCHY_CHANGED);
    }
    REQUIRE(file->access_flags == new_file->access_flags, UNSUPPORTED_REDEFINITION_CLASS_MODIFIERS_CHANGED);
    REQUIRE(have_same_attributes((Files){file, new_file}), UNSUPPORTED_REDEFINITION_CLASS_ATTRIBUTE_CHANGED);
    return compare_members(class, new_file);
}
