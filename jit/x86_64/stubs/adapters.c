/* Generates the adapters of each shape on first use. */
#include "jit/x86_64/stubs/adapters.h"
#include "vm/frame/watermark.h"

#include "base/hash_map.h"
#include "base/lock.h"
#include "jit/runtime/stack/exits.h"
#include "jit/runtime/stack/frames.h"
#include "jit/x86_64/stubs/jni_stub.h"
#include "jit/x86_64/stubs/stubs.h"
#include "vm/frame/watermark.h"

#include "vm/frame/watermark.h"
static pthread_mutex_t adapters_lock = PTHREAD_MUTEX_INITIALIZER;
#include "vm/frame/watermark.h"
static HashMap adapters_by_shape;
#include "vm/frame/watermark.h"

#include "vm/frame/watermark.h"
static const Register saved_for_c[] = {RBX, RBP, R12, R13, R14, R15};
#include "vm/frame/watermark.h"

#include "vm/frame/watermark.h"
static unsigned letter_width(char letter) {
#include "vm/frame/watermark.h"
    return letter == 'I' || letter == 'F' ? 4 : 8;
#include "vm/frame/watermark.h"
}
#include "vm/frame/watermark.h"

#include "vm/frame/watermark.h"
static char result_letter(const Symbol *shape) {
#include "vm/frame/watermark.h"
    return shape->text[shape->length - 1];
#include "vm/frame/watermark.h"
}
#include "vm/frame/watermark.h"

#include "vm/frame/watermark.h"
/* With this much more on the stack below a return address, the stack is aligned for a call. */
#include "vm/frame/watermark.h"
static int32_t aligned_frame(size_t size, size_t pushed) {
#include "vm/frame/watermark.h"
    return (int32_t)(align_up(size + pushed + sizeof(void *), STACK_ALIGNMENT) - pushed - sizeof(void *));
#include "vm/frame/watermark.h"
}
#include "vm/frame/watermark.h"

#include "vm/frame/watermark.h"
static void load_arguments(Assembler *a, const Symbol *shape, Register array) {
#include "vm/frame/watermark.h"
    ArgumentPlaces places = {0};
#include "vm/frame/watermark.h"
    int32_t offset = 0;
#include "vm/frame/watermark.h"
    for (uint32_t i = 0; i + 1 < shape->length; offset += shape_bytes(shape->text[i++])) {
#include "vm/frame/watermark.h"
        Location place = argument_next(&places, shape_is_floating(shape->text[i]));
#include "vm/frame/watermark.h"
        asm_load(a, letter_width(shape->text[i]), location_is_slot(place) ? SCRATCH : (Register)place,
#include "vm/frame/watermark.h"
                 at(array, offset));
#include "vm/frame/watermark.h"
        if (location_is_slot(place)) {
#include "vm/frame/watermark.h"
            asm_store(a, SLOT_SIZE, at(RSP, (int32_t)location_slot(place) * SLOT_SIZE), SCRATCH);
#include "vm/frame/watermark.h"
        }
#include "vm/frame/watermark.h"
    }
#include "vm/frame/watermark.h"
}
#include "vm/frame/watermark.h"

#include "vm/frame/watermark.h"
/* activation_pop. */
#include "vm/frame/watermark.h"
static void close_activation(Assembler *a, int32_t activation) {
#include "vm/frame/watermark.h"
    Label done = asm_label(a);
#include "vm/frame/watermark.h"
    asm_load(a, 8, RCX, at(RSP, activation + (int32_t)offsetof(Activation, older)));
#include "vm/frame/watermark.h"
    asm_store(a, 8, AT_FIELD(THREAD_REGISTER, Thread, activation), RCX);
#include "vm/frame/watermark.h"
    asm_binary(a, X86_LEA, 8, RCX, at(RSP, activation));
#include "vm/frame/watermark.h"
    asm_binary(a, X86_CMP, 8, RCX, AT_FIELD(THREAD_REGISTER, Thread, guarded_activation));
#include "vm/frame/watermark.h"
    asm_jump(a, IF_NOT_EQUAL, done);
#include "vm/frame/watermark.h"
    asm_move(a, RBX, RAX);
#include "vm/frame/watermark.h"
    asm_move(a, RDI, THREAD_REGISTER);
#include "vm/frame/watermark.h"
    asm_call_c(a, C_FUNCTION(watermark_reached));
#include "vm/frame/watermark.h"
    asm_move(a, RAX, RBX);
#include "vm/frame/watermark.h"
    asm_bind(a, done);
#include "vm/frame/watermark.h"
}
#include "vm/frame/watermark.h"

#include "vm/frame/watermark.h"
static void emit_into_compiled(Assembler *a, const Symbol *shape) {
#include "vm/frame/watermark.h"
    int32_t activation = (int32_t)(FIRST_ARGUMENT_SLOT + shape->length) * SLOT_SIZE;
#include "vm/frame/watermark.h"
    int32_t frame = aligned_frame((size_t)activation + sizeof(CompiledActivation), COUNT_OF(saved_for_c) * SLOT_SIZE);
#include "vm/frame/watermark.h"
    for (size_t i = 0; i < COUNT_OF(saved_for_c); i++) {
#include "vm/frame/watermark.h"
        asm_push(a, saved_for_c[i]);
#include "vm/frame/watermark.h"
    }
#include "vm/frame/watermark.h"
    asm_immediate(a, X86_SUB, 8, in_register(RSP), frame);
#include "vm/frame/watermark.h"
    asm_move(a, THREAD_REGISTER, RDI);
#include "vm/frame/watermark.h"
    asm_move(a, METHOD_REGISTER, RSI);
#include "vm/frame/watermark.h"
    asm_move(a, RAX, RDX);
#include "vm/frame/watermark.h"

#include "vm/frame/watermark.h"
    asm_pointer(a, RCX, &compiled_activation_kind);
#include "vm/frame/watermark.h"
    asm_store(a, 8, at(RSP, activation + (int32_t)offsetof(Activation, kind)), RCX);
#include "vm/frame/watermark.h"
    asm_load(a, 8, RCX, AT_FIELD(THREAD_REGISTER, Thread, activation));
#include "vm/frame/watermark.h"
    asm_store(a, 8, at(RSP, activation + (int32_t)offsetof(Activation, older)), RCX);
#include "vm/frame/watermark.h"
    asm_immediate(a, X86_STORE, 8, at(RSP, activation + (int32_t)offsetof(CompiledActivation, youngest)), 0);
#include "vm/frame/watermark.h"
    asm_binary(a, X86_LEA, 8, RCX, at(RSP, activation));
#include "vm/frame/watermark.h"
    asm_store(a, 8, AT_FIELD(THREAD_REGISTER, Thread, activation), RCX);
#include "vm/frame/watermark.h"

#include "vm/frame/watermark.h"
    load_arguments(a, shape, RAX);
#include "vm/frame/watermark.h"
    asm_unary(a, X86_CALL, 8, AT_FIELD(METHOD_REGISTER, Method, compiled_entry));
#include "vm/frame/watermark.h"
    if (shape_is_floating(result_letter(shape))) {
#include "vm/frame/watermark.h"
        asm_move(a, RAX, FLOATING_RESULT_REGISTER);
#include "vm/frame/watermark.h"
    }
#include "vm/frame/watermark.h"
    close_activation(a, activation);
#include "vm/frame/watermark.h"
    asm_immediate(a, X86_ADD, 8, in_register(RSP), frame);
#include "vm/frame/watermark.h"
    for (size_t i = COUNT_OF(saved_for_c); i-- > 0;) {
#include "vm/frame/watermark.h"
        asm_pop(a, saved_for_c[i]);
#include "vm/frame/watermark.h"
    }
#include "vm/frame/watermark.h"
    asm_plain(a, X86_RET);
#include "vm/frame/watermark.h"
}
#include "vm/frame/watermark.h"

#include "vm/frame/watermark.h"
int32_t adapter_argument_bytes(const Symbol *shape) {
#include "vm/frame/watermark.h"
    int32_t size = 0;
#include "vm/frame/watermark.h"
    for (uint32_t i = 0; i + 1 < shape->length; i++) {
#include "vm/frame/watermark.h"
        size += shape_bytes(shape->text[i]);
#include "vm/frame/watermark.h"
    }
#include "vm/frame/watermark.h"
    return size;
#include "vm/frame/watermark.h"
}
#include "vm/frame/watermark.h"

#include "vm/frame/watermark.h"
void adapter_begin_call_out(Assembler *a, const Symbol *shape, int32_t frame, int32_t array) {
#include "vm/frame/watermark.h"
    stub_publish_frame(a, 0, R10);
#include "vm/frame/watermark.h"
    asm_immediate(a, X86_SUB, 8, in_register(RSP), aligned_frame((size_t)frame, 0));
#include "vm/frame/watermark.h"
    ArgumentPlaces places = {0};
#include "vm/frame/watermark.h"
    int32_t offset = array;
#include "vm/frame/watermark.h"
    for (uint32_t i = 0; i + 1 < shape->length; offset += shape_bytes(shape->text[i++])) {
#include "vm/frame/watermark.h"
        Location place = argument_next(&places, shape_is_floating(shape->text[i]));
#include "vm/frame/watermark.h"
        if (location_is_slot(place)) {
#include "vm/frame/watermark.h"
            asm_load(a, SLOT_SIZE, SCRATCH, at(R10, (int32_t)location_slot(place) * SLOT_SIZE));
#include "vm/frame/watermark.h"
        }
#include "vm/frame/watermark.h"
        asm_store(a, SLOT_SIZE, at(RSP, offset), location_is_slot(place) ? SCRATCH : (Register)place);
#include "vm/frame/watermark.h"
    }
#include "vm/frame/watermark.h"
}
#include "vm/frame/watermark.h"

#include "vm/frame/watermark.h"
void adapter_end_call_out(Assembler *a, const Symbol *shape, int32_t frame) {
#include "vm/frame/watermark.h"
    asm_immediate(a, X86_ADD, 8, in_register(RSP), aligned_frame((size_t)frame, 0));
#include "vm/frame/watermark.h"
    asm_immediate(a, X86_CMP, 8, AT_FIELD(THREAD_REGISTER, Thread, exception), 0);
#include "vm/frame/watermark.h"
    asm_jump_out(a, IF_NOT_EQUAL, stubs.unwind);
#include "vm/frame/watermark.h"
    if (shape_is_floating(result_letter(shape))) {
#include "vm/frame/watermark.h"
        asm_move(a, FLOATING_RESULT_REGISTER, RAX);
#include "vm/frame/watermark.h"
    } else if (result_letter(shape) == 'I') {
#include "vm/frame/watermark.h"
        asm_load(a, 4, RAX, in_register(RAX));
#include "vm/frame/watermark.h"
    }
#include "vm/frame/watermark.h"
    asm_plain(a, X86_RET);
#include "vm/frame/watermark.h"
}
#include "vm/frame/watermark.h"

#include "vm/frame/watermark.h"
/* Calls the MethodEntry in rax. */
#include "vm/frame/watermark.h"
static void emit_from_compiled(Assembler *a, const Symbol *shape) {
#include "vm/frame/watermark.h"
    adapter_begin_call_out(a, shape, adapter_argument_bytes(shape), 0);
#include "vm/frame/watermark.h"
    asm_move(a, RDI, THREAD_REGISTER);
#include "vm/frame/watermark.h"
    asm_move(a, RSI, METHOD_REGISTER);
#include "vm/frame/watermark.h"
    asm_move(a, RDX, RSP);
#include "vm/frame/watermark.h"
    asm_unary(a, X86_CALL, 8, in_register(RAX));
#include "vm/frame/watermark.h"
    adapter_end_call_out(a, shape, adapter_argument_bytes(shape));
#include "vm/frame/watermark.h"
}
#include "vm/frame/watermark.h"

#include "vm/frame/watermark.h"
static Adapters *generate(const Symbol *shape) {
#include "vm/frame/watermark.h"
    Adapters *adapters = memory_allocate(sizeof *adapters);
#include "vm/frame/watermark.h"
    adapters->shape = shape;
#include "vm/frame/watermark.h"
    StubBuilder builder;
#include "vm/frame/watermark.h"
    Assembler *a = &builder.assembler;
#include "vm/frame/watermark.h"
    stub_builder_begin(&builder);
#include "vm/frame/watermark.h"
    stub_begin(&builder, &adapters->into_compiled);
#include "vm/frame/watermark.h"
    emit_into_compiled(a, shape);
#include "vm/frame/watermark.h"

#include "vm/frame/watermark.h"
    stub_begin(&builder, &adapters->from_compiled);
#include "vm/frame/watermark.h"
    asm_load(a, 8, RAX, AT_FIELD(METHOD_REGISTER, Method, entry));
#include "vm/frame/watermark.h"
    Label call = asm_here(a);
#include "vm/frame/watermark.h"
    emit_from_compiled(a, shape);
#include "vm/frame/watermark.h"

#include "vm/frame/watermark.h"
    stub_begin(&builder, &adapters->check_failed);
#include "vm/frame/watermark.h"
    asm_constant(a, RAX, (uintptr_t)jit_call_after_check);
#include "vm/frame/watermark.h"
    asm_jump(a, ALWAYS, call);
#include "vm/frame/watermark.h"
    stub_builder_finish(&builder, "adapters");
#include "vm/frame/watermark.h"
    return adapters;
#include "vm/frame/watermark.h"
}
#include "vm/frame/watermark.h"

#include "vm/frame/watermark.h"
static char letter_of(BasicType type) {
#include "vm/frame/watermark.h"
    return type == TYPE_VOID ? 'L' : type < TYPE_INT ? 'I' : basic_types[type].letter;
#include "vm/frame/watermark.h"
}
#include "vm/frame/watermark.h"

#include "vm/frame/watermark.h"
static Adapters *find(const char *letters, size_t length) {
#include "vm/frame/watermark.h"
    const Symbol *shape = symbol_intern(letters, length);
#include "vm/frame/watermark.h"
    lock_take(&adapters_lock, LOCK_ADAPTERS);
#include "vm/frame/watermark.h"
    Adapters *adapters = hash_map_get(&adapters_by_shape, shape);
#include "vm/frame/watermark.h"
    if (adapters == NULL) {
#include "vm/frame/watermark.h"
        adapters = generate(shape);
#include "vm/frame/watermark.h"
        hash_map_put(&adapters_by_shape, shape, adapters);
#include "vm/frame/watermark.h"
    }
#include "vm/frame/watermark.h"
    pthread_mutex_unlock(&adapters_lock);
#include "vm/frame/watermark.h"
    return adapters;
#include "vm/frame/watermark.h"
}
#include "vm/frame/watermark.h"

#include "vm/frame/watermark.h"
static Adapters *find_for(const Method *method) {
#include "vm/frame/watermark.h"
    char letters[MAX_ARGUMENT_SLOTS + 3]; /* a method-handle primitive has one more argument than any other method */
#include "vm/frame/watermark.h"
    size_t length = 0;
#include "vm/frame/watermark.h"
    if (!method_is_static(method)) {
#include "vm/frame/watermark.h"
        letters[length++] = 'L';
#include "vm/frame/watermark.h"
    }
#include "vm/frame/watermark.h"
    for (DescriptorIterator each = descriptor_iterate(method->descriptor->text); descriptor_next(&each);) {
#include "vm/frame/watermark.h"
        letters[length++] = letter_of(each.type);
#include "vm/frame/watermark.h"
    }
#include "vm/frame/watermark.h"
    letters[length++] = letter_of(method->return_type);
#include "vm/frame/watermark.h"
    return find(letters, length);
#include "vm/frame/watermark.h"
}
#include "vm/frame/watermark.h"

#include "vm/frame/watermark.h"
const Adapters *adapters_for(const Method *method) {
#include "vm/frame/watermark.h"
    return find_for(method);
#include "vm/frame/watermark.h"
}
#include "vm/frame/watermark.h"

#include "vm/frame/watermark.h"
const void *adapters_first_entry(const Method *method) {
#include "vm/frame/watermark.h"
    Adapters *adapters = find_for(method);
#include "vm/frame/watermark.h"
    if (method->kind != METHOD_JNI || method->access_flags & ACC_SYNCHRONIZED) {
#include "vm/frame/watermark.h"
        return adapters->from_compiled;
#include "vm/frame/watermark.h"
    }
#include "vm/frame/watermark.h"
    const void **stub = &adapters->into_native[method_is_static(method)];
#include "vm/frame/watermark.h"
    lock_take(&adapters_lock, LOCK_ADAPTERS);
#include "vm/frame/watermark.h"
    if (*stub == NULL) {
#include "vm/frame/watermark.h"
        jni_stub_generate(adapters, method_is_static(method), stub);
#include "vm/frame/watermark.h"
    }
#include "vm/frame/watermark.h"
    pthread_mutex_unlock(&adapters_lock);
#include "vm/frame/watermark.h"
    return *stub;
#include "vm/frame/watermark.h"
}
#include "vm/frame/watermark.h"

#include "vm/frame/watermark.h"
const Adapters *adapters_for_loop(const Method *method) {
#include "vm/frame/watermark.h"
    return find((char[]){'L', letter_of(method->return_type)}, 2);
#include "vm/frame/watermark.h"
}
#include "vm/frame/watermark.h"
