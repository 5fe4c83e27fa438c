/* The old generation's marking, begun by one young cycle and interrupted by another. SECOND is old, and FIRST may be.
 * Young cycles read every old slot here: remembered.pml shows that the cards lead to those that matter.
 * Stands for: gc_old_marking_prepare, gc_old_marking_advance, gc_cycle_finish_old, take_mutator_buffer,
 *     gc_scope_mark_from_sources, gc_mark_buffers_trim */
#include "graph.pml"

inline operate() {
    use_graph()
}

inline scan_source(object) {
    atomic { shade(BIT(slot[object]) * ((old_scope & BIT(object)) != 0), scope, grey) }
}

inline collect_young(entering) {
    marked = marked & old_scope;
    init_mark(entering);
    scan_source(FIRST);
    scan_source(SECOND);
    mark_to_the_end(waiting, scope, grey, change_state(0, MARKING));
    handshake(skip);
    atomic { waiting_for_old = waiting_for_old | (waiting & old_scope); waiting = 0; begins_old_marking = false }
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
        :: old_scope = BIT(SECOND)
        :: old_scope = BIT(FIRST) | BIT(SECOND)
        fi;
        scope = (BIT(ROOT) | BIT(FIRST)) & ~old_scope;
        begins_old_marking = true;
        is_set_up = true
    };
    collect_young(MARKING | OLD_MARKING);
    do
    :: mark_one_step(waiting_for_old, old_scope, old_grey)
    :: break
    od;
    collect_young(MARKING);
    mark_to_the_end(waiting_for_old, old_scope, old_grey, change_state(0, OLD_MARKING))
}
