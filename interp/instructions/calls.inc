/* Calls, returns and exceptions. Part of the loop in interp/loop.inc. */

/* Takes the callee from the instruction's constant, and leaves sp at its first argument. */
#define BEGIN_CALL(length)               \
    uint32_t *cells = PROFILE_CELLS();   \
    cells[PROFILE_COUNT]++;              \
    callee = RESOLVED(CONSTANT_INDEX()); \
    sp -= callee->argument_slots;        \
    frame->call_length = (length);       \
    SAVE()

INSTRUCTION(CALL_STATIC) {
    BEGIN_CALL(3);
    goto call;
}

/* Object's constructor, which has work only for an object with a finalizer. */
INSTRUCTION(CONSTRUCT) {
    if (UNLIKELY(gc_ref_is_null(sp[-1].ref) || (class_of(sp[-1].ref)->flags & CLASS_HAS_FINALIZER))) {
        goto do_CALL_DIRECT;
    }
    PROFILE_CELLS()[PROFILE_COUNT]++;
    sp--;
    NEXT(3);
}

INSTRUCTION(CALL_DIRECT) {
    BEGIN_CALL(3);
    CHECK_NOT_NULL(sp->ref);
    goto call;
}

INSTRUCTION(CALL_VIRTUAL) {
    BEGIN_CALL(3);
    CHECK_NOT_NULL(sp->ref);
    Class *receiver = class_of(sp->ref);
    profile_class(cells, receiver);
    callee = atomic_load_explicit(&receiver->dispatch[callee->dispatch_index], memory_order_relaxed);
    goto call;
}

INSTRUCTION(CALL_INTERFACE) {
    BEGIN_CALL(5);
    CHECK_NOT_NULL(sp->ref);
    Class *receiver = class_of(sp->ref);
    profile_class(cells, receiver);
    /* The verifier takes any reference for any interface, so the check is made here. */
    Class *required = (Class *)(uintptr_t)cells[PROFILE_REQUIRED_INTERFACE];
    if (UNLIKELY(class_find_secondary(receiver, required) == NULL)) {
        THROW(throw_not_implementing(thread, receiver, required));
    }
    Method *selected = method_try_select(callee, receiver);
    if ((callee = LIKELY(selected != NULL) ? selected : method_select(thread, callee, receiver)) == NULL) {
        goto unwind;
    }
    goto call;
}

INSTRUCTION(INVOKEVIRTUAL)
INSTRUCTION(INVOKESPECIAL) INSTRUCTION(INVOKESTATIC) INSTRUCTION(INVOKEINTERFACE) INSTRUCTION(INVOKEDYNAMIC) {
    SAVE();
    if ((callee = interpret_call(thread, frame)) == NULL) {
        goto unwind;
    }
    sp = frame->sp;
    goto call;
}

/* Calls `callee` with the arguments from sp on. `frame` is saved, or is null if the call comes from C. */
call : {
    /* A call from C is interpreted whatever the entry says by now: its caller has chosen. */
    MethodEntry entry = frame == NULL ? interpreter_enter : atomic_load_explicit(&callee->entry, memory_order_acquire);
    MethodBody *body = atomic_load_explicit(&callee->body, memory_order_acquire);
    if (entry == interpreter_enter && UNLIKELY(body == NULL || body->countdown <= 1)) {
        entry = interpreter_prepare_call(thread, callee, sp);
        body = callee->body;
    }
    if (entry != interpreter_enter && !(IS_TRACEABLE && thread->is_traced && callee->kind == METHOD_BYTECODE)) {
        if (UNLIKELY(method_is_handle_primitive(callee))) {
            if ((callee = method_handle_target(thread, callee, sp)) == NULL) {
                goto unwind;
            }
            goto call;
        }
        result_slots = basic_types[callee->return_type].slots;
        result = entry(thread, callee, sp);
        goto returned;
    }
    if (UNLIKELY(frame_end(sp, body) > thread->interpreter_end) &&
        !interpreter_extend_stack(thread, frame_end(sp, body))) {
        throw_stack_overflow(thread);
        result = SLOT_VOID;
        result_slots = 0;
        goto returned;
    }
    body->countdown--;
    body->invocations++;
    locals = sp;
    frame = frame_push(activation, frame, callee, body, locals);
    pc = body->quickened;
    sp = frame->operands;
    if (UNLIKELY((callee->access_flags & ACC_SYNCHRONIZED) || safepoint_is_requested(thread) ||
                 (IS_TRACEABLE && thread->is_traced))) {
        SAVE();
        if ((callee->access_flags & ACC_SYNCHRONIZED) && !interpreter_lock_frame(thread, frame)) {
            goto leave_slowly;
        }
        safepoint_poll(thread);
        if (UNLIKELY(thread->is_traced)) {
            event_method_entered(thread);
            if (event_may_throw(thread)) {
                goto unwind;
            }
        }
    }
    DISPATCH();
}

#define RETURN(name, slots, value)                    \
    INSTRUCTION(name) {                               \
        result = (value);                             \
        result_slots = (slots);                       \
        if (UNLIKELY(frame->flags != 0)) {            \
            SAVE();                                   \
            goto leave_slowly;                        \
        }                                             \
        activation->youngest = frame = frame->caller; \
        *locals = result;                             \
        sp = locals + (slots);                        \
        locals = frame->locals;                       \
        pc = frame->pc;                               \
        NEXT(frame->call_length);                     \
    }

RETURN(IRETURN, 1, slot_int(java_narrow(frame->method->return_type, sp[-1].i)))
RETURN(LRETURN, 2, sp[-2])
RETURN(FRETURN, 1, sp[-1])
RETURN(DRETURN, 2, sp[-2])
RETURN(ARETURN, 1, sp[-1])
RETURN(RETURN, 0, SLOT_VOID)

INSTRUCTION(ATHROW) {
    CHECK_NOT_NULL(sp[-1].ref);
    THROW(thread->exception = sp[-1].ref);
}

/* An exception is pending, and `frame` has saved its pc. */
unwind : {
    frame->sp = frame->operands;
    if (UNLIKELY(thread->is_traced || (IS_TRACEABLE && inspect_reports_exceptions))) {
        event_exception(thread);
    }
    int32_t handler = method_find_handler(thread, frame->method, frame_bci(frame));
    if (handler >= 0) {
        locals = frame->locals;
        sp = frame->operands;
        *sp++ = slot_ref(exception_take(thread));
        pc = frame->body->quickened + handler;
        /* A handler can loop with no branch. */
        SAVE();
        if (IS_TRACEABLE && inspect_reports_exceptions) {
            event_exception_caught(thread);
        }
        safepoint_poll(thread);
        DISPATCH();
    }
    if (IS_TRACEABLE && thread->is_traced) {
        event_frame_unwound(thread);
    }
    result = SLOT_VOID;
    result_slots = 0;
}

/* Leaves `frame`, with a result or a pending exception. */
leave_slowly : if (frame->flags & FRAME_HOLDS_LOCK) {
    monitor_exit(thread, frame->locked);
}
if (frame->flags & FRAME_GUARDS_CALLER) {
    watermark_reached(thread);
}
activation->youngest = frame = frame->caller;

/* The callee is gone. `frame` is its caller, or null if that is C. */
returned : if (frame == NULL) {
    return result;
}
if (UNLIKELY(thread_has_exception(thread))) {
    goto unwind;
}
LOAD();
*sp = result;
sp += result_slots;
NEXT(frame->call_length);
