/* The events of running code. The interpreter calls in with its youngest frame saved. A callback may redefine the
 * frame's class, which changes frame->method and nothing else. */
#include "classfile/code/bytecode.h"
#include "inspect/debug/breakpoints.h"
#include "inspect/debug/frames.h"
#include "inspect/jvmti/post.h"
#include "interp/frame.h"
#include "vm/events.h"
#include "vm/link/resolve.h"

static InterpreterFrame *own_frame(Thread *thread) {
    return thread->interpreter_activation->youngest;
}

static jlocation location_of(const InterpreterFrame *frame) {
    return frames_location((JavaFrame){frame->method, frame_bci(frame)});
}

/* The operand on top, of which a long or a double takes two slots. */
static jvalue top_value(Thread *thread, const InterpreterFrame *frame, BasicType type) {
    if (type == TYPE_VOID) {
        return (jvalue){.j = 0};
    }
    Slot value = frame->sp[-basic_types[type].slots];
    return type == TYPE_REFERENCE ? (jvalue){.l = jni_new_local(thread, value.ref)} : (jvalue){.j = value.j};
}

/* Counting the frames takes a walk, so the body is compared first. */
static bool is_own_frame(Thread *thread, FrameName name) {
    return name.body == own_frame(thread)->body && name.height == frames_count(thread);
}

static void finish_writes(Thread *thread, bool applies) {
    InspectedThread *state = thread->inspection;
    if (state == NULL || !thread->is_traced) {
        return;
    }
    pthread_mutex_lock(&jvmti_lock);
    uint32_t kept = 0;
    VECTOR_EACH (write, &state->writes) {
        if (!is_own_frame(thread, write->frame)) {
            state->writes.items[kept++] = *write;
            continue;
        }
        bool is_reference = write->type == TYPE_REFERENCE;
        if (applies) {
            own_frame(thread)->locals[write->slot] =
                is_reference ? slot_ref(jni_resolve(thread, write->value.l)) : slot_long(write->value.j);
        }
        jni_delete_global(thread, is_reference ? write->value.l : NULL);
    }
    state->writes.count = kept;
    inspected_unlock(thread, state);
}

/* Null when none is left for the frame. */
static Environment *take_frame_pop(Thread *thread) {
    InspectedThread *state = thread->inspection;
    if (state == NULL) {
        return NULL;
    }
    Environment *environment = NULL;
    pthread_mutex_lock(&jvmti_lock);
    for (uint32_t index = 0; environment == NULL && index < state->pops.count; index++) {
        if (is_own_frame(thread, state->pops.items[index].frame)) {
            environment = state->pops.items[index].environment;
            state->pops.items[index] = VECTOR_POP(&state->pops);
        }
    }
    inspected_unlock(thread, state);
    return environment;
}

static void report_exit(Thread *thread, bool has_thrown) {
    POST_SCOPE(thread);
    const InterpreterFrame *frame = own_frame(thread);
    if (jvmti_wants(EVENT(METHOD_EXIT))) {
        jmethodID method = frames_method_id(frame->method);
        jvalue result = top_value(thread, frame, has_thrown ? TYPE_VOID : frame->method->return_type);
        POST(thread, METHOD_EXIT, MethodExit, scope.self, method, has_thrown, result)
    }
    for (Environment *environment; (environment = take_frame_pop(thread)) != NULL;) {
        jmethodID method = frames_method_id(frame->method);
        POST_TO(environment, thread, FRAME_POP, FramePop, jni_env(thread), scope.self, method, has_thrown);
    }
    finish_writes(thread, false);
}

static void report_field(Thread *thread, const InterpreterFrame *frame, bool stores) {
    POST_SCOPE(thread);
    Field *field = resolve_field(thread, frame->method, frame_bci(frame));
    if (field == NULL) {
        return; /* the instruction will fail in the same way */
    }
    bool is_static = field->access_flags & ACC_STATIC;
    jclass class = jni_new_class_local(thread, field->holder);
    jobject object =
        is_static ? NULL : jni_new_local(thread, frame->sp[-1 - (stores ? basic_types[field->type].slots : 0)].ref);
    jvalue value = top_value(thread, frame, stores ? field->type : TYPE_VOID);
    jmethodID method = frames_method_id(frame->method);
    jlocation location = location_of(frame);
    if (class == NULL || (!is_static && object == NULL)) {
        return;
    }
    EACH_ENVIRONMENT(environment) {
        if (stores && breakpoints_has(environment, JVMTI_EVENT_FIELD_MODIFICATION, field, 0)) {
            POST_TO(environment, thread, FIELD_MODIFICATION, FieldModification, jni_env(thread), scope.self, method,
                    location, class, object, (jfieldID)field, basic_types[field->type].letter, value);
        } else if (!stores && breakpoints_has(environment, JVMTI_EVENT_FIELD_ACCESS, field, 0)) {
            POST_TO(environment, thread, FIELD_ACCESS, FieldAccess, jni_env(thread), scope.self, method, location,
                    class, object, (jfieldID)field);
        }
    }
}

static void report_location(Thread *thread, const InterpreterFrame *frame) {
    jlocation location = location_of(frame);
    EACH_ENVIRONMENT(environment) {
        if (thread->is_traced && inspected_wants(thread, environment, EVENT(SINGLE_STEP))) {
            POST_SCOPE(thread);
            jmethodID method = frames_method_id(frame->method);
            POST_TO(environment, thread, SINGLE_STEP, SingleStep, jni_env(thread), scope.self, method, location);
        }
        if ((frame->method->inspection & METHOD_HAS_BREAKPOINT) &&
            breakpoints_has(environment, JVMTI_EVENT_BREAKPOINT, frame->method, location)) {
            POST_SCOPE(thread);
            jmethodID method = frames_method_id(frame->method);
            POST_TO(environment, thread, BREAKPOINT, Breakpoint, jni_env(thread), scope.self, method, location);
        }
    }
}

bool event_instruction(Thread *thread) {
    const InterpreterFrame *frame = own_frame(thread);
    Opcode opcode = frame->body->code->bytes[frame_bci(frame)];
    report_location(thread, frame);
    if (opcode >= OP_GETSTATIC && opcode <= OP_PUTFIELD && (frame->method->inspection & METHOD_USES_WATCHED_FIELD)) {
        report_field(thread, frame, opcode == OP_PUTSTATIC || opcode == OP_PUTFIELD);
    }
    finish_writes(thread, true);
    if (event_may_throw(thread)) {
        return false;
    }
    if (opcode >= OP_IRETURN && opcode <= OP_RETURN && thread->is_traced) {
        report_exit(thread, false);
    }
    return true;
}

void event_method_entered(Thread *thread) {
    if (jvmti_wants(EVENT(METHOD_ENTRY))) {
        POST_SCOPE(thread);
        jmethodID method = frames_method_id(own_frame(thread)->method);
        POST(thread, METHOD_ENTRY, MethodEntry, scope.self, method)
    }
}

/* A null method if no Java frame will catch it. */
static JavaFrame find_catcher(Thread *thread, Handle exception) {
    for (StackWalk walk = stack_walk(thread); stack_walk_next(&walk);) {
        JavaFrame frame = walk.exact;
        const MethodBody *body = frame.method->body;
        thread->exception = handle_get(exception);
        int32_t handler =
            frame.method->kind == METHOD_BYTECODE ? method_find_handler(thread, frame.method, frame.bci) : -1;
        exception_take(thread);
        if (handler >= 0) {
            return (JavaFrame){body->method, (uint32_t)handler};
        }
    }
    return (JavaFrame){0};
}

/* Replaces the exception that the thread is known to be unwinding for. Returns whether that was another. */
static bool note_unwinding(Thread *thread, GcRef exception) {
    InspectedThread *state;
    if (inspected_lock(thread, NULL, &state) != JVMTI_ERROR_NONE) {
        return false;
    }
    bool differs = !jni_is_same(thread, state->unwinding, (jobject)&exception);
    if (differs) {
        jni_delete_global(thread, state->unwinding);
        state->unwinding = jni_new_weak(thread, exception);
    }
    inspected_unlock(thread, state);
    return differs;
}

void event_exception(Thread *thread) {
    event_may_throw(thread);
    if (!inspect_reports_exceptions || !note_unwinding(thread, thread->exception) || !jvmti_wants(EVENT(EXCEPTION))) {
        return;
    }
    POST_SCOPE(thread);
    JavaFrame catcher = find_catcher(thread, scope.exception);
    jmethodID catch_method = catcher.method != NULL ? frames_method_id(catcher.method) : NULL;
    jlocation catch_location = catcher.method != NULL ? frames_location(catcher) : 0;
    jmethodID method = frames_method_id(own_frame(thread)->method);
    jlocation location = location_of(own_frame(thread));
    jobject exception = jni_new_local(thread, handle_get(scope.exception));
    POST(thread, EXCEPTION, Exception, scope.self, method, location, exception, catch_method, catch_location)
    note_unwinding(thread, handle_get(scope.exception)); /* Java code that the agent ran may have thrown others */
}

void event_exception_caught(Thread *thread) {
    const InterpreterFrame *frame = own_frame(thread);
    note_unwinding(thread, GC_NULL);
    if (jvmti_wants(EVENT(EXCEPTION_CATCH))) {
        POST_SCOPE(thread);
        jmethodID method = frames_method_id(frame->method);
        jlocation location = location_of(frame);
        jobject exception = top_value(thread, frame, TYPE_REFERENCE).l;
        POST(thread, EXCEPTION_CATCH, ExceptionCatch, scope.self, method, location, exception)
    }
}

void event_frame_unwound(Thread *thread) {
    report_exit(thread, true);
}
