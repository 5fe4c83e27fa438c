/* Explains a NullPointerException as HotSpot does: Cannot invoke "a.B.run()" because "this.next" is null. */
#pragma once

#include "classfile/class_file.h"

/* The message, in modified UTF-8, for a null met by the instruction at `bci`; free() it. Null if that instruction meets
 * no null, as when the program constructed the exception itself. `code` is verified and free of subroutines. */
char *null_message_describe(const ClassFile *file, const MethodInfo *method, const Code *code, uint32_t bci);
