/* Which final instance fields are the same in all copies of an object, and so need no read barrier.
 *
 * While only its constructor's thread holds an object, no old copy of it can be reached: a thread's roots are in
 * to-space after every safepoint. So a field qualifies if it is written only then. */
#pragma once

#include "vm/class/class.h"

/* Whether the class's bytecode sets its final fields only before `this` can have been stored. Any thread may ask. */
bool finals_are_set_unseen(Class *class);
/* Whether only the class's own constructors can see a final field change: nothing else writes it, and they set it
 * unseen.
 */
bool finals_are_constant(Class *class);
/* Call this before anything but bytecode may write the field. A safepoint. */
void finals_expose(Thread *thread, const Field *field);
/* The same for all fields of an object that native code may store before it calls a constructor. */
void finals_expose_all(Thread *thread, Class *class);
