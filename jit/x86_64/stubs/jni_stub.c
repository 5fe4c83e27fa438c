/* The first half of native_frame_enter and jni_call_native, in machine code for one shape. Whatever is not ready yet,
 * or would fail, goes to those functions instead.
 *
 * From the stack pointer up, the frame holds the C arguments that find no register, a DirectCall, and the Java
 * arguments.
 */
#include "jit/x86_64/stubs/jni_stub.h"

#include "gc/config.h"
#include "jit/x86_64/slots.h"
#include "jit/x86_64/stubs/stubs.h"
#include "vm/jni/native_call.h"

/* No argument comes in these, and C preserves them. */
#define FUNCTION R14
#define HANDLES RBP

#define AT_CALL(stub, field) at(RSP, (stub)->call + (int32_t)offsetof(DirectCall, field))

typedef struct {
    Assembler *assembler;
    const Symbol *shape;
    bool is_static;
    int32_t call, arguments; /* offsets in the frame */
} JniStub;

static void leave_if_null(Assembler *a, Register pointer, const void *slow) {
    asm_binary(a, X86_TEST, 8, pointer, in_register(pointer));
    asm_jump_out(a, IF_EQUAL, slow);
}

/* Leaves the address of the class's mirror in rax. */
static void check_readiness(const JniStub *stub, const void *slow) {
    Assembler *a = stub->assembler;
    asm_immediate(a, X86_CMP, 1, AT_FIELD(METHOD_REGISTER, Method, lacks_builtin), false);
    asm_jump_out(a, IF_EQUAL, slow);
    asm_load(a, 8, FUNCTION, AT_FIELD(METHOD_REGISTER, Method, native));
    leave_if_null(a, FUNCTION, slow);
    asm_load(a, 8, FUNCTION, at(FUNCTION, 0));
    leave_if_null(a, FUNCTION, slow);
    asm_load(a, 8, RAX, AT_THREAD(jni_state));
    leave_if_null(a, RAX, slow);
    asm_binary(a, X86_CMP, 8, RSP, AT_THREAD(stack_limit));
    asm_jump_out(a, IF_BELOW, slow);
    asm_load(a, 8, HANDLES, AT_THREAD(handle_top));
    asm_binary(a, X86_LEA, 8, RAX, at(HANDLES, (int32_t)(stub->shape->length * sizeof(GcRef))));
    asm_binary(a, X86_CMP, 8, RAX, AT_THREAD(handle_end));
    asm_jump_out(a, IF_ABOVE, slow);
    if (stub->is_static) {
        asm_load(a, 8, RAX, AT_FIELD(METHOD_REGISTER, Method, holder));
        asm_load(a, 8, RAX, AT_FIELD(RAX, Class, mirror));
        asm_immediate(a, X86_CMP, slot_width(), at(RAX, 0), 0);
        asm_jump_out(a, IF_EQUAL, slow);
    }
}

/* From the slot whose address is in rax, to rax. */
static void load_mirror(Assembler *a) {
    asm_move(a, SCRATCH, RAX);
    slot_load(a, RAX, at(SCRATCH, 0), false);
    if (gc_config.barriers & GC_BARRIER_LOAD) {
        Label is_current = asm_label(a);
        asm_immediate(a, X86_TEST, 1, AT_THREAD(gc.active), GC_BARRIER_LOAD);
        asm_jump(a, IF_EQUAL, is_current);
        asm_call(a, stubs.load_barrier[RAX]);
        asm_bind(a, is_current);
    }
}

/* Every reference gets a handle, null too, so that each one's place is known here. */
static void push_handles(const JniStub *stub) {
    Assembler *a = stub->assembler;
    int32_t next = 0;
    if (stub->is_static) {
        load_mirror(a);
        asm_store(a, 8, at(HANDLES, 0), RAX);
        next += sizeof(GcRef);
    }
    int32_t offset = stub->arguments;
    for (uint32_t i = 0; i + 1 < stub->shape->length; offset += shape_bytes(stub->shape->text[i++])) {
        if (stub->shape->text[i] == 'L') {
            asm_load(a, 8, RAX, at(RSP, offset));
            asm_store(a, 8, at(HANDLES, next), RAX);
            next += sizeof(GcRef);
        }
    }
    asm_store(a, 8, AT_CALL(stub, handles), HANDLES);
    asm_binary(a, X86_LEA, 8, RAX, at(HANDLES, next));
    asm_store(a, 8, AT_THREAD(handle_top), RAX);
}

static void copy_field(Assembler *a, unsigned width, Operand to, Operand from) {
    asm_load(a, width, RAX, from);
    asm_store(a, width, to, RAX);
}

/* activation_push and jni_frame_begin. */
static void open_frames(const JniStub *stub) {
    Assembler *a = stub->assembler;
    asm_pointer(a, RAX, &native_frame_kind);
    asm_store(a, 8, AT_CALL(stub, frame.activation.kind), RAX);
    copy_field(a, 8, AT_CALL(stub, frame.activation.older), AT_THREAD(activation));
    asm_store(a, 8, AT_CALL(stub, frame.method), METHOD_REGISTER);
    asm_binary(a, X86_LEA, 8, RAX, at(RSP, stub->arguments));
    asm_store(a, 8, AT_CALL(stub, frame.arguments), RAX);
    asm_immediate(a, X86_STORE, 1, AT_CALL(stub, frame.is_visible), true);
    asm_binary(a, X86_LEA, 8, RAX, AT_CALL(stub, frame.activation));
    asm_store(a, 8, AT_THREAD(activation), RAX);

    _Static_assert(sizeof(JniFrame) == 16, "it is copied as two words");
    asm_load(a, 8, RCX, AT_THREAD(jni_state));
    copy_field(a, 8, AT_CALL(stub, outer.base), AT_FIELD(RCX, JniLocals, frame.base));
    copy_field(a, 8, AT_CALL(stub, outer.first_spare), AT_FIELD(RCX, JniLocals, frame.first_spare));
    asm_store(a, 8, AT_FIELD(RCX, JniLocals, frame.base), HANDLES);
    asm_load(a, 4, RAX, AT_FIELD(RCX, JniLocals, count));
    asm_store(a, 8, AT_FIELD(RCX, JniLocals, frame.first_spare), RAX); /* and is_pushed is false */
}

/* The collector may be updating the handles by now, but never to or from null. */
static void load_handle(Assembler *a, Register target, int32_t offset) {
    asm_binary(a, X86_LEA, 8, target, at(HANDLES, offset));
    asm_immediate(a, X86_CMP, 8, at(target, 0), 0);
    asm_binary(a, opcode_if(X86_CMOV, IF_EQUAL), 8, target, at(target, 0));
}

static void pass_arguments(const JniStub *stub) {
    Assembler *a = stub->assembler;
    ArgumentPlaces places = {.is_c = true};
    int32_t next_handle = 0;
    asm_binary(a, X86_LEA, 8, (Register)argument_next(&places, false), AT_THREAD(jni_functions));
    if (stub->is_static) {
        asm_move(a, (Register)argument_next(&places, false), HANDLES);
        next_handle += sizeof(GcRef);
    }
    int32_t offset = stub->arguments;
    for (uint32_t i = 0; i + 1 < stub->shape->length; offset += shape_bytes(stub->shape->text[i++])) {
        Location place = argument_next(&places, shape_is_floating(stub->shape->text[i]));
        Register target = location_is_slot(place) ? RAX : (Register)place;
        if (stub->shape->text[i] == 'L') {
            load_handle(a, target, next_handle);
            next_handle += sizeof(GcRef);
        } else {
            asm_load(a, 8, target, at(RSP, offset));
        }
        if (location_is_slot(place)) {
            asm_store(a, 8, at(RSP, (int32_t)(location_slot(place) - FIRST_ARGUMENT_SLOT) * SLOT_SIZE), RAX);
        }
    }
}

void jni_stub_generate(const Adapters *adapters, bool is_static, const void **address) {
    StubBuilder builder;
    Assembler *a = &builder.assembler;
    const Symbol *shape = adapters->shape;
    JniStub stub = {a, shape, is_static, .call = (int32_t)shape->length * SLOT_SIZE};
    stub.arguments = stub.call + (int32_t)sizeof(DirectCall);
    int32_t frame = stub.arguments + adapter_argument_bytes(shape);

    stub_builder_begin(&builder);
    stub_begin(&builder, address);
    check_readiness(&stub, adapters->from_compiled);
    adapter_begin_call_out(a, shape, frame, stub.arguments);
    push_handles(&stub);
    open_frames(&stub);
    stub_become_safe(a);
    pass_arguments(&stub);
    asm_unary(a, X86_CALL, 8, in_register(FUNCTION));
    asm_move(a, RDX, shape_is_floating(shape->text[shape->length - 1]) ? FLOATING_RESULT_REGISTER : RAX);
    asm_move(a, RDI, THREAD_REGISTER);
    asm_binary(a, X86_LEA, 8, RSI, at(RSP, stub.call));
    asm_call_c(a, C_FUNCTION(jni_end_direct_call));
    adapter_end_call_out(a, shape, frame);
    stub_builder_finish(&builder, "JNI stub");
}
