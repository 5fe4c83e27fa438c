/* The natives of the library's linker for System V, which tells the VM where each argument of a foreign call goes. */
#include "vm/foreign/foreign.h"

#include "jdk-stubs/builtin.h"
#include "jdk-stubs/entry.h"
#include "jdk-stubs/invoke/member_name.h"

/* VMStorage.type. A register goes by its number in machine code, and the stack by its offset in bytes. */
enum { STORAGE_INTEGER, STORAGE_VECTOR, STORAGE_X87, STORAGE_STACK, STORAGE_PLACEHOLDER };

static uint16_t place_of(GcRef storage) {
    static const uint16_t placeholders[] = {FOREIGN_FUNCTION, FOREIGN_RESULT_BUFFER, FOREIGN_ERRNO};
    static const uint8_t argument_registers[] = {7, 6, 2, 1, 8, 9}; /* rdi, rsi, rdx, rcx, r8 and r9 */
    uint32_t index = JDK_GET(uint32_t, storage, storage_index);
    switch (JDK_GET(int8_t, storage, storage_kind)) {
    case STORAGE_VECTOR:
        return FOREIGN_FIRST_FLOAT + index;
    case STORAGE_STACK:
        GUARANTEE(index / sizeof(Slot) < FOREIGN_STACK_WORDS);
        return FOREIGN_FIRST_STACK + index / sizeof(Slot);
    case STORAGE_PLACEHOLDER:
        return placeholders[index];
    default:
        for (size_t i = 0; i < COUNT_OF(argument_registers); i++) {
            if (argument_registers[i] == index) {
                return FOREIGN_FIRST_INTEGER + i;
            }
        }
        return FOREIGN_UNUSED; /* rax, the count of vector registers, which the VM sets itself */
    }
}

/* Not a safepoint. */
static ForeignShape shape_of(Thread *thread, GcRef type, GcRef arguments, GcRef results) {
    ForeignShape shape = {.descriptor = member_type_descriptor(thread, NULL, type),
                          .result_count = (uint8_t)array_length(results)};
    GUARANTEE(shape.result_count <= COUNT_OF(shape.result_is_float));
    for (int32_t i = 0; i < array_length(arguments); i++) {
        GcRef storage = array_get_ref(thread, arguments, i); /* null for the offset from a base */
        shape.places[i] = gc_ref_is_null(storage) ? shape.places[i - 1] : place_of(storage);
    }
    for (int32_t i = 0; i < shape.result_count; i++) {
        shape.result_is_float[i] = JDK_GET(int8_t, array_get_ref(thread, results, i), storage_kind) == STORAGE_VECTOR;
    }
    return shape;
}

static Slot make_downcall(Thread *thread, Slot *arguments) {
    enum { TYPE, ABI, ARGUMENTS, RESULTS, NEEDS_BUFFER, CAPTURED_STATE, NEEDS_TRANSITION };
    ForeignShape shape = shape_of(thread, arguments[TYPE].ref, arguments[ARGUMENTS].ref, arguments[RESULTS].ref);
    shape.captures_errno = arguments[CAPTURED_STATE].i != 0; /* Linux has no other state */
    shape.is_critical = !arguments[NEEDS_TRANSITION].i;
    return slot_long((intptr_t)downcall_method(&shape));
}

static Slot keep_downcall(UNUSED Thread *thread, UNUSED Slot *arguments) {
    return slot_int(true);
}

static Slot make_upcall(Thread *thread, Slot *arguments) {
    enum { HANDLE, ABI, REGISTERS };
    GcRef registers = arguments[REGISTERS].ref;
    ForeignShape shape = shape_of(thread, JDK_GET_REF(thread, arguments[HANDLE].ref, handle_type),
                                  JDK_GET_REF(thread, registers, registers_of_arguments),
                                  JDK_GET_REF(thread, registers, registers_of_results));
    return slot_long((intptr_t)upcall_create(thread, &shape, arguments[HANDLE].ref));
}

static Slot free_upcall(Thread *thread, Slot *arguments) {
    return slot_int(upcall_destroy(thread, (void *)arguments[0].j));
}

#define ABI_PACKAGE "jdk/internal/foreign/abi/"

const BuiltinEntry foreign_builtins[] = {
    {ABI_PACKAGE "NativeEntryPoint", "registerNatives", NULL, builtin_nothing},
    {ABI_PACKAGE "NativeEntryPoint", "makeDowncallStub", NULL, make_downcall},
    {ABI_PACKAGE "NativeEntryPoint", "freeDowncallStub0", NULL, keep_downcall},
    {ABI_PACKAGE "UpcallLinker", "registerNatives", NULL, builtin_nothing},
    {ABI_PACKAGE "UpcallLinker", "makeUpcallStub", NULL, make_upcall},
    {ABI_PACKAGE "UpcallStubs", "registerNatives", NULL, builtin_nothing},
    {ABI_PACKAGE "UpcallStubs", "freeUpcallStub0", NULL, free_upcall},
    {0},
};
