/* Fuzzes the verifier with raw instructions, which reach subroutines and odd control flow sooner than whole classes do.
 * An input is a count of handlers, three bytes for each, and the code of an old method that takes an int and an array.
 */
#include "tests/fuzz/fuzz.h"
#include "tests/unit/classfile/world.h"

#define U2(value) (uint8_t)((value) >> 8), (uint8_t)(value)
#define PUT(...) out = mempcpy(out, (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}))

enum { MAX_CODE = 255, MAX_HANDLERS = 3 };
enum {
    THIS = 2,
    OBJECT = 4,
    CODE_NAME,
    CONSTRUCTOR_NAME,
    NO_ARGUMENTS,
    DESCRIPTOR,
    NAME_AND_TYPE,
    CONSTRUCTOR,
    CONSTANT_COUNT
};

static uint8_t *put_utf8(uint8_t *out, const char *text) {
    PUT(CONSTANT_UTF8, U2(strlen(text)));
    return mempcpy(out, text, strlen(text));
}

static uint8_t *put_constants(uint8_t *out) {
    PUT(U2(CONSTANT_COUNT));
    out = put_utf8(out, "Test");
    PUT(CONSTANT_CLASS, U2(THIS - 1));
    out = put_utf8(out, "java/lang/Object");
    PUT(CONSTANT_CLASS, U2(OBJECT - 1));
    out = put_utf8(put_utf8(put_utf8(put_utf8(out, "Code"), "<init>"), "()V"), "(I[Ljava/lang/String;)V");
    PUT(CONSTANT_NAME_AND_TYPE, U2(CONSTRUCTOR_NAME), U2(NO_ARGUMENTS), CONSTANT_METHODREF, U2(OBJECT),
        U2(NAME_AND_TYPE));
    return out;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    size_t handler_count = length == 0 ? 0 : bytes[0] % (MAX_HANDLERS + 1);
    size_t code_offset = 1 + 3 * handler_count;
    if (length <= code_offset || length - code_offset > MAX_CODE) {
        return 0;
    }
    size_t code_length = length - code_offset;
    uint8_t file[KB];
    uint8_t *out = file;
    PUT(0xCA, 0xFE, 0xBA, 0xBE, U2(0), U2(JAVA_5));
    out = put_constants(out);
    PUT(U2(ACC_SUPER), U2(THIS), U2(OBJECT), U2(0), U2(0), U2(1), U2(ACC_STATIC), U2(CODE_NAME), U2(DESCRIPTOR), U2(1));
    PUT(U2(CODE_NAME), U2(0), U2(12 + code_length + 8 * handler_count), U2(8), U2(8), U2(0), U2(code_length));
    out = mempcpy(out, bytes + code_offset, code_length);
    PUT(U2(handler_count));
    for (const uint8_t *entry = bytes + 1; entry < bytes + code_offset; entry += 3) {
        PUT(0, entry[0], 0, entry[1], 0, entry[2], U2(0));
    }
    PUT(U2(0), U2(0));
    world_examine(file, out - file, true);
    return 0;
}
