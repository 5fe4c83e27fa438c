/* Calls from Java to JNI functions. */
#pragma once

#include "vm/class/method.h"
#include "vm/frame/native_frame.h"
#include "vm/jni/reference.h"

/* The JNI function table, for Thread.jni_functions. */
const void *jni_function_table(void);

/* Finds the method's function if need be, and calls it in the safe state. The caller has made the frame and a handle
 * scope, holds any monitor, and has put `arguments` in roots. */
Slot jni_call_native(Thread *thread, Method *method, Slot *arguments);

/* What a stub of the compiler keeps on the stack while it calls a JNI function itself. Method.native, if it is not
 * null, starts with the function's address or null. */
typedef struct {
    NativeFrame frame;
    JniFrame outer;
    GcRef *handles; /* where the call's local references start */
} DirectCall;

/* Does all that follows such a call, and gives the Java result. */
Slot jni_end_direct_call(Thread *thread, DirectCall *call, Slot result);

/* Makes calls of a native method go to `function`; with null, the next call looks for one by name. No safepoint. */
void jni_bind_native(Method *method, void *function);
/* Looks for the function that the JNI's naming rules give a method. Fails with UnsatisfiedLinkError. */
void *jni_find_by_name(Thread *thread, Method *method);

/* AllocObject: as `new`, but for any class, and with the checked exceptions of reflection. */
GcRef jni_instantiate(Thread *thread, Class *class);
