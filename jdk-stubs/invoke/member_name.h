/* MemberName: how java.lang.invoke refers to a method or a field.
 * Invariant: a resolved one holds the mirror of its target's class, or of a subclass, and so keeps the target alive. */
#pragma once

#include "vm/class/method.h"

/* Makes the MemberName stand for exactly this method, with no dispatch. */
bool member_name_set_method(Thread *thread, Handle member, Method *method);
/* `type` is a MethodType, a Class, or a descriptor already. Not a safepoint. */
const Symbol *member_type_descriptor(Thread *thread, SymbolHolder *names, GcRef type);
