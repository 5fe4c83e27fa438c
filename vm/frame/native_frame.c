/* Calls of methods that are written in C. */
#include "vm/frame/native_frame.h"

#include "vm/exception.h"
#include "vm/jni/native_call.h"
#include "vm/library.h"
#include "vm/monitor/monitor.h"
#include "vm/thread/handle.h"

static bool first_frame(FrameCursor *cursor) {
    cursor->frame = cursor->activation;
    return true;
}

static bool next_frame(UNUSED FrameCursor *cursor) {
    return false;
}

static void visit_roots(const FrameCursor *cursor, GcRootVisitor *visitor) {
    const NativeFrame *frame = cursor->frame;
    Slot *argument = frame->arguments;
    if (!method_is_static(frame->method)) {
        visitor->visit(visitor, &argument++->ref);
    }
    for (DescriptorIterator each = descriptor_iterate(frame->method->descriptor->text); descriptor_next(&each);) {
        if (each.type == TYPE_REFERENCE) {
            visitor->visit(visitor, &argument->ref);
        }
        argument += basic_types[each.type].slots;
    }
    frame_visit_class(frame->method->holder, visitor);
}

static bool describe(const FrameCursor *cursor, uint32_t depth, JavaFrame *described) {
    const NativeFrame *frame = cursor->frame;
    *described = (JavaFrame){frame->method, 0};
    return depth == 0 && frame->is_visible;
}

const ActivationKind native_frame_kind = {first_frame, next_frame, visit_roots, describe, NULL, NULL};

static Slot run(Thread *thread, Method *method, Slot *arguments) {
    if (method->kind == METHOD_JNI && !method->lacks_builtin) {
        Builtin builtin = library_find_builtin(method);
        if (builtin != NULL) {
            method_bind_builtin(method, builtin);
        } else {
            method->lacks_builtin = true;
        }
    }
    if (method->kind == METHOD_BUILTIN) {
        return ((Builtin)method->native)(thread, arguments);
    }
    return jni_call_native(thread, method, arguments);
}

static Slot run_synchronized(Thread *thread, Method *method, Slot *arguments) {
    Handle lock =
        handle_new(thread, method_is_static(method) ? class_mirror(thread, method->holder) : arguments[0].ref);
    if (handle_is_null(lock)) {
        return SLOT_VOID;
    }
    monitor_enter(thread, handle_get(lock));
    Slot result = run(thread, method, arguments);
    monitor_exit(thread, handle_get(lock));
    return result;
}

Slot native_frame_enter(Thread *thread, Method *method, Slot *arguments) {
    if (!exception_check_stack(thread)) {
        return SLOT_VOID;
    }
    HANDLE_SCOPE(thread);
    NativeFrame frame = {.method = method, .arguments = arguments, .is_visible = true};
    activation_push(thread, &frame.activation, &native_frame_kind);
    Slot result = method->access_flags & ACC_SYNCHRONIZED ? run_synchronized(thread, method, arguments)
                                                          : run(thread, method, arguments);
    activation_pop(thread, &frame.activation);
    return result;
}
