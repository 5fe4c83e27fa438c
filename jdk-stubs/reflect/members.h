/* The objects of core reflection, and the VM's members behind them. */
#pragma once

#include "vm/class/method.h"

/* A Method, or a Constructor for <init>. */
GcRef reflect_new_executable(Thread *thread, Method *method);
GcRef reflect_new_field(Thread *thread, Field *field);

/* Not safepoints. */
Method *reflect_method_of(Thread *thread, GcRef executable);
Field *reflect_field_of(Thread *thread, GcRef field);

/* Whether no one may change the field, not even by reflection. */
bool reflect_is_trusted_final(const Field *field);

enum {
    REFLECT_FIELD_MODIFIERS = ACC_PUBLIC | ACC_PRIVATE | ACC_PROTECTED | ACC_STATIC | ACC_FINAL | ACC_VOLATILE |
                              ACC_TRANSIENT | ACC_SYNTHETIC | ACC_ENUM,
    REFLECT_METHOD_MODIFIERS = ACC_PUBLIC | ACC_PRIVATE | ACC_PROTECTED | ACC_STATIC | ACC_FINAL | ACC_SYNCHRONIZED |
                               ACC_BRIDGE | ACC_VARARGS | ACC_NATIVE | ACC_ABSTRACT | ACC_STRICT | ACC_SYNTHETIC,
};
