/* The shared pieces of machine code between compiled methods and C, beside the TargetStubs. They are generated once,
 * and never freed. */
#pragma once

#include "jit/x86_64/assembler/encoder.h"
#include "vm/class/method.h"

enum {
    GENERAL_REGISTER_COUNT = XMM0,
    SECONDARY_SHIFT = 3,
    FAULT_SITE_DISTANCE = 1, /* from a faulting instruction to its site */
};
_Static_assert(sizeof(Secondary) == 1 << SECONDARY_SHIFT, "compiled code indexes secondaries with a shift");

/* During dispatch, when the arguments are in place: the receiver's class, and the site's InlineCache. */
#define CLASS_REGISTER RAX
#define CACHE_REGISTER R10

typedef struct {
    /* Exits: safepoints that save all registers, and call their namesakes in jit/runtime/stack/exits.h. */
    const void *trap, *unwind, *poll, *new_instance, *new_array, *monitor_enter, *select_method;

    /* The rest are no safepoints, and preserve all registers but SCRATCH. An object or a slot comes in SCRATCH, further
     * arguments are pushed, and a result comes back in SCRATCH. */
    const void *monitor_exit, *monitor_wake, *load_weak, *swap, *compare_exchange, *satb_barrier;
    const void *record_class; /* takes the cells, and a pushed class that is not the first one's */
    const void *sample_class; /* takes the CallSamples, and a pushed class */
    /* These take two pushed arguments, and set "equal" for true. */
    const void *is_subtype, *acmp_barrier;
    /* These act on the reference in one register. The last two take its slot, and the last makes the store. */
    const void *write_barrier[GENERAL_REGISTER_COUNT];
    const void *load_barrier[GENERAL_REGISTER_COUNT];
    const void *store_barrier[GENERAL_REGISTER_COUNT];
    const void *connection_barrier[GENERAL_REGISTER_COUNT];
    /* From the interface method in SCRATCH, to a Method in METHOD_REGISTER that is to be called. */
    const void *find_method, *find_and_cache_method;
} Stubs;

extern Stubs stubs;

/* For the files that generate stubs. */

typedef struct {
    const void **address;
    Label label;
} StubName;

typedef struct {
    Assembler assembler;
    Arena arena;
    Section section;
    VECTOR(StubName) names;
} StubBuilder;

void stub_builder_begin(StubBuilder *builder);
/* Starts a stub. Its address is stored when the builder finishes. */
Label stub_begin(StubBuilder *builder, const void **address);
/* `name` is what perf calls them. */
void stub_builder_finish(StubBuilder *builder, const char *name);
void stub_call(Assembler *a, Label stub);
/* Notes that the youngest compiled frame lies above the return address at rsp + `offset`. Uses SCRATCH and `spare`. */
void stub_publish_frame(Assembler *a, int32_t offset, Register spare);
/* safepoint_enter_safe. It may call C, with the stack as it is. */
void stub_become_safe(Assembler *a);
/* Emits a stub that calls function(thread, SCRATCH, pushed words...) and is no safepoint. */
Label stub_emit_leaf(StubBuilder *builder, const void **address, void (*function)(void), unsigned pushed_words);
void stubs_emit_barriers(StubBuilder *builder);
