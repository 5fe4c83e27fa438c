/* Inlines the subroutines of old class files, so that nothing after the verifier meets jsr or ret. */
#pragma once

#include "classfile/class_file.h"

enum { MAX_INLINED_CODE_LENGTH = 1 << 20, MAX_SUBROUTINE_DEPTH = 64 };

/* `code` itself if it has no jsr or ret. Otherwise a copy in which jsr pushes null and jumps to a private copy of the
 * subroutine, and ret jumps back. The copy may be longer than 64 KB and uses goto_w. Null, with `error` filled in, if
 * a subroutine is recursive or the copy would be too long. */
const Code *code_without_subroutines(Arena *arena, const Code *code, ClassFileError *error);
