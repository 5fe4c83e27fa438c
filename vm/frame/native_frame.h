/* Frames that hold nothing but a method's arguments, whose descriptor says which are references. */
#pragma once

#include "vm/frame/frame.h"

typedef struct {
    Activation activation;
    Method *method;
    Slot *arguments;
    bool is_visible; /* in stack traces */
} NativeFrame;

extern const ActivationKind native_frame_kind;

/* The MethodEntry of JNI methods and builtins. */
Slot native_frame_enter(Thread *thread, Method *method, Slot *arguments);

/* Keeps the arguments of a call that has not begun in roots, until activation_pop. */
static inline void native_frame_hold_arguments(Thread *thread, NativeFrame *frame, Method *method, Slot *arguments) {
    *frame = (NativeFrame){.method = method, .arguments = arguments};
    activation_push(thread, &frame->activation, &native_frame_kind);
}
