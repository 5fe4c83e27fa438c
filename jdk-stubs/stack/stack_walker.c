/* StackWalker. The library asks for frames in batches, from inside a call that keeps the walk on the C stack. */
#include "jdk-stubs/stack/stack_walker.h"

#include "jdk-stubs/entry.h"
#include "jdk-stubs/stack/backtrace.h"

enum { WALK_WANTS_LOCALS = 0x100 };

static void advance(Walker *walker) {
    walker->has_frame = stack_walk_next(&walker->walk);
}

static bool belongs_to_walker(const Method *method) {
    return method->holder == jdk_classes[JDK_STACK_WALKER] || jdk_is_subtype(method->holder, JDK_ABSTRACT_WALKER);
}

bool walker_begin(Thread *thread, Walker *walker, int64_t mode, int32_t skip) {
    if (mode & WALK_WANTS_LOCALS) {
        throw_new(thread, "java/lang/UnsupportedOperationException",
                  "shenvm does not support LiveStackFrame (JVM_CallStackWalk)");
        return false;
    }
    walker->walk = stack_walk(thread);
    do {
        advance(walker);
    } while (walker->has_frame && belongs_to_walker(walker->walk.frame.method));
    for (int32_t skipped = 0; skipped < skip && walker->has_frame; skipped++) {
        advance(walker);
    }
    return true;
}

bool walker_take(Walker *walker, bool shows_hidden, JavaFrame *frame) {
    while (walker->has_frame && !shows_hidden && backtrace_hides(walker->walk.frame.method)) {
        advance(walker);
    }
    if (!walker->has_frame) {
        return false;
    }
    *frame = walker->walk.frame;
    advance(walker);
    return true;
}
