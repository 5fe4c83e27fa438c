/* What the compiler may know about the library: its intrinsics, and whose final fields never change. */
#pragma once

#include "vm/class/class.h"

/* For each class as it is defined. */
void intrinsics_mark(Class *class);
