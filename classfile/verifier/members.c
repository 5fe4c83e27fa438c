/* The type rules for fields and calls, with those for constructors and protected members (JVMS 4.10.1.8). */
#include "classfile/verifier/state.h"

typedef struct {
    const Symbol *class_name; /* null for invokedynamic */
    const Symbol *name, *descriptor;
} Member;

static Member member_operand(Verifier *verifier, const Bytecode *bytecode) {
    const ClassFile *file = verifier->file;
    NameAndType named = constant_name_and_type(file, constant_operand(file, bytecode->index, 1));
    Member member = {NULL, named.name, named.descriptor};
    if (bytecode->opcode != OP_INVOKEDYNAMIC) {
        member.class_name = constant_class_name(file, constant_operand(file, bytecode->index, 0));
        verifier_spend(verifier, member.class_name->length);
    }
    verifier_spend(verifier, member.name->length + member.descriptor->length);
    return member;
}

/* A protected member of a superclass in another package may be used only on objects of the current class. */
static void check_protected(Verifier *verifier, const Member *member, SlotType object) {
    SlotType current = slot_of_name(verifier->file->name);
    if (object == current || object == SLOT_NULL) {
        return;
    }
    VerifierHost *host = verifier->host;
    VerifierClass named = verifier_find_superclass(verifier, member->class_name);
    if (named == NULL || !host->is_protected_elsewhere(host, named, member->name, member->descriptor)) {
        return;
    }
    if (slot_is_array(object) && member->name == SYMBOL("clone") && member->class_name == SYMBOL("java/lang/Object")) {
        return; /* arrays make it public */
    }
    /* Object passes for any interface, which must not open its protected methods to interfaces. */
    if (object == SLOT_CLASS("java/lang/Object") || !verifier_is_assignable(verifier, object, current)) {
        verifier_fail_type(verifier, "Bad access to protected data", object, current, NULL);
    }
}

static bool is_own_field(Verifier *verifier, const Member *member) {
    const ClassFile *file = verifier->file;
    verifier_spend(verifier, file->field_count);
    for (uint32_t i = 0; i < file->field_count && member->class_name == file->name; i++) {
        if (file->fields[i].name == member->name && file->fields[i].descriptor == member->descriptor) {
            return true;
        }
    }
    return false;
}

void verifier_access_field(Verifier *verifier, const Bytecode *bytecode) {
    Opcode opcode = bytecode->opcode;
    Member field = member_operand(verifier, bytecode);
    SlotType type = slot_of_descriptor(verifier, field.descriptor->text, field.descriptor->length);
    if (opcode == OP_PUTSTATIC || opcode == OP_PUTFIELD) {
        verifier_pop(verifier, type);
    }
    const TypeFrame *frame = &verifier->frame;
    if (opcode == OP_PUTFIELD && frame->depth > 0 && frame->stack[frame->depth - 1] == SLOT_UNINITIALIZED_THIS &&
        is_own_field(verifier, &field)) {
        verifier_pop_slot(verifier); /* inner classes store what they capture before calling super() */
    } else if (opcode == OP_GETFIELD || opcode == OP_PUTFIELD) {
        check_protected(verifier, &field, verifier_pop(verifier, slot_of_name(field.class_name)));
    }
    if (opcode == OP_GETSTATIC || opcode == OP_GETFIELD) {
        verifier_push(verifier, type);
    }
}

static void replace_everywhere(Verifier *verifier, SlotType uninitialized, SlotType initialized) {
    TypeFrame *frame = &verifier->frame;
    uint32_t local_count =
        verifier->locals_may_hold_new || uninitialized == SLOT_UNINITIALIZED_THIS ? frame->local_count : 0;
    verifier_spend(verifier, local_count + frame->depth);
    for (uint32_t local = 0; local < local_count; local++) {
        if (frame->locals[local] == uninitialized) {
            verifier_set_local(verifier, local, initialized);
        }
    }
    for (uint32_t slot = 0; slot < frame->depth; slot++) {
        if (frame->stack[slot] == uninitialized) {
            frame->stack[slot] = initialized;
        }
    }
}

static void call_constructor(Verifier *verifier, const Member *constructor) {
    const ClassFile *file = verifier->file;
    SlotType object = verifier_pop_slot(verifier);
    if (object == SLOT_UNINITIALIZED_THIS) {
        VERIFY(verifier, constructor->class_name == file->name || constructor->class_name == file->super_name,
               "Bad <init> method call");
        replace_everywhere(verifier, object, slot_of_name(file->name));
        verifier->frame.this_is_uninitialized = false;
    } else if (slot_tag(object) == SLOT_TAG_NEW) {
        uint32_t created = bytecode_decode(verifier->code->bytes, slot_number(object)).index;
        VERIFY(verifier, constant_class_name(file, created) == constructor->class_name, "Call to wrong <init> method");
        check_protected(verifier, constructor, slot_of_name(constructor->class_name));
        replace_everywhere(verifier, object, slot_of_name(constructor->class_name));
    } else {
        verifier_fail_type(verifier, "Bad operand type when invoking <init>", object, SLOT_TOP,
                           "an uninitialized type");
    }
}

static bool is_current_or_direct_supertype(Verifier *verifier, const Symbol *name) {
    const ClassFile *file = verifier->file;
    verifier_spend(verifier, file->interface_count);
    for (uint32_t i = 0; i < file->interface_count; i++) {
        if (file->interface_names[i] == name) {
            return true;
        }
    }
    return name == file->name || name == file->super_name;
}

static void call_special(Verifier *verifier, const Bytecode *bytecode, const Member *method) {
    SlotType current = slot_of_name(verifier->file->name);
    if (!is_current_or_direct_supertype(verifier, method->class_name)) {
        VERIFY(verifier, verifier_is_assignable(verifier, current, slot_of_name(method->class_name)),
               "Bad invokespecial instruction: current class isn't assignable to reference class.");
        VERIFY(verifier, constant_tag(verifier->file, bytecode->index) != CONSTANT_INTERFACE_METHODREF,
               "Bad invokespecial instruction: interface method reference is in an indirect superinterface.");
    }
    verifier_pop(verifier, current);
}

/* A call may pass more than any method can take: that is for linking to find. */
static void pop_arguments(Verifier *verifier, DescriptorIterator *each, uint32_t count) {
    SlotType few[MAX_ARGUMENT_SLOTS];
    SlotType *arguments = count <= COUNT_OF(few) ? few : ARENA_NEW(&verifier->arena, SlotType, count);
    for (count = 0; descriptor_next(each); count++) {
        arguments[count] = slot_of_descriptor(verifier, each->text, each->length);
    }
    while (count > 0) {
        verifier_pop(verifier, arguments[--count]);
    }
}

void verifier_invoke(Verifier *verifier, const Bytecode *bytecode) {
    Member method = member_operand(verifier, bytecode);
    DescriptorIterator each = descriptor_iterate(method.descriptor->text);
    pop_arguments(verifier, &each, descriptor_argument_count(method.descriptor->text));
    if (method.name == SYMBOL("<init>")) {
        call_constructor(verifier, &method);
    } else if (bytecode->opcode == OP_INVOKESPECIAL) {
        call_special(verifier, bytecode, &method);
    } else if (bytecode->opcode == OP_INVOKEVIRTUAL) {
        check_protected(verifier, &method, verifier_pop(verifier, slot_of_name(method.class_name)));
    } else if (bytecode->opcode == OP_INVOKEINTERFACE) {
        verifier_pop(verifier, slot_of_name(method.class_name));
    }
    if (each.type != TYPE_VOID) {
        verifier_push(verifier, slot_of_descriptor(verifier, each.text, each.length));
    }
}
