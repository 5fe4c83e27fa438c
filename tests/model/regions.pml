/* One region through a cycle, while threads allocate in it through a lane and pin its one old object. That object may
 * be dead, and then nobody pins it.
 * Stands for: gc_space_take, raise_top, gc_lane_lend, gc_lanes_recall_all, gc_space_lock, gc_space_begin_cycle,
 *     gc_space_freeze_mark_tops, gc_region_pin, try_choose, free_if_dead */
#include "threads.pml"

#define REGULAR 0
#define CHOSEN 1
#define FREE 2
#define CAPACITY 3

byte region_state;
byte used = 1, mark_top;
bool is_frozen = true, is_alive;
byte pin_count;
bool has_pinned[THREADS];
bool is_in_pool = true, is_lent, heap_is_locked, lane_is_locked;

hidden byte only_regular_regions_grow, the_mark_top_divides_old_from_new, new_objects_stay, pinned_objects_stay;

#define is_collectable (region_state == REGULAR && pin_count == 0 && used == mark_top)

inline take_lock(is_locked) {
    atomic { !is_locked -> is_locked = true }
}

inline recall() {
    if
    :: is_lent -> atomic { !lane_is_locked -> is_lent = false; is_in_pool = true }
    :: else
    fi
}

inline lock_space() {
    take_lock(heap_is_locked);
#ifndef WITHOUT_RECALL
    recall()
#endif
}

inline cut() {
    atomic { check(only_regular_regions_grow, region_state == REGULAR); used++ };
    if
    :: !is_frozen -> mark_top = used
    :: else
    fi
}

inline allocate() {
    take_lock(lane_is_locked);
    if
    :: is_lent && used < CAPACITY -> cut(); lane_is_locked = false
    :: else ->
       lane_is_locked = false;
       take_lock(heap_is_locked);
       recall();
       if
       :: is_in_pool && used < CAPACITY -> cut(); atomic { !lane_is_locked -> is_lent = true; is_in_pool = false }
       :: else
       fi;
       heap_is_locked = false
    fi
}

inline withdraw_if_chosen() {
    if
    :: region_state == CHOSEN && !thread_has(me, EVACUATING) ->
       lock_space();
       region_state = (region_state == CHOSEN -> REGULAR : region_state);
       heap_is_locked = false
    :: else
    fi
}

inline pin() {
#ifdef LOOK_BEFORE_PINNING
    withdraw_if_chosen();
    pin_count++;
#else
    pin_count++;
    withdraw_if_chosen();
#endif
    has_pinned[me] = true
}

inline follow_change(t, entered, left) {
    skip
}

inline operate() {
    if
    :: allocate()
    /* Once the object may move, the thread pins its copy, in another region. */
    :: is_alive && !has_pinned[me] && !(thread_has(me, EVACUATING) && region_state != REGULAR) -> pin()
    :: atomic { has_pinned[me] -> has_pinned[me] = false; pin_count-- }
    fi
}

active [THREADS] proctype mutator() {
    CATCH_UP_LOCALS;
    run_mutator()
}

inline choose() {
    lock_space();
    if
    :: is_collectable ->
       is_in_pool = false;
       region_state = CHOSEN;
#ifndef CHOOSE_WITHOUT_SECOND_LOOK
       if
       :: pin_count > 0 -> region_state = REGULAR
       :: else
       fi
#endif
    :: else
    fi;
    heap_is_locked = false
}

active proctype collector() {
    CATCH_UP_LOCALS;
    byte used_at_init_mark;
    atomic {
        if
        :: is_alive = true
        :: skip
        fi;
        is_set_up = true
    };
    lock_space();
    mark_top = used;
    is_frozen = false;
    heap_is_locked = false;
    atomic { world_is_stopped -> is_frozen = true; used_at_init_mark = used; change_state(MARKING, 0) };
    handshake(skip);
    if
    :: is_alive -> choose()
    :: else
    fi;
    atomic { world_is_stopped -> change_state(EVACUATING, MARKING) };
    handshake(skip);
    check(the_mark_top_divides_old_from_new, mark_top == used_at_init_mark);
    lock_space();
    if
    :: region_state == CHOSEN || (!is_alive && is_collectable) ->
       atomic {
           check(new_objects_stay, used == used_at_init_mark);
           check(pinned_objects_stay, !has_pinned[0] && !has_pinned[1]);
           region_state = FREE;
           is_in_pool = false
       }
    :: else
    fi;
    heap_is_locked = false
}
