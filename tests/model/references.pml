/* Revival, clearing and finalizers. FIRST is the referent of a weak reference and of a final one, and nothing else
 * leads to it. It also owns a weak reference to itself, which is never cleared: only a finalizer reaches that one once
 * FIRST is dead.
 * Stands for: gc_load_weak, gc_references_process, gc_references_withhold, gc_references_release,
 *     gc_take_pending_references, clear_weak_roots */
#include "graph.pml"

byte referent = FIRST, own_referent = FIRST;
bool has_marked, is_pending, is_withheld;
/* What the threads have been told. */
bool was_hidden, was_given;

hidden byte only_the_cleared_are_hidden, all_the_cleared_are_hidden;

#define is_dead(object) ((BIT(object) & scope & ~marked) != 0)

inline load_weak(weak_slot) {
    value = weak_slot;
#ifndef WITHOUT_WEAK
    if
    :: thread_has(me, CLEARING) && is_dead(value) -> value = NULL_OBJECT
    :: thread_has(me, MARKING) && is_dead(value) ->
       record(me, value);
#ifndef WITHOUT_REVIVAL_FLAG
       has_revival = true
#endif
    :: else
    fi
#endif
}

inline operate() {
    if
    :: use_graph()
    :: load_weak(referent);
       atomic {
           was_hidden = was_hidden || value == NULL_OBJECT;
           was_given = was_given || (value != NULL_OBJECT && !(state & MARKING) && has_marked);
           held[me] = value;
           value = 0
       }
    :: held[me] == FIRST ->
       load_weak(own_referent);
       atomic { check(only_the_cleared_are_hidden, value == FIRST); value = 0 }
    :: atomic { is_pending && !is_withheld -> is_pending = false; held[me] = FIRST } /* its finalizer starts */
    fi
}

inline end_marking() {
#ifndef EARLY_FINALIZERS
    is_withheld = true;
#endif
    has_marked = true;
    change_state(CLEARING, MARKING)
}

active [THREADS] proctype mutator() {
    MUTATOR_LOCALS;
    run_mutator()
}

active proctype collector() {
    CATCH_UP_LOCALS;
    atomic {
        slot[FIRST] = SECOND;
        scope = BIT(ROOT) | BIT(FIRST) | BIT(SECOND);
        is_set_up = true
    };
    init_mark(MARKING);
    mark_to_the_end(waiting, scope, grey, end_marking());
    handshake(skip);
    if
    :: is_dead(FIRST) -> referent = NULL_OBJECT; is_pending = true
    :: else
    fi;
    change_state(0, CLEARING);
    handshake(skip);
    is_withheld = false;
    check(only_the_cleared_are_hidden, !was_hidden || referent == NULL_OBJECT);
    check(all_the_cleared_are_hidden, !was_given || referent != NULL_OBJECT)
}
