/* All that the compiler asks of a machine. A folder such as jit/x86_64/ implements it, and no other file reaches into
 * that folder. The folder also has the routines that jit/frontend/intrinsics/routines.h leaves to it. */
#pragma once

#include "jit/backend/buffer.h"
#include "jit/ir/ir.h"

/* ---- Registers and conventions ----
 *
 * The machine's own header defines these, because the allocator needs them as constants:
 *
 *   Register, NO_REGISTER, REGISTER_COUNT, register_is_floating
 *   THREAD_REGISTER, METHOD_REGISTER, RECEIVER_REGISTER, RESULT_REGISTER, FLOATING_RESULT_REGISTER, SCRATCH
 *   RegisterSet, REGISTER_BIT, REGISTER_EACH; GENERAL_REGISTERS, FLOATING_REGISTERS, VALUE_REGISTERS, QUIET_REGISTERS
 *   Location, SLOT_SIZE, FIRST_ARGUMENT_SLOT, ArgumentPlaces, argument_next, SavedRegisters
 *   MACHINE_REORDERS_STORES, MACHINE_VECTOR_BYTES, MACHINE_VECTOR_REGISTERS
 *
 * The runtime expects the address that returns into a frame to lie in the word below it while a callee runs. */
#ifdef __x86_64__
#include "jit/x86_64/machine.h"
#else
#error "The compiler has no back end for this machine."
#endif

/* Asks the processor what it can do, and generates the stubs. The collector and the code cache are ready. */
void target_initialize(void);
bool jit_machine_supports(IrOperation operation);

/* ---- Code for a graph: what the scan of jit/backend/ calls ---- */

struct Generator;
struct CompiledCode;

/* Counts uses, and folds nodes into the instructions of their users. */
void lower_select(struct Generator *g);
/* Takes over the arguments, or the interpreter's locals, as the entry block starts. */
void lower_parameters(struct Generator *g);
void lower_node(struct Generator *g, IrNode *node);
/* Adds the prologue and the epilogues, once the frame's size is known. */
void lower_frame(struct Generator *g);
/* Neither of these touches SCRATCH unless it is named. The second may change the flags. */
void lower_move(struct Generator *g, Location to, Location from);
void lower_constant(struct Generator *g, Location to, const IrNode *constant);

/* Gives the jumps of the placed sections their sizes, and returns the code's. */
uint32_t asm_lay_out(Assembler *a);
/* Writes to `target` the code as it must be to run at `address`. */
void asm_copy(const Assembler *a, uint8_t *target, const uint8_t *address);
/* -XX:+PrintAssembly: prints the first `size` bytes of the code, with the comments of the assembler that made it. */
void disassemble(const struct CompiledCode *code, Assembler *a, uint32_t size);

/* ---- Barriers that can be switched off while their code runs ---- */

typedef enum { PATCH_TEST, PATCH_READ } PatchKind;

/* At the start of the barrier. */
typedef struct {
    Mark mark;
    PatchKind kind;
} PendingPatch;

/* For finished code, as yet unused. Returns the offset of the place to patch, or 0 if this barrier has none. */
uint32_t patch_prepare(const Assembler *a, PendingPatch patch, uint8_t *code);
/* Switches a barrier off if it is on, and on if it is off, with one store. */
void patch_toggle(uint8_t *place, PatchKind kind);

/* ---- Shared code that the runtime leads threads into ---- */

typedef struct {
    /* Safepoints that save all registers, and call their namesakes in jit/runtime/stack/exits.h. */
    const void *return_trap, *link_call, *enter_armed;
    /* Calls the C function in RESULT_REGISTER as a safepoint, and unwinds if that leaves an exception pending. */
    const void *call_runtime;
    const void *thaw; /* see jit/runtime/stack/parked.h */
} TargetStubs;

extern TargetStubs target_stubs;

/* For a signal's ucontext_t: makes the thread deoptimise if it has faulted where its code expects that. */
bool target_handle_fault(void *context);

/* Code that passes a call between the two conventions: arguments in registers, and arguments in an array of Slots.
 * Methods whose arguments and results have the same kinds share their adapters, which are never freed. */
typedef struct Adapters {
    const Symbol *shape;        /* one of I, J, F, D and L for each argument, and then for the result */
    const void *into_compiled;  /* a MethodEntry: opens an activation, and calls Method.compiled_entry */
    const void *from_compiled;  /* a compiled_entry that calls Method.entry */
    const void *check_failed;   /* the same, but calls jit_call_after_check */
    const void *into_native[2]; /* compiled entries of JNI methods, instance and static; made on first use */
} Adapters;

/* Thread-safe, and no safepoint. */
const Adapters *adapters_for(const Method *method);
/* The compiled_entry of a method that has no code. */
const void *adapters_first_entry(const Method *method);
/* For a loop entry of this method, whose one argument is the address of the locals. */
const Adapters *adapters_for_loop(const Method *method);
