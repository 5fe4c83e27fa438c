/* Makes methods and their bodies, and finds exception handlers. */
#include "vm/class/method.h"

#include "base/lock.h"
#include "vm/class/build.h"
#include "vm/engine.h"
#include "vm/exception.h"
#include "vm/foreign/foreign.h"
#include "vm/frame/native_frame.h"
#include "vm/link/resolve.h"
#include "vm/load/class_group.h"
#include "vm/thread/handle.h"

#include <stdlib.h>

const CompilerHooks *compiler_hooks;

MethodEntry method_default_entry(const Method *method) {
    switch ((MethodKind)method->kind) {
    case METHOD_BYTECODE:
        return interpreter_entry();
    case METHOD_ABSTRACT:
        return method_enter_abstract;
    case METHOD_JNI:
    case METHOD_BUILTIN:
        return native_frame_enter;
    case METHOD_DOWNCALL:
        return downcall_enter;
    default:
        return method_enter_handle_primitive;
    }
}

void method_initialize(Method *method, Class *holder, const Symbol *name, const Symbol *descriptor,
                       uint16_t access_flags, MethodKind kind) {
    DescriptorIterator each = descriptor_iterate(descriptor->text);
    uint32_t slots = !(access_flags & ACC_STATIC);
    while (descriptor_next(&each)) {
        slots += basic_types[each.type].slots;
    }
    *method = (Method){
        .holder = holder,
        .name = name,
        .descriptor = descriptor,
        .access_flags = access_flags,
        .kind = kind,
        .dispatch_index = METHOD_NO_INDEX,
        .argument_slots = (uint16_t)slots,
        .return_type = each.type,
        .compiled_entry = compiler_hooks != NULL ? compiler_hooks->call_stub : NULL,
    };
    atomic_init(&method->entry, method_default_entry(method));
}

void class_build_methods(Class *class) {
    class->method_count = class->file->method_count;
    class->methods = ARENA_NEW(&class->arena, Method, class->method_count);
    for (uint32_t i = 0; i < class->method_count; i++) {
        const MethodInfo *info = &class->file->methods[i];
        MethodKind kind = info->code != NULL                ? METHOD_BYTECODE
                          : info->access_flags & ACC_NATIVE ? METHOD_JNI
                                                            : METHOD_ABSTRACT;
        method_initialize(&class->methods[i], class, info->name, info->descriptor, info->access_flags, kind);
        class->methods[i].info = info;
    }
}

void method_bind_builtin(Method *method, Builtin builtin) {
    method->native = (void *)builtin;
    method->kind = METHOD_BUILTIN;
    method->entry = method_default_entry(method);
}

MethodBody *method_body_create(Method *method, Class *pool, const Code *code) {
    MethodBody *body = ARENA_NEW(&pool->arena, MethodBody, 1);
    body->code = code;
    body->profile = ARENA_NEW(&pool->arena, uint32_t, code->length);
    body->quickened = arena_copy(&pool->arena, code->bytes, code->length);
    body->resolved = pool->resolved;
    body->countdown = compiler_hooks != NULL ? compiler_hooks->first_countdown : INT32_MAX;
    body->max_locals = code->max_locals;
    body->max_stack = code->max_stack;
    body->pool = pool;
    body->method = method;
    return body;
}

void method_use_code(Method *method, const Code *code) {
    lock_take(&class_lock, LOCK_CLASSES);
    if (method->body == NULL) {
        atomic_store_explicit(&method->body, method_body_create(method, method->holder, code), memory_order_release);
    }
    pthread_mutex_unlock(&class_lock);
}

MethodBody *method_body(Method *method) {
    if (UNLIKELY(atomic_load_explicit(&method->body, memory_order_acquire) == NULL)) {
        method_use_code(method, method->info->code);
    }
    return method->body;
}

const ReferenceMaps *method_reference_maps(MethodBody *body) {
    if (body->reference_maps == NULL) {
        ReferenceMaps *maps = reference_maps_compute(body->pool->file, body->method->info, body->code);
        ReferenceMaps *earlier = NULL;
        if (!atomic_compare_exchange_strong(&body->reference_maps, &earlier, maps)) {
            free(maps);
        }
    }
    return body->reference_maps;
}

void method_release(Method *method) {
    if (method->kind == METHOD_JNI) {
        free(method->native);
    }
    if (method->body != NULL) {
        free(method->body->reference_maps);
        free(method->body->call_sites);
    }
}

int method_line_number(const Method *method, uint32_t bci) {
    if (method->info == NULL || method->info->code == NULL) {
        return method->access_flags & ACC_NATIVE ? -2 : -1;
    }
    const MethodBody *body = method->body;
    const Code *code = body != NULL ? body->code : method->info->code;
    if (bci >= code->length) { /* the class has been redefined since */
        return bci >= METHOD_LINE_BASE ? (int)(bci - METHOD_LINE_BASE) : -1;
    }
    return code_line_number(code, bci);
}

char *method_external_name(const Method *method) {
    return descriptor_render_method(method->holder->name->text, method->name->text, method->descriptor->text);
}

int32_t method_find_handler(Thread *thread, Method *method, uint32_t bci) {
    const Code *code = method_body(method)->code;
    Class *pool = method->body->pool;
    method->body->has_seen_exception = true;
    for (const ExceptionHandler *handler = code->handlers; handler != code->handlers + code->handler_count; handler++) {
        if (bci < handler->start || bci >= handler->end) {
            continue;
        }
        if (handler->catch_type == 0) {
            return (int32_t)handler->handler;
        }
        Class *caught = peek_class(pool, handler->catch_type);
        if (caught == NULL) {
            HANDLE_SCOPE(thread);
            Handle exception = handle_new(thread, exception_take(thread));
            if ((caught = resolve_class(thread, pool, handler->catch_type)) == NULL) {
                continue; /* the later handlers see the LinkageError */
            }
            thread->exception = handle_get(exception);
        }
        if (class_is_subtype(class_of(thread->exception), caught)) {
            return (int32_t)handler->handler;
        }
    }
    return -1;
}
