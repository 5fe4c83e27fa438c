/* Generates the adapters of each shape on first use. */
#include "jit/x86_64/stubs/adapters.h"

#include "base/hash_map.h"
#include "base/lock.h"
#include "jit/runtime/stack/exits.h"
#include "jit/runtime/stack/frames.h"
#include "jit/x86_64/stubs/downcall_stub.h"
#include "jit/x86_64/stubs/jni_stub.h"
#include "jit/x86_64/stubs/stubs.h"
#include "vm/frame/watermark.h"

static pthread_mutex_t adapters_lock = PTHREAD_MUTEX_INITIALIZER;
static HashMap adapters_by_shape;

static const Register saved_for_c[] = {RBX, RBP, R12, R13, R14, R15};

static unsigned letter_width(char letter) {
    return letter == 'I' || letter == 'F' ? 4 : 8;
}

static char result_letter(const Symbol *shape) {
    return shape->text[shape->length - 1];
}

/* With this much more on the stack below a return address, the stack is aligned for a call. */
static int32_t aligned_frame(size_t size, size_t pushed) {
    return (int32_t)(align_up(size + pushed + sizeof(void *), STACK_ALIGNMENT) - pushed - sizeof(void *));
}

static void load_arguments(Assembler *a, const Symbol *shape, Register array) {
    ArgumentPlaces places = {0};
    int32_t offset = 0;
    for (uint32_t i = 0; i + 1 < shape->length; offset += shape_bytes(shape->text[i++])) {
        Location place = argument_next(&places, shape_is_floating(shape->text[i]));
        asm_load(a, letter_width(shape->text[i]), location_is_slot(place) ? SCRATCH : (Register)place,
                 at(array, offset));
        if (location_is_slot(place)) {
            asm_store(a, SLOT_SIZE, at(RSP, (int32_t)location_slot(place) * SLOT_SIZE), SCRATCH);
        }
    }
}

/* activation_pop. */
static void close_activation(Assembler *a, int32_t activation) {
    Label done = asm_label(a);
    asm_load(a, 8, RCX, at(RSP, activation + (int32_t)offsetof(Activation, older)));
    asm_store(a, 8, AT_FIELD(THREAD_REGISTER, Thread, activation), RCX);
    asm_binary(a, X86_LEA, 8, RCX, at(RSP, activation));
    asm_binary(a, X86_CMP, 8, RCX, AT_FIELD(THREAD_REGISTER, Thread, guarded_activation));
    asm_jump(a, IF_NOT_EQUAL, done);
    asm_move(a, RBX, RAX);
    asm_move(a, RDI, THREAD_REGISTER);
    asm_call_c(a, C_FUNCTION(watermark_reached));
    asm_move(a, RAX, RBX);
    asm_bind(a, done);
}

static void emit_into_compiled(Assembler *a, const Symbol *shape) {
    int32_t activation = (int32_t)(FIRST_ARGUMENT_SLOT + shape->length) * SLOT_SIZE;
    int32_t frame = aligned_frame((size_t)activation + sizeof(CompiledActivation), COUNT_OF(saved_for_c) * SLOT_SIZE);
    for (size_t i = 0; i < COUNT_OF(saved_for_c); i++) {
        asm_push(a, saved_for_c[i]);
    }
    asm_immediate(a, X86_SUB, 8, in_register(RSP), frame);
    asm_move(a, THREAD_REGISTER, RDI);
    asm_move(a, METHOD_REGISTER, RSI);
    asm_move(a, RAX, RDX);

    asm_pointer(a, RCX, &compiled_activation_kind);
    asm_store(a, 8, at(RSP, activation + (int32_t)offsetof(Activation, kind)), RCX);
    asm_load(a, 8, RCX, AT_FIELD(THREAD_REGISTER, Thread, activation));
    asm_store(a, 8, at(RSP, activation + (int32_t)offsetof(Activation, older)), RCX);
    asm_immediate(a, X86_STORE, 8, at(RSP, activation + (int32_t)offsetof(CompiledActivation, youngest)), 0);
    asm_binary(a, X86_LEA, 8, RCX, at(RSP, activation));
    asm_store(a, 8, AT_FIELD(THREAD_REGISTER, Thread, activation), RCX);

    load_arguments(a, shape, RAX);
    asm_unary(a, X86_CALL, 8, AT_FIELD(METHOD_REGISTER, Method, compiled_entry));
    if (shape_is_floating(result_letter(shape))) {
        asm_move(a, RAX, FLOATING_RESULT_REGISTER);
    }
    close_activation(a, activation);
    asm_immediate(a, X86_ADD, 8, in_register(RSP), frame);
    for (size_t i = COUNT_OF(saved_for_c); i-- > 0;) {
        asm_pop(a, saved_for_c[i]);
    }
    asm_plain(a, X86_RET);
}

int32_t adapter_argument_bytes(const Symbol *shape) {
    int32_t size = 0;
    for (uint32_t i = 0; i + 1 < shape->length; i++) {
        size += shape_bytes(shape->text[i]);
    }
    return size;
}

void adapter_begin_call_out(Assembler *a, const Symbol *shape, int32_t frame, int32_t array) {
    stub_publish_frame(a, 0, R10);
    asm_immediate(a, X86_SUB, 8, in_register(RSP), aligned_frame((size_t)frame, 0));
    ArgumentPlaces places = {0};
    int32_t offset = array;
    for (uint32_t i = 0; i + 1 < shape->length; offset += shape_bytes(shape->text[i++])) {
        Location place = argument_next(&places, shape_is_floating(shape->text[i]));
        if (location_is_slot(place)) {
            asm_load(a, SLOT_SIZE, SCRATCH, at(R10, (int32_t)location_slot(place) * SLOT_SIZE));
        }
        asm_store(a, SLOT_SIZE, at(RSP, offset), location_is_slot(place) ? SCRATCH : (Register)place);
    }
}

void adapter_end_call_out(Assembler *a, const Symbol *shape, int32_t frame) {
    asm_immediate(a, X86_ADD, 8, in_register(RSP), aligned_frame((size_t)frame, 0));
    asm_immediate(a, X86_CMP, 8, AT_FIELD(THREAD_REGISTER, Thread, exception), 0);
    asm_jump_out(a, IF_NOT_EQUAL, stubs.unwind);
    if (shape_is_floating(result_letter(shape))) {
        asm_move(a, FLOATING_RESULT_REGISTER, RAX);
    } else if (result_letter(shape) == 'I') {
        asm_load(a, 4, RAX, in_register(RAX));
    }
    asm_plain(a, X86_RET);
}

/* Calls the MethodEntry in rax. */
static void emit_from_compiled(Assembler *a, const Symbol *shape) {
    adapter_begin_call_out(a, shape, adapter_argument_bytes(shape), 0);
    asm_move(a, RDI, THREAD_REGISTER);
    asm_move(a, RSI, METHOD_REGISTER);
    asm_move(a, RDX, RSP);
    asm_unary(a, X86_CALL, 8, in_register(RAX));
    adapter_end_call_out(a, shape, adapter_argument_bytes(shape));
}

static Adapters *generate(const Symbol *shape) {
    Adapters *adapters = memory_allocate(sizeof *adapters);
    adapters->shape = shape;
    StubBuilder builder;
    Assembler *a = &builder.assembler;
    stub_builder_begin(&builder);
    stub_begin(&builder, &adapters->into_compiled);
    emit_into_compiled(a, shape);

    stub_begin(&builder, &adapters->from_compiled);
    asm_load(a, 8, RAX, AT_FIELD(METHOD_REGISTER, Method, entry));
    Label call = asm_here(a);
    emit_from_compiled(a, shape);

    stub_begin(&builder, &adapters->check_failed);
    asm_constant(a, RAX, (uintptr_t)jit_call_after_check);
    asm_jump(a, ALWAYS, call);
    stub_builder_finish(&builder, "adapters");
    return adapters;
}

static char letter_of(BasicType type) {
    return type == TYPE_VOID ? 'L' : type < TYPE_INT ? 'I' : basic_types[type].letter;
}

static Adapters *find(const char *letters, size_t length) {
    const Symbol *shape = symbol_intern(letters, length);
    lock_take(&adapters_lock, LOCK_ADAPTERS);
    Adapters *adapters = hash_map_get(&adapters_by_shape, shape);
    if (adapters == NULL) {
        adapters = generate(shape);
        hash_map_put(&adapters_by_shape, shape, adapters);
    }
    pthread_mutex_unlock(&adapters_lock);
    return adapters;
}

static Adapters *find_for(const Method *method) {
    char letters[MAX_ARGUMENT_SLOTS + 3]; /* a method-handle primitive has one more argument than any other method */
    size_t length = 0;
    if (!method_is_static(method)) {
        letters[length++] = 'L';
    }
    for (DescriptorIterator each = descriptor_iterate(method->descriptor->text); descriptor_next(&each);) {
        letters[length++] = letter_of(each.type);
    }
    letters[length++] = letter_of(method->return_type);
    return find(letters, length);
}

const Adapters *adapters_for(const Method *method) {
    return find_for(method);
}

static const void *entry_of_downcall(const Adapters *adapters, Downcall *call) {
    lock_take(&adapters_lock, LOCK_ADAPTERS);
    if (call->is_plain && call->stub == NULL) {
        downcall_stub_generate(adapters, call);
    }
    pthread_mutex_unlock(&adapters_lock);
    return call->is_plain ? call->stub : adapters->from_compiled;
}

const void *adapters_first_entry(const Method *method) {
    Adapters *adapters = find_for(method);
    if (method->kind == METHOD_DOWNCALL) {
        return entry_of_downcall(adapters, CONTAINER_OF(method, Downcall, method));
    }
    if (method->kind != METHOD_JNI || method->access_flags & ACC_SYNCHRONIZED) {
        return adapters->from_compiled;
    }
    const void **stub = &adapters->into_native[method_is_static(method)];
    lock_take(&adapters_lock, LOCK_ADAPTERS);
    if (*stub == NULL) {
        jni_stub_generate(adapters, method_is_static(method), stub);
    }
    pthread_mutex_unlock(&adapters_lock);
    return *stub;
}

const Adapters *adapters_for_loop(const Method *method) {
    return find((char[]){'L', letter_of(method->return_type)}, 2);
}
