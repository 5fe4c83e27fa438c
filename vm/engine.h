/* Where the VM, the interpreter and the compiler meet. The two engines know each other only through this. */
#pragma once

#include "vm/class/method.h"
#include "vm/frame/frame.h"

/* The interpreter implements these. */

/* The MethodEntry of interpreted methods, for the barrier model in use. */
MethodEntry interpreter_entry(void);

/* One frame of a deoptimised method. A slot that is dead holds zero. */
typedef struct {
    Method *method;
    uint32_t bci;
    uint32_t stack_depth; /* in a frame that is in a call: without the arguments */
    const Slot *locals;   /* max_locals of them */
    const Slot *stack;
    GcRef locked; /* what a synchronized method must unlock when it leaves, or null */
} ResumedFrame;

typedef enum {
    RESUME_AT,    /* execute the instruction at bci */
    RESUME_AFTER, /* it is done, and its result is on the stack: go on with the next */
    RESUME_THROW, /* it threw the pending exception */
} ResumeMode;

/* Continues frames[0], which is in a call of frames[1], and so on; `mode` applies to the last. Returns what frames[0]
 * returns. The frames are copied before the first safepoint, and then `storage` is passed to free(). */
Slot interpreter_resume(Thread *thread, const ResumedFrame *frames, uint32_t count, ResumeMode mode, void *storage);

/* The compiler provides these. */

/* Continues a method from a loop header with an empty operand stack, and returns its result. It reads `locals` before
 * its first safepoint. The interpreter's frame stays, unseen, and unlocks a synchronized method afterwards. */
typedef Slot (*LoopEntry)(Thread *thread, Method *method, Slot *locals);

typedef struct {
    Slot value;
    BasicType type;
} TypedSlot;

typedef struct {
    void *call_stub;         /* takes a call from compiled code to method->entry */
    int32_t first_countdown; /* of each MethodBody */
    /* The countdown ran out, and these set it again. Both may reach a safepoint, and throw nothing. After
     * method_is_hot the interpreter looks at method->entry again, and passes the current call on if it has changed. */
    void (*method_is_hot)(Thread *thread, Method *method);
    LoopEntry (*loop_is_hot)(Thread *thread, Method *method, uint32_t bci);
    /* A new class has changed is_overridden, has_subclasses or implementor somewhere, and has no instance yet. Code
     * that relied on the old facts must not run once this returns. May reach a safepoint. */
    void (*hierarchy_changed)(Thread *thread, Class *new_class);
    /* Likewise, once the class has CLASS_FINALS_EXPOSED. */
    void (*finals_exposed)(Thread *thread, Class *class);
    /* From gc_host_unlink_dead: code that mentions a class of a dead group must not be entered again. */
    void (*groups_died)(void);
    /* Just before a class is freed, from any thread. */
    void (*release_class)(Class *class);
    /* From gc_host_barriers_are_idle. They are idle at the start. */
    void (*barriers_are_idle)(bool are_idle);
    /* From gc_host_roots_may_move. */
    void (*roots_may_move)(bool may_move);
    /* A fault in compiled code, with the signal's ucontext_t. True if the thread can go on. */
    bool (*handle_fault)(Thread *thread, void *address, void *context);
    /* For frames that were frozen as they are: see vm/continuation/frozen.h. The first runs the next few, passing the
     * youngest its callee's result or the pending exception. The second is as ActivationKind.describe. */
    TypedSlot (*thaw)(Thawer *thawer, TypedSlot result);
    bool (*describe_frozen)(const void *code, uint64_t place, uint32_t depth, JavaFrame *frame);
    /* For crash reports: the method whose code holds `pc`, or null. */
    Method *(*method_at)(const void *pc);
} CompilerHooks;

/* Null under -Xint. Set before the first class is loaded. */
extern const CompilerHooks *compiler_hooks;
