/* Which code stands for which method, and the life of code from its installation until it is freed.
 * Invariant: jit_lock guards all of it, and is never held across a safepoint, so running threads may wait for it. */
#pragma once

#include "jit/runtime/code/code.h"

#include <pthread.h>

extern pthread_mutex_t jit_lock;

typedef struct Failure {
    const struct Failure *next;
    uint32_t bci;
    IrReason reason;
} Failure;

/* Method.compiler_state, from when the method first gets hot or fails. */
typedef struct {
    CompiledCode *code;              /* in use, or null */
    CompiledCode *loop_entries;      /* in use */
    const Failure *_Atomic failures; /* read without the lock */
    _Atomic uint32_t optimized_size; /* likewise */
    uint32_t loop_events;            /* interpreted iterations since a loop entry was last asked for */
    _Atomic uint16_t discards;       /* how often its code has been thrown away */
    uint8_t refused_levels;          /* a bit for each level that has failed */
    uint8_t refused_loop_levels;
    _Atomic uint8_t wrong_guesses[REASON_COUNT]; /* the discards, by their reason. Read without the lock */
    _Atomic uint8_t lost_classes;                /* likewise, those for a class that was unloaded */
    uint8_t rounds;                              /* how often samples have had it optimised again */
    struct CallSamples *samples;                 /* only the compiler's thread adds to these */
} MethodState;

MethodState *registry_state_if_any(const Method *method);

/* These need the lock. */
MethodState *registry_state(Method *method);
CompiledCode *registry_all_code(void);
CompiledCode *registry_loop_entry(Method *method, int32_t bci);
void registry_note_failure(Method *method, uint32_t bci, IrReason reason);
/* Takes code out of use. Its frames run on. */
void registry_retire(CompiledCode *code, const char *why);
/* Also makes it invalid, without counting that against its method. The caller traps its frames. */
void registry_withdraw(CompiledCode *code, const char *why);

/* False if one of the code's assumptions or classes has not outlasted its compilation. */
bool registry_install(CompiledCode *code);
/* Frees the code that is out of use and has no frames. For the compiler's thread, while it is safe. */
void registry_sweep(void);

/* See CompilerHooks. */
void registry_hierarchy_changed(Thread *thread, Class *new_class);
void registry_finals_exposed(Thread *thread, Class *class);
void registry_groups_died(void);
void registry_release_class(Class *class);
