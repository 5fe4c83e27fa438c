/* One object moves, or stays for want of room or because it is large, while threads read, write, store, compare and
 * copy it. Under brooks, unless LRB is defined.
 * Stands for: evacuate, forward_to_self, gc_try_forward, gc_forwardee, gc_resolve, gc_to_space, gc_for_read,
 *     gc_for_write, gc_load_barrier_slow, gc_store_value_barrier_slow, gc_acmp_barrier_slow, gc_compare_exchange,
 *     gc_evacuate_for_thread, pass_along, update_root, update_now, gc_cycle_collect */
#include "threads.pml"

/* Addresses. Each process has room for a copy of its own. */
#define NULL_ADDRESS 0
#define ORIGINAL 1
#define OWN_COPY (2 + me)
#define ADDRESSES 5

#define UNDECIDED 0
#define MOVED 1
#define STAYS 2

/* Updating sweeps the first slot. The second lies in an object that is newer than Final Mark. */
#define SWEPT 0
#define UNSWEPT 1

#define MOST_WRITES 2

byte header, winner = ORIGINAL, forwarding_word = ORIGINAL;
byte field[ADDRESSES];
byte slot[2];
byte held[THREADS];
byte writes;
bool has_unswept_slot;

hidden byte only_the_winner_is_written, no_write_is_missed, copies_are_one_object, exchange_sees_through_copies;
hidden byte no_old_copy_is_stored, no_old_copy_is_left;

#define LOCALS CATCH_UP_LOCALS, address, other, index

#ifdef LRB
#define resolved(object) (object == ORIGINAL -> winner : object)
#else
#define resolved(object) (object == ORIGINAL -> forwarding_word : object)
#endif

inline evacuate(object) {
    if
    :: header == UNDECIDED ->
       if
       :: field[OWN_COPY] = field[ORIGINAL];
          if
          :: atomic { header == UNDECIDED -> header = MOVED; winner = OWN_COPY };
             forwarding_word = OWN_COPY
          :: atomic { header != UNDECIDED -> field[OWN_COPY] = 0 }
          fi
#ifdef STAY_WITHOUT_CAS
       :: atomic { header = STAYS; winner = ORIGINAL }
#else
       :: atomic { header = (header == UNDECIDED -> STAYS : header) } /* no room, or too large */
#endif
       fi
    :: else
    fi;
    /* Under brooks, a loser waits for the winner's second instruction. */
    atomic { header == STAYS || resolved(object) != ORIGINAL -> object = resolved(object) }
}

inline to_space(t, object) {
    if
    :: object == ORIGINAL && thread_has(t, EVACUATING) -> evacuate(object)
    :: atomic { !(object == ORIGINAL && thread_has(t, EVACUATING)) ->
                object = (thread_has(t, FORWARDED) -> resolved(object) : object) }
    fi
}

inline follow_change(t, entered, left) {
    if
    :: entered & EVACUATING -> to_space(t, held[t])
#if !defined(LRB) && !defined(KEEP_THREAD_ROOTS)
    :: left & FORWARDED -> held[t] = resolved(held[t])
#endif
    :: else
    fi
}

/* The barriers. Those of the other model do nothing. */

inline load(object) {
    atomic {
        if
        :: index = SWEPT
        :: slot[UNSWEPT] != NULL_ADDRESS -> index = UNSWEPT
        fi;
        object = slot[index]
    };
#if defined(LRB) && !defined(WITHOUT_LOADREF)
    if
    :: object == ORIGINAL && thread_has(me, FORWARDED) ->
       to_space(me, object);
       atomic { slot[index] = (slot[index] == ORIGINAL -> object : slot[index]) }
    :: else
    fi;
#endif
    index = 0
}

#if defined(LRB) || defined(WITHOUT_READ)
#define read_barrier(object) skip
#else
#define read_barrier(object) object = resolved(object)
#endif

#if defined(LRB) || defined(WITHOUT_WRITE)
#define write_barrier(object) skip
#else
#define write_barrier(object) to_space(me, object)
#endif

#if defined(LRB) || defined(WITHOUT_STOREVAL)
#define store_value_barrier(object) skip
#else
#define store_value_barrier(object) to_space(me, object)
#endif

#ifdef WITHOUT_CLONE
#define clone_barrier(object) skip
#else
#define clone_barrier(object) to_space(me, object)
#endif

inline store(object) {
    atomic {
        if
        :: slot[SWEPT] = object
        :: has_unswept_slot -> slot[UNSWEPT] = object
        fi;
        check(no_old_copy_is_stored, object == winner);
        object = 0
    }
}

/* The two are read one after the other, as gc_resolve is called twice. */
inline compare_current_copies(a, b) {
    if
    :: a != b && thread_has(me, FORWARDED) -> a = resolved(a); b = resolved(b)
    :: else
    fi
}

inline operate() {
    if
    :: load(held[me])
    /* A read must see each write that was complete when it began. */
    :: atomic { address = held[me]; other = writes };
       read_barrier(address);
       atomic { check(no_write_is_missed, field[address] >= other); address = 0; other = 0 }
    :: address = held[me];
       write_barrier(address);
       atomic {
           check(only_the_winner_is_written, address == winner);
           if
           :: writes < MOST_WRITES -> field[address]++; writes++
           :: else
           fi;
           address = 0
       }
    :: address = held[me]; store_value_barrier(address); store(address)
    :: address = slot[SWEPT]; clone_barrier(address); store(address)
    :: load(other);
       address = held[me];
#if !defined(LRB) && !defined(WITHOUT_ACMP)
       compare_current_copies(address, other);
#endif
       atomic { check(copies_are_one_object, address == other); address = 0; other = 0 }
    /* The first try of a CAS that expects the object. */
    :: atomic { address = held[me]; other = slot[SWEPT] };
#ifndef WITHOUT_CAS
       compare_current_copies(other, address);
#endif
       atomic { check(exchange_sees_through_copies, address == other); address = 0; other = 0 }
    fi
}

active [THREADS] proctype mutator() {
    LOCALS;
    run_mutator()
}

active proctype collector() {
    LOCALS;
    atomic { slot[SWEPT] = ORIGINAL; held[0] = ORIGINAL; held[1] = ORIGINAL; is_set_up = true };
    atomic {
#ifndef FINAL_MARK_BY_HANDSHAKE
        world_is_stopped ->
#endif
        change_state(EVACUATING | FORWARDED, 0);
        has_unswept_slot = true
    };
    handshake(skip);
    address = ORIGINAL;
    evacuate(address);
    change_state(0, EVACUATING);
    handshake(skip);
    atomic { slot[SWEPT] = (slot[SWEPT] == ORIGINAL -> address : slot[SWEPT]) };
    change_state(0, FORWARDED);
    handshake(skip);
    /* The region is freed now, unless the object stays. */
    check(no_old_copy_is_left, slot[SWEPT] == winner && held[0] == winner && held[1] == winner &&
                               (slot[UNSWEPT] == winner || slot[UNSWEPT] == NULL_ADDRESS));
    check(no_write_is_missed, field[winner] == writes)
}
