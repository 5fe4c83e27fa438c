/* The interpreter loop: one label for each instruction, and a computed goto at the end of each.
 * The including file defines LOOP_NAME, IS_TRACEABLE, and BARRIERS for the _as functions of gc/access.h. */
#include "gc/gc.h"
#include "interp/loop.h"
#include "interp/quick.h"
#include "interp/slow.h"
#include "vm/arithmetic.h"
#include "vm/events.h"
#include "vm/exception.h"
#include "vm/frame/watermark.h"
#include "vm/link/resolution.h"
#include "vm/monitor/monitor.h"
#include "vm/object/array.h"
#include "vm/thread/safepoint.h"

#include <math.h>
#include <string.h>

#define INSTRUCTION(name) do_##name:
/* Acquire order: a quickened opcode comes with its operands. */
#define EXECUTE() goto *labels[__atomic_load_n(pc, __ATOMIC_ACQUIRE)]
#if IS_TRACEABLE
#define DISPATCH() goto trace
#else
#define DISPATCH() EXECUTE()
#endif
#define NEXT(length)    \
    do {                \
        pc += (length); \
        DISPATCH();     \
    } while (0)

#define SAVE() (frame->pc = pc, frame->sp = sp)
#define LOAD() (pc = frame->pc, sp = frame->sp, locals = frame->locals)
#define THROW(call)  \
    do {             \
        SAVE();      \
        call;        \
        goto unwind; \
    } while (0)
#define CHECK_NOT_NULL(object)                  \
    do {                                        \
        if (UNLIKELY(gc_ref_is_null(object))) { \
            goto null_pointer;                  \
        }                                       \
    } while (0)
/* Lets one of interp/slow.h's functions execute the instruction. */
#define DELEGATE(function, length)      \
    do {                                \
        SAVE();                         \
        if (!function(thread, frame)) { \
            goto unwind;                \
        }                               \
        sp = frame->sp;                 \
        NEXT(length);                   \
    } while (0)

#define PROFILE_CELLS() (frame->body->profile + (pc - frame->body->quickened))
#define CONSTANT_INDEX() read_u2(pc + 1)
#define RESOLVED(index) atomic_load_explicit(&frame->body->resolved[index], memory_order_acquire)

Slot LOOP_NAME(Thread *thread, InterpreterActivation *activation, Method *callee) {
    static const void *const labels[] = {
#define X(name, ...) &&do_##name,
        OPCODES(X) QUICK_OPCODES(X)
#undef X
    };
    InterpreterFrame *frame = activation->youngest;
    const uint8_t *pc = NULL;
    Slot *sp = activation->base;
    Slot *locals = NULL;
    Slot result = SLOT_VOID;   /* of the method that is leaving */
    uint32_t result_slots = 0; /* likewise */
    int32_t offset;            /* of the branch that is taken */

    if (callee != NULL) {
        goto call;
    }
    LOAD();
    if (thread_has_exception(thread)) {
        goto unwind;
    }
#if IS_TRACEABLE
trace:
    if (UNLIKELY(thread->is_traced || frame->method->inspection != 0)) {
        SAVE();
        if (!event_instruction(thread)) {
            goto unwind;
        }
    }
#endif
    EXECUTE();

#include "interp/instructions/arithmetic.inc"
#include "interp/instructions/branches.inc"
#include "interp/instructions/calls.inc"
#include "interp/instructions/objects.inc"
#include "interp/instructions/operands.inc"
}
