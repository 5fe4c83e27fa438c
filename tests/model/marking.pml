/* A whole marking under satb or iu: once a round has found nothing new, all that is reachable is marked, although
 * Final Mark looks at no buffer and no stack.
 * Stands for: begin_marking, mark_and_clear, final_mark, gc_tlab_retire */
#include "graph.pml"

bool has_allocated;

inline operate() {
    if
    :: use_graph()
    /* Between Reset and Init Mark, the mark top follows the allocations. Their objects are like FIRST and SECOND. */
    :: atomic { !has_allocated && thread_has(me, MARKING) -> has_allocated = true; held[me] = NEW }
    fi
}

active [THREADS] proctype mutator() {
    MUTATOR_LOCALS;
    run_mutator()
}

active proctype collector() {
    CATCH_UP_LOCALS;
    atomic {
        slot[ROOT] = FIRST;
        slot[FIRST] = SECOND;
        if
        :: held[0] = FIRST
        :: skip
        fi;
        scope = BIT(ROOT) | BIT(FIRST) | BIT(SECOND);
        is_set_up = true
    };
    init_mark(MARKING);
    mark_to_the_end(waiting, scope, grey, change_state(0, MARKING))
}
