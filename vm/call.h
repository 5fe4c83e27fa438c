/* Calling Java from C. No exception may be pending. A reference result is raw: put it in a handle to keep it. */
#pragma once

#include "vm/class/method.h"
#include "vm/thread/thread.h"

/* As call_method, for a caller that has nothing left to do afterwards. A continuation that yields may drop its frame.
 */
static inline Slot call_on_behalf(Thread *thread, Method *method, Slot *arguments) {
    MethodEntry entry = UNLIKELY(thread->is_traced) ? method_default_entry(method)
                                                    : atomic_load_explicit(&method->entry, memory_order_acquire);
    return entry(thread, method, arguments);
}

/* Runs exactly this method, whose class is initialised. `arguments` are as for MethodEntry. */
static inline Slot call_method(Thread *thread, Method *method, Slot *arguments) {
    thread->calls_from_c++;
    Slot result = call_on_behalf(thread, method, arguments);
    thread->calls_from_c--;
    return result;
}

/* Arguments follow the descriptor, after any receiver: a Handle for a reference, else int, int64_t or double. A static
 * method's class is initialised first; an instance method is selected by its receiver. */
Slot call_java(Thread *thread, Method *method, ...);
/* The same, looking the method up in `class`. */
Slot call_named(Thread *thread, Class *class, const char *name, const char *descriptor, ...);
/* Makes an instance and runs the constructor with this descriptor. */
GcRef call_constructor(Thread *thread, Class *class, const char *descriptor, ...);
