/* Access control (JVMS 5.4.4). */
#pragma once

#include "vm/class/class.h"

/* Each throws IllegalAccessError if access is denied. `named` is the class that the reference names.
 * With a null thread they load nothing and throw nothing, and say yes only if that is certain. */
bool access_check_supertype(Thread *thread, Class *from, Class *super);
bool access_check_class(Thread *thread, Class *from, Class *to);
bool access_check_field(Thread *thread, Class *from, Class *named, Field *field);
bool access_check_method(Thread *thread, Class *from, Class *named, Method *method);

/* A class whose claim to a nest is false is its own host. Fails only with a VirtualMachineError. */
Class *class_nest_host(Thread *thread, Class *class);
