/* Resolution of symbolic references (JVMS 5.4.3).
 * Invariant: a reference resolves once; every thread gets that result, or that LinkageError, from then on.
 *
 * With an index, `from` is a pool: see MethodBody. resolve_ functions may load classes and run Java, but initialise no
 * class that they return. peek_ functions give what is known already, or null or false; any thread may call them, and
 * they are no safepoints. */
#pragma once

#include "vm/class/method.h"

Class *resolve_class(Thread *thread, Class *from, uint16_t index);
/* Also answers when the loader knows the class and access is plainly allowed. */
Class *peek_class(Class *from, uint16_t index);

/* For the field instruction at `bci`, with all of its checks. */
Field *resolve_field(Thread *thread, Method *method, uint32_t bci);
Field *peek_field(Method *method, uint32_t bci);

/* For ldc of anything but a number, and for bootstrap arguments: the root that holds the value, which may be null. A
 * dynamic constant of primitive type is boxed. A class constant gives its mirror's root. */
GcSlot *resolve_constant(Thread *thread, Class *from, uint16_t index);
GcSlot *peek_constant(Class *from, uint16_t index);

/* What a call instruction does. invokedynamic and signature-polymorphic calls become direct calls of a static adapter.
 */
typedef struct {
    Method *method;
    bool dispatches;      /* on the receiver's class, through method_select; else `method` itself runs */
    bool checks_receiver; /* the first argument must not be null */
    /* Null, or an interface that the receiver must implement, or else IncompatibleClassChangeError is thrown. */
    Class *required_interface;
    GcSlot *appendix; /* null, or the root of one more argument to pass last */
} CallTarget;

/* For the call instruction at `bci`, with all of its checks. */
bool resolve_call(Thread *thread, Method *method, uint32_t bci, CallTarget *target);
bool peek_call(Method *method, uint32_t bci, CallTarget *target);

/* By name, for method handles and JNI. With a `from`, access is checked and loader constraints are imposed. A
 * signature-polymorphic name gives its primitive, or for invoke and the like the declared native method. */
Field *resolve_field_by_name(Thread *thread, Class *from, Class *named, const Symbol *name, const Symbol *descriptor);
Method *resolve_method_by_name(Thread *thread, Class *from, Class *named, const Symbol *name, const Symbol *descriptor);
