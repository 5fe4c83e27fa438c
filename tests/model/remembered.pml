/* The remembered set, through any number of young cycles: one card over the two slots of an object that is born young
 * and may be promoted in place. With PARTIAL, one byte of the matrix for a spared object.
 * Stands for: gc_card_barrier, consider_card, gc_cards_scan, gc_remember, update_old_region, promote_in_place,
 *     gc_connect, gc_scope_find_sources
 *
 * A slot holds only the kind of its value. Threads store no old copies, as evacuation.pml shows. */
#include "threads.pml"

#define SLOTS 2

#define SPARED 0 /* or null */
#define TRACED 1
#define OLD_COPY 2

#define UNBORN 0
#define NEWER_THAN_MARK 1
#define YOUNG 2
#define OLD 3

byte slot[SLOTS];
byte age;
bool is_shared, is_dirty;

hidden byte traced_values_are_remembered, no_old_copy_is_left;

inline follow_change(t, entered, left) {
    skip
}

inline post_barrier() {
#if defined(PARTIAL) && !defined(WITHOUT_CONNECTION)
    if
    :: !is_dirty -> is_dirty = true
    :: else
    fi
#elif !defined(PARTIAL) && !defined(WITHOUT_CARD) && !defined(CARD_BEFORE_STORE)
    is_dirty = true
#else
    skip
#endif
}

inline operate() {
    if
    /* Compiled code marks no card for a store into its latest allocation. */
    :: atomic { age == UNBORN -> age = NEWER_THAN_MARK };
#ifdef SAFEPOINT_AFTER_ALLOCATION
       safepoint();
#endif
       atomic { slot[0] = TRACED; is_shared = true }
    :: is_shared ->
#ifdef CARD_BEFORE_STORE
       is_dirty = true;
#endif
       if
       :: slot[0] = TRACED
       :: slot[1] = TRACED
       :: slot[0] = SPARED
       fi;
       post_barrier()
    fi
}

active [THREADS] proctype mutator() {
    CATCH_UP_LOCALS;
    run_mutator()
}

inline remember() {
    atomic { is_dirty = is_dirty || value != SPARED; value = 0 }
}

/* The copy is young, or has been promoted. The CAS fails if a thread has stored meanwhile. */
inline visit(index) {
    value = slot[index];
    if
    :: value == OLD_COPY ->
       atomic {
           if
           :: value = TRACED
           :: value = SPARED
           fi;
           slot[index] = (slot[index] == OLD_COPY -> value : slot[index])
       }
    :: else
    fi;
    remember()
}

inline visit_slots() {
    visit(0);
    visit(1)
}

inline scan_if_dirty() {
    if
    :: is_dirty ->
#ifdef CLEAN_AFTER_READING
       atomic { value = slot[0] | slot[1] };
       is_dirty = false;
       remember()
#else
       is_dirty = false;
       visit_slots()
#endif
    :: else
    fi
}

#define check_remembered \
    check(traced_values_are_remembered, age != OLD || is_dirty || (slot[0] == SPARED && slot[1] == SPARED))
#define choose(index) slot[index] = (slot[index] == TRACED -> OLD_COPY : slot[index])

active proctype collector() {
    CATCH_UP_LOCALS, value;
#ifdef PARTIAL
    atomic { age = OLD; is_shared = true };
#endif
    is_set_up = true;
    do
    :: atomic { is_dirty = is_dirty && age == OLD }; /* Reset cleans the cards of young regions */
       atomic {
           world_is_stopped ->
           check_remembered;
           age = (age == NEWER_THAN_MARK -> YOUNG : age);
           change_state(MARKING, 0)
       };
       handshake(skip);
       if
       :: age == OLD -> scan_if_dirty()
       :: age == YOUNG -> visit_slots() /* a marker fills them again */
       :: else
       fi;
       atomic {
           world_is_stopped ->
           check_remembered;
           choose(0);
           choose(1);
           change_state(0, MARKING)
       };
       handshake(skip);
       if
       :: age == YOUNG -> age = OLD
       :: skip
       fi;
       if
       :: age == OLD -> scan_if_dirty()
       :: else -> visit_slots()
       fi;
       check(no_old_copy_is_left, slot[0] != OLD_COPY && slot[1] != OLD_COPY)
    :: break
    od
}
