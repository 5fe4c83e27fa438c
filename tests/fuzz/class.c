/* Fuzzes the class file parser, the verifier, and every analysis that relies on the verifier. */
#include "classfile/code/bytecode.h"
#include "tests/fuzz/fuzz.h"
#include "tests/unit/classfile/world.h"

#include <stdlib.h>

size_t LLVMFuzzerMutate(uint8_t *bytes, size_t length, size_t capacity);
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t length, size_t capacity, unsigned seed);

enum { MAJOR_VERSION_BYTE = 7 };

static void mutate_code(uint8_t *bytes, const Code *code, unsigned *seed) {
    ByteSpan part =
        rand_r(seed) % 4 == 0 && code->stack_map.length > 0 ? code->stack_map : (ByteSpan){code->bytes, code->length};
    uint8_t *start = bytes + (part.bytes - bytes);
    uint32_t offset = rand_r(seed) % part.length;
    switch (rand_r(seed) % 8) {
    case 0:
        bytes[MAJOR_VERSION_BYTE] = JAVA_5 + rand_r(seed) % 2;
        break;
    case 1: /* javac never writes subroutines, so the seeds have none */
        start[offset] = start[offset] == OP_GOTO ? OP_JSR : OP_RET;
        break;
    case 2 ... 4:
        start[offset] = rand_r(seed) % OPCODE_COUNT;
        break;
    default:
        LLVMFuzzerMutate(start, part.length, part.length);
        break;
    }
}

/* Blind changes seldom get past the parser, so half of them go straight into some method. */
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t length, size_t capacity, unsigned seed) {
    Arena arena = {0};
    const ClassFile *file = rand_r(&seed) % 2 == 0
                                ? NULL
                                : class_file_parse(&arena, bytes, length, &(ClassFileOptions){0}, &(ClassFileError){0});
    const Code *code =
        file == NULL || file->method_count == 0 ? NULL : file->methods[rand_r(&seed) % file->method_count].code;
    if (code != NULL) {
        mutate_code(bytes, code, &seed);
    } else {
        length = LLVMFuzzerMutate(bytes, length, capacity);
    }
    arena_free(&arena);
    return length;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    world_examine(bytes, length, length % 8 == 0);
    return 0;
}
