/* Decides which values a loop keeps in registers, so that loads and stores of the others happen outside it. */
#pragma once

#include "jit/backend/generator.h"

/* Changes the placement at the current block, a loop header. Emits nothing. */
void loop_place_values(Generator *g);
