/* Frames as agents see them: hidden ones too, and the old code of a redefined class as an obsolete method. */
#pragma once

#include "inspect/jvmti/environment.h"
#include "vm/frame/frame.h"

uint32_t frames_count(Thread *target);
/* A location counts in the class file's code, in which subroutines are not inlined. */
jlocation frames_location(JavaFrame frame);
/* It stays valid, even for an obsolete method. */
jmethodID frames_method_id(Method *method);
