/* Chooses how a class is verified, and words the errors. */
#include "classfile/verifier/state.h"

#include <stdlib.h>

enum { BASE_STEPS = 1 << 28, STEPS_FOR_EACH_BYTE = 256, MAX_HANDLER_EDGES = 1 << 23 };

static void add_location(Verifier *verifier) {
    const Code *original = verifier->method->code;
    uint32_t bci = verifier->code->original_bcis != NULL ? verifier->code->original_bcis[verifier->bci] : verifier->bci;
    uint32_t opcode = original->bytes[bci];
    class_file_error_add(verifier->error, "\nException Details:\n  Location:\n    %.200s.%.100s%.200s @%u: %s",
                         verifier->file->name->text, verifier->method->name->text, verifier->method->descriptor->text,
                         bci, opcode < OPCODE_COUNT ? opcodes[opcode].name : "<illegal>");
}

void verifier_fail(Verifier *verifier, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    class_file_error_begin(verifier->error, VERIFY_ERROR);
    class_file_error_add_list(verifier->error, format, arguments);
    va_end(arguments);
    add_location(verifier);
    _longjmp(verifier->failure, 1);
}

void verifier_fail_format(Verifier *verifier, const char *problem) {
    class_file_error_begin(verifier->error, CLASS_FORMAT_ERROR);
    class_file_error_add(verifier->error, "%s", problem);
    add_location(verifier);
    _longjmp(verifier->failure, 1);
}

static void add_type(ClassFileError *error, SlotType type) {
#define X(name, text) text,
    static const char *const simple_names[] = {SIMPLE_SLOT_TYPES(X)};
#undef X
    if (slot_name(type) != NULL) {
        class_file_error_add(error, "'%.180s'", slot_name(type)->text);
    } else if (slot_tag(type) == SLOT_TAG_SIMPLE) {
        class_file_error_add(error, "%s", simple_names[slot_number(type)]);
    } else {
        class_file_error_add(error, "%s %u", slot_tag(type) == SLOT_TAG_NEW ? "uninitialized" : "returnAddress",
                             slot_number(type));
    }
}

void verifier_fail_type(Verifier *verifier, const char *problem, SlotType found, SlotType wanted,
                        const char *wanted_text) {
    ClassFileError *error = verifier->error;
    class_file_error_begin(error, VERIFY_ERROR);
    class_file_error_add(error, "%s", problem);
    add_location(verifier);
    class_file_error_add(error, "\n  Reason:\n    Type ");
    add_type(error, found);
    class_file_error_add(error, " is not assignable to %s", wanted_text != NULL ? wanted_text : "");
    if (wanted_text == NULL) {
        add_type(error, wanted);
    }
    _longjmp(verifier->failure, 1);
}

static void check_catch_types(Verifier *verifier) {
    const Code *code = verifier->code;
    SlotType throwable = SLOT_CLASS("java/lang/Throwable");
    for (const ExceptionHandler *entry = code->handlers; entry != NULL && entry < code->handlers + code->handler_count;
         entry++) {
        verifier->bci = entry->handler;
        SlotType caught = verifier_catch_type(verifier, entry);
        if (!verifier_is_assignable(verifier, caught, throwable)) {
            verifier_fail_type(verifier, "Catch type is not a subclass of Throwable", caught, throwable, NULL);
        }
    }
    verifier->bci = 0;
}

static void set_entry_frame(Verifier *verifier) {
    const MethodInfo *method = verifier->method;
    TypeFrame *frame = &verifier->frame;
    frame->local_count = frame->depth = 0;
    frame->this_is_uninitialized = method->name == SYMBOL("<init>") && verifier->file->super_name != NULL;
    if ((method->access_flags & ACC_STATIC) == 0) {
        verifier_set_local(verifier, 0,
                           frame->this_is_uninitialized ? SLOT_UNINITIALIZED_THIS : slot_of_name(verifier->file->name));
    }
    verifier_spend(verifier, method->descriptor->length);
    for (DescriptorIterator each = descriptor_iterate(method->descriptor->text); descriptor_next(&each);) {
        verifier_set_local(verifier, frame->local_count, slot_of_descriptor(verifier, each.text, each.length));
    }
    verifier->locals_may_hold_new = false;
}

void verifier_enter(Verifier *verifier, const Code *code) {
    verifier->code = code;
    verifier->bci = 0;
    verifier->flow = flow_build_within(&verifier->arena, code, MAX_HANDLER_EDGES);
    VERIFY(verifier, verifier->flow != NULL, "Exception table is too complex to verify");
    check_catch_types(verifier);
    set_entry_frame(verifier);
}

static void verify_methods(Verifier *verifier) {
    for (uint32_t i = 0; i < verifier->file->method_count; i++) {
        verifier->method = &verifier->file->methods[i];
        verifier->code = verifier->method->code;
        if (verifier->code != NULL) {
            arena_free(&verifier->arena);
            verifier_check_constraints(verifier);
            (verifier->infers ? verifier_infer_types : verifier_check_types)(verifier);
        }
    }
}

static bool attempt(Verifier *verifier, bool infers) {
    verifier->infers = infers;
    if (_setjmp(verifier->failure) != 0) {
        return false;
    }
    verify_methods(verifier);
    return true;
}

static TypeFrame allocate_frame(const ClassFile *file) {
    size_t locals = 1;
    size_t stack = 1;
    for (uint32_t i = 0; i < file->method_count; i++) {
        if (file->methods[i].code != NULL) {
            locals = MAX(locals, file->methods[i].code->max_locals);
            stack = MAX(stack, file->methods[i].code->max_stack);
        }
    }
    return (TypeFrame){.locals = memory_allocate(locals * sizeof(SlotType)),
                       .stack = memory_allocate(stack * sizeof(SlotType))};
}

bool class_file_verify(const ClassFile *file, VerifierHost *host, ClassFileError *error) {
    Verifier verifier = {
        .file = file,
        .host = host,
        .error = error,
        .steps_left = BASE_STEPS + (int64_t)file->length * STEPS_FOR_EACH_BYTE,
        .frame = allocate_frame(file),
    };
    bool verified = attempt(&verifier, file->major_version < JAVA_6);
    /* Stack maps were optional in Java 6, and tools of that time left stale ones behind. */
    if (!verified && file->major_version == JAVA_6 && error->exception != NULL) {
        verified = attempt(&verifier, true);
    }
    free(verifier.frame.locals);
    free(verifier.frame.stack);
    hash_map_free(&verifier.classes);
    arena_free(&verifier.arena);
    return verified;
}
