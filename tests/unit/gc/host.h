/* A small host for the collector: C threads with a fixed number of roots each, and a few kinds of object. */
#pragma once

#include "gc/access.h"
#include "gc/gc.h"
#include "gc/roots.h"

#include <pthread.h>

/* Unlike Check's assertions, this is cheap and works in any thread. */
#define EXPECT(condition) GUARANTEE(condition)

enum { ROOT_COUNT = 16 };

typedef struct Mutator Mutator;
struct Mutator {
    GcThread gc;
    GcRef roots[ROOT_COUNT];
    GcRootGroup *running_group; /* whose code the thread pretends to run */
    uint64_t random;
    unsigned index;

    _Atomic bool is_armed;
    bool is_running, is_held, has_handshake;
    Mutator *next;
};

/* A node has a counter and four slots. A reference object has the collector's fields in the same places. */
enum {
    NODE_VALUE = 16,
    NODE_SLOTS = 24,
    NODE_SLOT_COUNT = 4,
    NODE_SIZE = 56,
    REFERENCE_TIMESTAMP = NODE_VALUE,
    REFERENT = 0,
    REFERENCE_NEXT = 1,
    REFERENCE_DISCOVERED = 2,
};

typedef struct {
    GcLayout empty, node, group_holder, bytes, references;
    GcLayout reference[GC_STRENGTH_PHANTOM + 1];
} Layouts;

extern Layouts *layouts;
/* Hooks for gc_host_unlink_dead and gc_host_release_dead. */
extern bool (*host_unlink_dead)(void);
extern void (*host_release_dead)(void);
/* Called by the collector before it stops the world. */
extern void (*host_before_stop)(void);
/* How often the world was stopped for the operation of this name. */
unsigned host_stop_count(const char *operation);

/* `flags` is a list such as "ShenandoahVerify=true MaxHeapSize=16m". Returns what gc_initialize does. */
char *host_try_start(const char *flags);
/* Starts the collector, and makes the caller a running mutator. */
Mutator *host_start(const char *flags, const char *more_flags);
/* A copy of `layout`, below 2 GB. */
GcLayout *host_new_layout(GcLayout layout);
/* Runs `main` on `count` new mutators, and waits for them as a safe thread. */
void host_run_threads(Mutator *self, unsigned count, void (*main)(Mutator *mutator));
void host_sleep(Mutator *self, unsigned micros);

/* Flags for each model with each mode and way of updating, and each form of reference. The concurrent ones come first.
 */
enum { GENERATIONAL_CONFIGURATIONS = 4, CONCURRENT_CONFIGURATIONS = 16, CONFIGURATIONS = 18 };
extern const char *const configurations[CONFIGURATIONS];

uint32_t random_below(Mutator *mutator, uint32_t limit);
void poll(Mutator *mutator);

/* These are safepoints, and return null if the heap is full. */
GcRef new_object(Mutator *mutator, const GcLayout *layout);
GcRef new_node(Mutator *mutator, int64_t value);
GcRef new_array(Mutator *mutator, const GcLayout *layout, int32_t length);
void make_garbage(Mutator *mutator, size_t bytes);

/* Slot `index` of a node, a reference object or a reference array. */
GcSlot *slot_in(GcRef copy, size_t index);
GcRef get_slot(Mutator *mutator, GcRef object, size_t index);
void set_slot(Mutator *mutator, GcRef object, size_t index, GcRef value);
int64_t get_value(GcRef node);
/* Returns the value before. */
int64_t add_to_value(Mutator *mutator, GcRef node, int64_t amount);
/* Puts a new node with this value at the head of the list in a root. False if the heap is full. */
bool push_node(Mutator *mutator, size_t root, int64_t value);
