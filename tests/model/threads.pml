/* What every model shares: the state, catching up, pauses and handshakes.
 * Stands for: gc_state_change, gc_thread_catch_up, gc_phase_pause, gc_phase_each_thread
 *
 * A model defines follow_change(t, entered, left) and operate(), and has one process, `collector`. Each of two threads
 * runs any series of operations, and may or may not reach a safepoint between two of them. Locals go back to zero
 * after use, so that states which differ only in dead values are one. */

#define THREADS 2
#define BIT(n) (1 << (n))

#define MARKING 1
#define CLEARING 2
#define EVACUATING 4
#define FORWARDED 8
#define OLD_MARKING 16

/* A safe thread is at a poll, or blocked. A held one is safe, and the collector is acting for it. */
#define SAFE 0
#define RUNNING 1
#define HELD 2

byte state;
byte thread_state[THREADS];
byte status[THREADS];
bool is_set_up; /* the collector has chosen the heap to start from */

#define me _pid
#define thread_has(t, bits) ((thread_state[t] & (bits)) != 0)
#define world_is_stopped (status[0] == SAFE && status[1] == SAFE)

/* A failure is reported by the name of its invariant, which is declared as a hidden byte. */
#define check(invariant, condition) atomic { invariant = (condition); assert(invariant) }

hidden byte all_have_caught_up;

/* A limit on the operations of both threads together makes a search smaller. */
#ifdef OPERATIONS
byte operations_left = OPERATIONS;
#define begin_operation atomic { operations_left > 0 -> operations_left-- }
#else
#define begin_operation skip
#endif

inline change_state(entering, leaving) {
    atomic {
        check(all_have_caught_up, thread_state[0] == state && thread_state[1] == state);
        state = (state & ~(leaving)) | entering
    }
}

/* These two need the locals of CATCH_UP_LOCALS. */
#define CATCH_UP_LOCALS byte entered, left, unanswered, target

inline catch_up(t) {
    if
    :: atomic {
           thread_state[t] != state ->
           entered = state & ~thread_state[t];
           left = thread_state[t] & ~state;
           thread_state[t] = state
       };
       follow_change(t, entered, left);
       atomic { entered = 0; left = 0 }
    :: thread_state[t] == state
    fi
}

/* `action` is a statement about the thread `target`. */
#define handshake(action)                                              \
    unanswered = BIT(THREADS) - 1;                                     \
    do                                                                 \
    :: atomic {                                                        \
           if                                                          \
           :: (unanswered & BIT(0)) && status[0] == SAFE -> target = 0 \
           :: (unanswered & BIT(1)) && status[1] == SAFE -> target = 1 \
           fi;                                                         \
           status[target] = HELD                                       \
       };                                                              \
       catch_up(target);                                               \
       atomic {                                                        \
           action;                                                     \
           status[target] = SAFE;                                      \
           unanswered = unanswered & ~BIT(target);                     \
           target = 0                                                  \
       }                                                               \
    :: unanswered == 0 -> break                                        \
    od

inline safepoint() {
    status[me] = SAFE;
    atomic { status[me] == SAFE -> status[me] = RUNNING };
    catch_up(me)
}

inline run_mutator() {
    atomic { is_set_up && status[me] == SAFE -> status[me] = RUNNING };
    catch_up(me);
    do
    :: safepoint()
    :: begin_operation; operate()
    od
}
