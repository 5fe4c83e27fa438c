/* The first execution of instructions that need resolving, and every execution of the rare ones. */
#include "interp/slow.h"

#include "interp/quick.h"
#include "vm/exception.h"
#include "vm/frame/native_frame.h"
#include "vm/library.h"
#include "vm/monitor/monitor.h"
#include "vm/object/array.h"
#include "vm/thread/stacks.h"

#include <string.h>

static Bytecode current_bytecode(const InterpreterFrame *frame) {
    return bytecode_decode(frame->body->code->bytes, frame_bci(frame));
}

static void quicken(const InterpreterFrame *frame, QuickOpcode opcode) {
    __atomic_store_n((uint8_t *)frame->pc, (uint8_t)opcode, __ATOMIC_RELEASE);
}

static void push(InterpreterFrame *frame, BasicType type, Slot value) {
    *frame->sp = value;
    frame->sp += basic_types[type].slots;
}

static void quicken_field(const InterpreterFrame *frame, const Field *field, bool stores) {
    static const uint8_t forms[BASIC_TYPE_COUNT][2] = {
        [TYPE_BOOLEAN] = {OP_GETFIELD_BYTE, OP_PUTFIELD_BOOLEAN},
        [TYPE_BYTE] = {OP_GETFIELD_BYTE, OP_PUTFIELD_BYTE},
        [TYPE_CHAR] = {OP_GETFIELD_CHAR, OP_PUTFIELD_SHORT},
        [TYPE_SHORT] = {OP_GETFIELD_SHORT, OP_PUTFIELD_SHORT},
        [TYPE_INT] = {OP_GETFIELD_INT, OP_PUTFIELD_INT},
        [TYPE_FLOAT] = {OP_GETFIELD_INT, OP_PUTFIELD_INT},
        [TYPE_LONG] = {OP_GETFIELD_LONG, OP_PUTFIELD_LONG},
        [TYPE_DOUBLE] = {OP_GETFIELD_LONG, OP_PUTFIELD_LONG},
        [TYPE_REFERENCE] = {OP_GETFIELD_REFERENCE, OP_PUTFIELD_REFERENCE},
    };
    if (stores && (field->access_flags & ACC_VOLATILE)) {
        return; /* no quick form has the fence */
    }
    if (field->access_flags & ACC_STATIC) {
        if (class_is_initialized(field->holder)) {
            quicken(frame, stores                          ? OP_PUTSTATIC_PLAIN
                           : field->type == TYPE_REFERENCE ? OP_GETSTATIC_REFERENCE
                                                           : OP_GETSTATIC_PRIMITIVE);
        }
    } else if (field->offset <= UINT16_MAX) {
        memcpy((uint8_t *)frame->pc + 1, &(uint16_t){(uint16_t)field->offset}, sizeof(uint16_t));
        quicken(frame, forms[field->type][stores]);
    }
}

bool interpret_field(Thread *thread, InterpreterFrame *frame) {
    Opcode opcode = frame->body->code->bytes[frame_bci(frame)];
    bool stores = opcode == OP_PUTFIELD || opcode == OP_PUTSTATIC;
    bool is_static = opcode == OP_GETSTATIC || opcode == OP_PUTSTATIC;
    Field *field = resolve_field(thread, frame->method, frame_bci(frame));
    if (field == NULL || (is_static && !class_initialize(thread, field->holder))) {
        return false;
    }
    quicken_field(frame, field, stores);

    frame->sp -= stores ? basic_types[field->type].slots : 0;
    const Slot *value = frame->sp;
    GcRef object = is_static ? GC_NULL : (--frame->sp)->ref;
    if (!is_static && gc_ref_is_null(object)) {
        throw_null_pointer(thread);
        return false;
    }
    if (stores) {
        field_store(thread, object, field, *value);
    } else {
        push(frame, field->type, field_load(thread, object, field));
    }
    return true;
}

bool interpret_constant(Thread *thread, InterpreterFrame *frame) {
    Class *class = frame->body->pool;
    const uint8_t *instruction = frame->body->code->bytes + frame_bci(frame);
    uint16_t index = instruction[0] == OP_LDC ? instruction[1] : read_u2(instruction + 1);
    ConstantTag tag = constant_tag(class->file, index);
    BasicType type = constant_loaded_type(class->file, index);
    if (type != TYPE_REFERENCE && tag != CONSTANT_DYNAMIC) {
        push(frame, type, slot_long((int64_t)constant_bits(class->file, index)));
        return true;
    }
    GcSlot *root = resolve_constant(thread, class, index);
    if (root == NULL) {
        return false;
    }
    GcRef value = gc_load(&thread->gc, root);
    push(
        frame, type,
        type == TYPE_REFERENCE
            ? slot_ref(value)
            : library_unbox(thread, value, basic_type_of((char)constant_descriptor_text(class->file, index).bytes[0])));
    if (type == TYPE_REFERENCE && tag != CONSTANT_CLASS) {
        quicken(frame, instruction[0] == OP_LDC ? OP_LDC_OBJECT : OP_LDC_W_OBJECT);
    }
    return true;
}

static GcRef allocate(Thread *thread, InterpreterFrame *frame, Bytecode bytecode) {
    if (bytecode.opcode == OP_NEWARRAY) {
        return array_new_primitive(thread, basic_type_of_newarray((uint32_t)bytecode.value), (--frame->sp)->i);
    }
    Class *class = resolve_class(thread, frame->body->pool, (uint16_t)bytecode.index);
    if (class == NULL) {
        return GC_NULL;
    }
    if (bytecode.opcode == OP_NEW) {
        return object_instantiate(thread, class);
    }
    if (bytecode.opcode == OP_ANEWARRAY) {
        return array_new(thread, class_array_of(class), (--frame->sp)->i);
    }
    int32_t lengths[MAX_ARRAY_DIMENSIONS];
    for (int32_t i = bytecode.value; i-- > 0;) {
        lengths[i] = (--frame->sp)->i;
    }
    return array_new_multi(thread, class, (uint32_t)bytecode.value, lengths);
}

bool interpret_allocation(Thread *thread, InterpreterFrame *frame) {
    GcRef object = allocate(thread, frame, current_bytecode(frame));
    if (!gc_ref_is_null(object)) {
        push(frame, TYPE_REFERENCE, slot_ref(object));
    }
    return !gc_ref_is_null(object);
}

static void quicken_call(const InterpreterFrame *frame, uint32_t *cells, const CallTarget *target) {
    const uint8_t *instruction = frame->body->code->bytes + frame_bci(frame);
    Method *method = target->method;
    /* The quick forms take their method from the constant. */
    if (frame->body->resolved[read_u2(instruction + 1)] != method) {
        return;
    }
    if (instruction[0] == OP_INVOKEINTERFACE) {
        cells[PROFILE_REQUIRED_INTERFACE] = class_word(target->required_interface);
        quicken(frame, OP_CALL_INTERFACE);
    } else if (instruction[0] == OP_INVOKESTATIC) {
        if (class_is_initialized(method->holder)) {
            quicken(frame, OP_CALL_STATIC);
        }
    } else if (method->holder == library.object && method->name == SYMBOL("<init>")) {
        quicken(frame, OP_CONSTRUCT);
    } else if (target->required_interface == NULL && !(target->dispatches && class_is_interface(method->holder))) {
        quicken(frame, target->dispatches ? OP_CALL_VIRTUAL : OP_CALL_DIRECT);
    }
}

Method *interpret_call(Thread *thread, InterpreterFrame *frame) {
    uint32_t bci = frame_bci(frame);
    Opcode opcode = frame->body->code->bytes[bci];
    uint32_t *cells = frame->body->profile + bci;
    cells[PROFILE_COUNT]++;
    CallTarget target;
    if (!resolve_call(thread, frame->method, bci, &target) ||
        (opcode == OP_INVOKESTATIC && !class_initialize(thread, target.method->holder))) {
        return NULL;
    }
    quicken_call(frame, cells, &target);

    if (target.appendix != NULL) {
        push(frame, TYPE_REFERENCE, slot_ref(gc_load(&thread->gc, target.appendix)));
    }
    frame->sp -= target.method->argument_slots;
    frame->call_length = opcodes[opcode].length;
    if (!target.checks_receiver) {
        return target.method;
    }
    if (gc_ref_is_null(frame->sp->ref)) {
        throw_null_pointer(thread);
        return NULL;
    }
    Class *receiver = class_of(frame->sp->ref);
    if (target.required_interface != NULL && !class_is_subtype(receiver, target.required_interface)) {
        throw_not_implementing(thread, receiver, target.required_interface);
        return NULL;
    }
    if (!target.dispatches) {
        return target.method;
    }
    profile_class(cells, receiver);
    return method_select(thread, target.method, receiver);
}

MethodEntry interpreter_prepare_call(Thread *thread, Method *method, Slot *arguments) {
    MethodBody *body = method_body(method);
    if (body->countdown <= 1 && compiler_hooks == NULL) {
        body->countdown = INT32_MAX;
    } else if (body->countdown <= 1) {
        NativeFrame holder;
        native_frame_hold_arguments(thread, &holder, method, arguments);
        compiler_hooks->method_is_hot(thread, method);
        activation_pop(thread, &holder.activation);
    }
    return atomic_load_explicit(&method->entry, memory_order_acquire);
}

bool interpreter_extend_stack(Thread *thread, const Slot *end) {
    if (end > thread->interpreter_limit &&
        frame_may_use_reserve(thread, (size_t)(end - thread->interpreter_limit) * sizeof(Slot))) {
        stacks_force_interpreter(thread, end);
        return true;
    }
    return stacks_grow_interpreter(thread, end);
}

bool interpreter_lock_frame(Thread *thread, InterpreterFrame *frame) {
    frame->locked =
        method_is_static(frame->method) ? class_mirror(thread, frame->method->holder) : frame->locals[0].ref;
    if (gc_ref_is_null(frame->locked)) {
        return false;
    }
    frame->flags |= FRAME_HOLDS_LOCK;
    monitor_enter_for_frame(thread, frame->locked, RESUME_AT);
    return true;
}

bool interpreter_replace_frame(Thread *thread, InterpreterFrame *frame, Slot *result) {
    if (compiler_hooks == NULL) {
        frame->body->countdown = INT32_MAX;
        return false;
    }
    if (UNLIKELY(thread->is_traced)) {
        return false;
    }
    LoopEntry entry =
        frame->sp == frame->operands ? compiler_hooks->loop_is_hot(thread, frame->method, frame_bci(frame)) : NULL;
    if (entry == NULL || thread->is_traced || frame->method->inspection != 0) { /* either may have come meanwhile */
        return false;
    }
    frame->flags |= FRAME_IS_REPLACED;
    *result = entry(thread, frame->method, frame->locals);
    return true;
}
