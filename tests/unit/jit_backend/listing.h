/* Assembles a little code, and compares what Zydis reads in it with what a test expects. */
#pragma once

#include "jit/x86_64/patches.h"

typedef struct {
    Assembler assembler;
    Arena arena;
    Section main, cold;        /* placed in this order */
    const PendingPatch *patch; /* if not null, this barrier is switched off */
} Listing;

Assembler *listing_begin(Listing *listing);
/* Instructions are separated by "; ", numbers are decimal, and the code starts at address 0. */
void listing_expect(Listing *listing, const char *format, ...);
