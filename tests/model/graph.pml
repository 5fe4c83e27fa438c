/* A graph of objects with one slot each, the threads that change it, and the marking that races with them.
 * Stands for: gc_store_slow, gc_swap, gc_copy_slots, gc_mark_buffer_flush, gc_mark_buffer_retire, gc_mark_begin,
 *     gc_mark_roots, gc_mark_concurrently, gc_mark_try_finish, gc_markers_drain
 *
 * Sets of objects are bit masks. Each thread has one root, `held`. */
#include "threads.pml"

#define NULL_OBJECT 0
#define ROOT 1 /* always reachable */
#define FIRST 2
#define SECOND 3
#define NEW 4

byte slot[NEW + 1];
byte held[THREADS];

byte marked;
byte scope, old_scope; /* what lies below the mark tops. All else counts as alive */
byte grey, old_grey;
byte buffer[THREADS], waiting, waiting_for_old;
bool begins_old_marking, last_round_was_empty, has_revival;

#define is_complete (last_round_was_empty && !has_revival)
#define chain_from(object) (BIT(object) | BIT(slot[object]) | BIT(slot[slot[object]]) | BIT(slot[slot[slot[object]]]))
#define reachable (chain_from(ROOT) | chain_from(held[0]) | chain_from(held[1]))

hidden byte reachable_is_marked;
hidden byte scanned;

/* Entries that no marking needs are dropped at once, which changes nothing but the number of states. */
#define record(t, object) buffer[t] = buffer[t] | (BIT(object) & (scope | old_scope) & ~marked)

inline flush(t) {
    if
    :: thread_has(t, MARKING) -> waiting = waiting | buffer[t]
    :: else -> waiting_for_old = waiting_for_old | (buffer[t] & old_scope)
    fi;
    buffer[t] = 0
}

inline follow_change(t, entered, left) {
    atomic {
        if
        :: (entered | left) & (MARKING | OLD_MARKING) ->
#ifndef DROP_OLD_RECORDS
           waiting_for_old = waiting_for_old | (buffer[t] & old_scope);
#endif
           buffer[t] = 0
        :: else
        fi;
        if
        :: entered & MARKING -> record(t, held[t])
        :: else
        fi
    }
}

/* The threads' side. */

#define MUTATOR_LOCALS CATCH_UP_LOCALS, holder, value
#define records (thread_has(me, MARKING | OLD_MARKING))

#if defined(IU) && !defined(WITHOUT_IU)
#define store_barrier record(me, value * records)
#elif !defined(IU) && !defined(WITHOUT_SATB)
#define store_barrier record(me, slot[holder] * records)
#else
#define store_barrier skip
#endif

#ifdef WITHOUT_CLONE
#define bulk_barrier skip
#else
#define bulk_barrier store_barrier
#endif

#define finish_store atomic { slot[holder] = value; holder = 0; value = 0 }

/* Swaps null into the holder's slot. */
inline take() {
    store_barrier;
    held[me] = slot[holder];
    finish_store
}

inline use_graph() {
    if
    :: held[me] = NULL_OBJECT
    :: held[me] = slot[ROOT]
    :: held[me] = slot[held[me]]
    :: atomic { holder = ROOT; value = held[me]; store_barrier }; finish_store
    :: atomic { holder = ROOT; take() }
    :: atomic { held[me] != NULL_OBJECT -> holder = held[me]; take() }
    :: atomic { held[me] != NULL_OBJECT -> holder = held[me]; value = slot[ROOT]; bulk_barrier }; finish_store
    :: atomic { buffer[me] != 0 -> flush(me) } /* it is full */
    fi
}

/* The collector's side. A marking is given by the list of its buffers, its scope and its grey objects. */

#define shade(objects, within, tasks)                 \
    tasks = tasks | ((objects) & within & ~marked);   \
    marked = marked | ((objects) & within)

#ifdef WITHOUT_ELDER
#define hand_to_elder(objects) skip
#else
#define hand_to_elder(objects) shade((objects) * begins_old_marking, old_scope, old_grey)
#endif

inline mark_one_step(list, within, tasks) {
    if
    :: atomic { list != 0 -> shade(list, within, tasks); shade(list, old_scope, old_grey); list = 0 }
    :: atomic {
           list == 0 && tasks != 0 ->
           scanned = (tasks & BIT(ROOT) -> ROOT : (tasks & BIT(FIRST) -> FIRST : SECOND));
           tasks = tasks & ~BIT(scanned);
           shade(BIT(slot[scanned]), within, tasks);
           hand_to_elder(BIT(slot[scanned]));
           last_round_was_empty = false
       }
    fi
}

inline drain(list, within, tasks) {
    do
    :: mark_one_step(list, within, tasks)
    :: list == 0 && tasks == 0 -> break
    od
}

inline collect_work(t) {
#ifdef IU
    record(t, held[t]);
#endif
    flush(t)
}

inline init_mark(entering) {
#ifdef INIT_MARK_BY_HANDSHAKE
    change_state(entering, 0);
#else
    atomic { world_is_stopped -> change_state(entering, 0) };
#endif
    handshake(flush(target));
    atomic { shade(BIT(ROOT), scope, grey) }
}

/* The rounds may run out of patience at any time. */
inline mark_concurrently(list, within, tasks) {
    drain(list, within, tasks);
    do
    :: atomic { has_revival = false; last_round_was_empty = true };
       handshake(collect_work(target));
       drain(list, within, tasks);
#ifdef ONE_ROUND
       last_round_was_empty = true;
#endif
       if
       :: break
       :: !is_complete
       fi
    od
}

/* With the world stopped. It may instead leave the work to more rounds, any number of times, as the callers do. */
inline finish_marking(list, within, tasks) {
    if
    :: is_complete
    :: else -> collect_work(0); collect_work(1); drain(list, within, tasks)
    fi;
    check(reachable_is_marked, (reachable & within & ~marked) == 0);
    last_round_was_empty = false
}

#ifdef FINAL_MARK_BY_HANDSHAKE
#define may_end_marking is_complete
#else
#define may_end_marking world_is_stopped
#endif

/* `ending` is a statement: the change of state, and whatever else belongs in the pause. */
#define mark_to_the_end(list, within, tasks, ending)                                       \
    do                                                                                     \
    :: mark_concurrently(list, within, tasks);                                             \
       if                                                                                  \
       :: atomic { may_end_marking -> finish_marking(list, within, tasks); ending }; break \
       :: !is_complete                                                                     \
       fi                                                                                  \
    od
