/* Calls from Java to JNI functions: turns slots into C arguments, and the C result back into a slot.
 * Invariant: native code runs in the safe state, and sees objects only through local references. */
#include "vm/jni/native_call.h"

#include "vm/jni/reference.h"
#include "vm/jni/x86_64/register_call.h"

#include <ffi.h>
#include <stdlib.h>

enum { LEADING_ARGUMENTS = 2 }; /* the JNIEnv, and the receiver or the class */

/* Method.native: one block, in which `types` is followed by the ffi_type pointers that `interface` uses. */
typedef struct {
    void *_Atomic function;
    ffi_cif interface;
    uint32_t count; /* of the C function's arguments */
    bool fits_registers;
    uint8_t types[]; /* BasicType */
} NativeCall;

_Static_assert(offsetof(NativeCall, function) == 0, "direct stubs read it there");

static ffi_type *const ffi_types[BASIC_TYPE_COUNT] = {
    [TYPE_VOID] = &ffi_type_void,         [TYPE_BOOLEAN] = &ffi_type_uint8, [TYPE_BYTE] = &ffi_type_sint8,
    [TYPE_CHAR] = &ffi_type_uint16,       [TYPE_SHORT] = &ffi_type_sint16,  [TYPE_INT] = &ffi_type_sint32,
    [TYPE_FLOAT] = &ffi_type_float,       [TYPE_LONG] = &ffi_type_sint64,   [TYPE_DOUBLE] = &ffi_type_double,
    [TYPE_REFERENCE] = &ffi_type_pointer,
};

static bool is_floating(BasicType type) {
    return type == TYPE_FLOAT || type == TYPE_DOUBLE;
}

static NativeCall *describe_call(const Method *method) {
    uint32_t count = LEADING_ARGUMENTS + descriptor_argument_count(method->descriptor->text);
    size_t head_size = align_up(sizeof(NativeCall) + count, sizeof(ffi_type *));
    NativeCall *call = memory_allocate(head_size + count * sizeof(ffi_type *));
    call->types[call->count++] = TYPE_REFERENCE;
    call->types[call->count++] = TYPE_REFERENCE;
    for (DescriptorIterator each = descriptor_iterate(method->descriptor->text); descriptor_next(&each);) {
        call->types[call->count++] = each.type;
    }

    ffi_type **argument_types = (ffi_type **)((char *)call + head_size);
    uint32_t floats = 0;
    for (uint32_t index = 0; index < count; index++) {
        argument_types[index] = ffi_types[call->types[index]];
        floats += is_floating(call->types[index]);
    }
    call->fits_registers = floats <= FLOAT_ARGUMENT_REGISTERS && count - floats <= INTEGER_ARGUMENT_REGISTERS;
    GUARANTEE(ffi_prep_cif(&call->interface, FFI_DEFAULT_ABI, count, ffi_types[method->return_type], argument_types) ==
              FFI_OK);
    return call;
}

static NativeCall *native_call_of(Method *method) {
    void *known = method->native;
    if (LIKELY(known != NULL)) {
        return known;
    }
    NativeCall *call = describe_call(method);
    if (atomic_compare_exchange_strong(&method->native, &known, call)) {
        return call;
    }
    free(call);
    return known;
}

void jni_bind_native(Method *method, void *function) {
    native_call_of(method)->function = function;
}

static Slot as_local(Thread *thread, GcRef object) {
    return slot_long(gc_ref_is_null(object) ? 0 : (intptr_t)handle_new(thread, object).root);
}

/* Steps `argument` past the value. */
static inline Slot next_argument(Thread *thread, BasicType type, const Slot **argument) {
    Slot value = **argument;
    *argument += type == TYPE_LONG || type == TYPE_DOUBLE ? 2 : 1;
    return type == TYPE_REFERENCE ? as_local(thread, value.ref) : value;
}

static Slot call_in_registers(Thread *thread, const NativeCall *call, void *function, BasicType return_type, GcRef self,
                              const Slot *argument) {
    Slot integers[INTEGER_ARGUMENT_REGISTERS] = {slot_long((intptr_t)jni_env(thread)), as_local(thread, self)};
    Slot floats[FLOAT_ARGUMENT_REGISTERS] = {0};
    Slot *integer = integers + LEADING_ARGUMENTS, *floating = floats;
    for (uint32_t index = LEADING_ARGUMENTS; index < call->count; index++) {
        *(is_floating(call->types[index]) ? floating++ : integer++) =
            next_argument(thread, call->types[index], &argument);
    }
    safepoint_enter_safe(thread);
    Slot result = register_call(function, integers, floats, is_floating(return_type));
    safepoint_leave_safe(thread);
    return result;
}

static NOINLINE Slot call_through_libffi(Thread *thread, NativeCall *call, void *function, GcRef self,
                                         const Slot *argument) {
    Slot values[call->count];
    void *addresses[call->count];
    values[0] = slot_long((intptr_t)jni_env(thread));
    values[1] = as_local(thread, self);
    for (uint32_t index = 0; index < call->count; index++) {
        if (index >= LEADING_ARGUMENTS) {
            values[index] = next_argument(thread, call->types[index], &argument);
        }
        addresses[index] = &values[index];
    }
    Slot result = SLOT_VOID;
    safepoint_enter_safe(thread);
    ffi_call(&call->interface, FFI_FN(function), &result, addresses);
    safepoint_leave_safe(thread);
    return result;
}

/* C leaves the upper bits of a narrow result undefined. */
static Slot java_result(Thread *thread, BasicType type, Slot result) {
    switch (type) {
    case TYPE_BOOLEAN:
        return slot_int((uint8_t)result.i != 0);
    case TYPE_BYTE:
        return slot_int((int8_t)result.i);
    case TYPE_CHAR:
        return slot_int((uint16_t)result.i);
    case TYPE_SHORT:
        return slot_int((int16_t)result.i);
    case TYPE_REFERENCE:
        return slot_ref(jni_resolve(thread, (jobject)result.j));
    default:
        return result;
    }
}

Slot jni_call_native(Thread *thread, Method *method, Slot *arguments) {
    NativeCall *call = native_call_of(method);
    void *function = call->function;
    if (UNLIKELY(function == NULL)) {
        function = jni_find_by_name(thread, method);
        if (function == NULL) {
            return SLOT_VOID;
        }
        call->function = function;
    }
    GcRef self = method_is_static(method) ? class_mirror(thread, method->holder) : (arguments++)->ref;
    if (gc_ref_is_null(self)) {
        return SLOT_VOID;
    }

    JniFrame outer = jni_frame_begin(thread);
    Slot result = call->fits_registers ? call_in_registers(thread, call, function, method->return_type, self, arguments)
                                       : call_through_libffi(thread, call, function, self, arguments);
    result = thread_has_exception(thread) ? SLOT_VOID : java_result(thread, method->return_type, result);
    jni_frame_end(thread, outer);
    return result;
}

Slot jni_end_direct_call(Thread *thread, DirectCall *call, Slot result) {
    safepoint_leave_safe(thread);
    result = thread_has_exception(thread) ? SLOT_VOID : java_result(thread, call->frame.method->return_type, result);
    jni_frame_end(thread, call->outer);
    thread->handle_top = call->handles;
    activation_pop(thread, &call->frame.activation);
    return result;
}
