/* Stops and handshakes, kept simple with one lock, and the start of the collector from a list of flags. */
#include "tests/unit/gc/host.h"

#include "gc/host.h"
#include "gc/share.h"
#include "gc/state/state.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { MAX_OPERATIONS = 8, MAX_THREADS = 64 };

static struct {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    Mutator *mutators;
    bool is_stopping;
    bool has_barriers_on;  /* as compiled code would */
    GcThreadAction action; /* of the handshake under way */
    void *context;
    struct {
        const char *name;
        unsigned count;
    } stops[MAX_OPERATIONS];
} host = {.lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};

Layouts *layouts;
bool (*host_unlink_dead)(void);
void (*host_release_dead)(void);
void (*host_before_stop)(void);

#define WIDE "UseCompressedOops=false "
#define NARROW "UseCompressedOops=true "
#define SHIFTED NARROW "HeapBaseMinAddress=4g "
#define BASED NARROW "HeapBaseMinAddress=32g "

const char *const configurations[CONFIGURATIONS] = {
    NARROW "ShenandoahBarriers=brooks ShenandoahGCMode=generational",
    SHIFTED "ShenandoahBarriers=lrb ShenandoahGCMode=generational",
    WIDE "ShenandoahBarriers=brooks ShenandoahGCMode=generational",
    WIDE "ShenandoahBarriers=lrb ShenandoahGCMode=generational",
    NARROW "ShenandoahBarriers=brooks ShenandoahGCMode=satb",
    NARROW "ShenandoahBarriers=lrb ShenandoahGCMode=satb",
    SHIFTED "ShenandoahBarriers=brooks ShenandoahGCMode=iu",
    SHIFTED "ShenandoahBarriers=lrb ShenandoahGCMode=iu",
    WIDE "ShenandoahBarriers=brooks ShenandoahUpdateRefs=piggyback",
    WIDE "ShenandoahBarriers=lrb ShenandoahUpdateRefs=piggyback",
    BASED "ShenandoahBarriers=brooks ShenandoahGCMode=iu ShenandoahUpdateRefs=piggyback",
    BASED "ShenandoahBarriers=lrb ShenandoahGCMode=iu ShenandoahUpdateRefs=piggyback",
    SHIFTED "ShenandoahBarriers=brooks ShenandoahGCMode=partial",
    NARROW "ShenandoahBarriers=lrb ShenandoahGCMode=partial",
    WIDE "ShenandoahBarriers=brooks ShenandoahGCMode=partial ShenandoahPartialPolicy=lru",
    WIDE "ShenandoahBarriers=lrb ShenandoahGCMode=partial ShenandoahPartialPolicy=connections",
    WIDE "ShenandoahBarriers=brooks ShenandoahGCMode=passive",
    SHIFTED "ShenandoahBarriers=lrb ShenandoahGCMode=passive",
};

#define EACH_MUTATOR(mutator) for (Mutator *mutator = host.mutators; mutator != NULL; mutator = mutator->next)

static void lock(void) {
    pthread_mutex_lock(&host.lock);
}

static void await_change(void) {
    pthread_cond_wait(&host.changed, &host.lock);
}

static void announce_and_unlock(void) {
    pthread_cond_broadcast(&host.changed);
    pthread_mutex_unlock(&host.lock);
}

static Mutator *mutator_of(GcThread *thread) {
    return CONTAINER_OF(thread, Mutator, gc);
}

static unsigned *stop_counter(const char *operation) {
    size_t i = 0;
    while (host.stops[i].name != NULL && strcmp(host.stops[i].name, operation) != 0) {
        i++;
    }
    host.stops[i].name = operation;
    return &host.stops[i].count;
}

unsigned host_stop_count(const char *operation) {
    lock();
    unsigned count = *stop_counter(operation);
    announce_and_unlock();
    return count;
}

void gc_host_stop_world(const char *operation) {
    if (host_before_stop != NULL) {
        host_before_stop();
    }
    lock();
    ++*stop_counter(operation);
    host.is_stopping = true;
    EACH_MUTATOR(mutator) {
        mutator->is_armed = true;
    }
    EACH_MUTATOR(mutator) {
        while (mutator->is_running) {
            await_change();
        }
    }
    announce_and_unlock();
}

void gc_host_resume_world(void) {
    EXPECT(host.has_barriers_on || !gc_state_has(GC_STATE_MASK));
    lock();
    host.is_stopping = false;
    announce_and_unlock();
}

void gc_host_each_thread(GcThreadAction action, void *context) {
    EXPECT(host.is_stopping);
    EACH_MUTATOR(mutator) {
        action(&mutator->gc, context);
    }
}

/* Called and left with the lock held. */
static void run_handshake(Mutator *mutator) {
    mutator->is_held = true;
    announce_and_unlock();
    gc_thread_catch_up(&mutator->gc);
    host.action(&mutator->gc, host.context);
    lock();
    mutator->is_held = false;
    mutator->has_handshake = false;
    pthread_cond_broadcast(&host.changed);
}

static void serve_if_safe(UNUSED unsigned worker, size_t index, void *mutators) {
    Mutator *mutator = ((Mutator **)mutators)[index];
    lock();
    if (mutator->has_handshake && !mutator->is_running) {
        run_handshake(mutator);
    }
    announce_and_unlock();
}

void gc_host_handshake(GcThreadAction action, void *context) {
    lock();
    EXPECT(!host.is_stopping);
    host.action = action;
    host.context = context;
    Mutator *mutators[MAX_THREADS + 1];
    size_t count = 0;
    EACH_MUTATOR(mutator) {
        mutator->has_handshake = true;
        mutator->is_armed = true;
        mutators[count++] = mutator;
    }
    announce_and_unlock();
    gc_share_out(count, count, serve_if_safe, mutators);
    lock();
    EACH_MUTATOR(mutator) {
        while (mutator->has_handshake) {
            if (mutator->is_running) {
                await_change();
            } else {
                run_handshake(mutator);
            }
        }
    }
    host.action = NULL;
    announce_and_unlock();
}

void gc_host_enter_safe(GcThread *thread) {
    lock();
    mutator_of(thread)->is_running = false;
    announce_and_unlock();
}

/* Called with the lock held. */
static void run_on(Mutator *mutator) {
    while (host.is_stopping || mutator->is_held) {
        mutator->is_running = false;
        pthread_cond_broadcast(&host.changed);
        while (host.is_stopping || mutator->is_held) {
            await_change();
        }
    }
    mutator->is_running = true;
    mutator->is_armed = false;
    if (mutator->has_handshake) {
        run_handshake(mutator);
    }
    pthread_mutex_unlock(&host.lock);
    gc_thread_catch_up(&mutator->gc);
}

void gc_host_leave_safe(GcThread *thread) {
    lock();
    run_on(mutator_of(thread));
}

void poll(Mutator *mutator) {
    if (atomic_load_explicit(&mutator->is_armed, memory_order_relaxed)) {
        lock();
        run_on(mutator);
    }
}

void gc_host_poll(GcThread *thread) {
    poll(mutator_of(thread));
}

void gc_host_visit_roots(GcThread *thread, GcRootVisitor *visitor) {
    Mutator *mutator = mutator_of(thread);
    for (size_t i = 0; i < ROOT_COUNT; i++) {
        visitor->visit(visitor, &mutator->roots[i]);
    }
    if (mutator->running_group != NULL) {
        visitor->visit_group(visitor, mutator->running_group);
    }
}

/* These threads have no frames to leave for later. */
void gc_host_visit_young_roots(GcThread *thread, GcRootVisitor *visitor) {
    gc_host_visit_roots(thread, visitor);
}

void gc_host_visit_next_roots(UNUSED GcThread *thread, UNUSED GcRootVisitor *visitor) {}

void gc_host_visit_old_roots(UNUSED GcRootVisitor *visitor) {}

size_t gc_host_unfinished_stacks(void) {
    return 0;
}

void gc_host_thread_name(GcThread *thread, char *name, size_t capacity) {
    snprintf(name, capacity, "mutator %u", mutator_of(thread)->index);
}

void gc_host_barriers_are_idle(bool are_idle) {
    host.has_barriers_on = !are_idle;
}

void gc_host_roots_may_move(UNUSED bool may_move) {}

void gc_host_references_pending(void) {}

bool gc_host_unlink_dead(void) {
    return host_unlink_dead != NULL && host_unlink_dead();
}

void gc_host_release_dead(void) {
    host_release_dead();
}

static void await_no_operation(void) {
    while (host.is_stopping || host.action != NULL) {
        await_change();
    }
}

static Mutator *attach(unsigned index) {
    Mutator *mutator = memory_allocate(sizeof *mutator);
    const char *seed = getenv("GC_TEST_SEED");
    mutator->random = (seed == NULL ? 1 : strtoull(seed, NULL, 10)) * MAX_THREADS + index;
    mutator->index = index;
    lock();
    await_no_operation();
    gc_thread_attach(&mutator->gc);
    mutator->next = host.mutators;
    host.mutators = mutator;
    run_on(mutator);
    return mutator;
}

static void detach(Mutator *mutator) {
    gc_host_enter_safe(&mutator->gc);
    lock();
    await_no_operation();
    Mutator **link = &host.mutators;
    while (*link != mutator) {
        link = &(*link)->next;
    }
    *link = mutator->next;
    gc_thread_detach(&mutator->gc);
    announce_and_unlock();
    free(mutator);
}

typedef struct {
    pthread_t thread;
    unsigned index;
    void (*main)(Mutator *mutator);
} Start;

static void *run_thread(void *argument) {
    const Start *start = argument;
    Mutator *mutator = attach(start->index);
    start->main(mutator);
    detach(mutator);
    return NULL;
}

void host_run_threads(Mutator *self, unsigned count, void (*main)(Mutator *mutator)) {
    static unsigned next_index = 1;
    Start starts[MAX_THREADS];
    gc_host_enter_safe(&self->gc);
    for (unsigned i = 0; i < count; i++) {
        starts[i] = (Start){.index = next_index++, .main = main};
        EXPECT(pthread_create(&starts[i].thread, NULL, run_thread, &starts[i]) == 0);
    }
    for (unsigned i = 0; i < count; i++) {
        pthread_join(starts[i].thread, NULL);
    }
    gc_host_leave_safe(&self->gc);
}

void host_sleep(Mutator *self, unsigned micros) {
    gc_host_enter_safe(&self->gc);
    usleep(micros);
    gc_host_leave_safe(&self->gc);
}

static void *allocate_low(size_t size) {
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_32BIT, -1, 0);
    EXPECT(memory != MAP_FAILED);
    return memory;
}

GcLayout *host_new_layout(GcLayout layout) {
    GcLayout *copy = allocate_low(sizeof *copy);
    *copy = layout;
    return copy;
}

static void make_layouts(void) {
    static uint32_t offsets[NODE_SLOT_COUNT];
    static int64_t soft_clock;
    for (uint32_t i = 0; i < NODE_SLOT_COUNT; i++) {
        offsets[i] = NODE_SLOTS + (i << gc_slot_shift());
    }
    layouts = allocate_low(sizeof *layouts);
    layouts->empty = (GcLayout){.size = (uint32_t)align_up(gc_config.header_size, GC_OBJECT_ALIGNMENT)};
    layouts->node = (GcLayout){.size = NODE_SIZE, .slot_count = NODE_SLOT_COUNT, .slot_offsets = offsets};
    layouts->group_holder = layouts->node;
    layouts->group_holder.group_offset = NODE_VALUE;
    layouts->bytes = gc_array_layout(GC_LAYOUT_PRIMITIVE_ARRAY, 0);
    layouts->references = gc_array_layout(GC_LAYOUT_REFERENCE_ARRAY, gc_slot_shift());
    for (size_t strength = 0; strength < COUNT_OF(layouts->reference); strength++) {
        layouts->reference[strength] = layouts->node;
        layouts->reference[strength].strength = (uint8_t)strength;
    }
    gc_set_reference_fields(&(GcReferenceFields){offsets[REFERENT], offsets[REFERENCE_NEXT],
                                                 offsets[REFERENCE_DISCOVERED], REFERENCE_TIMESTAMP, &soft_clock});
}

char *host_try_start(const char *flags) {
    char *copy = strdup(flags);
    char *error = NULL;
    for (char *rest = copy, *value; error == NULL && (value = strsep(&rest, " ")) != NULL;) {
        const char *name = strsep(&value, "=");
        if (*name != '\0') {
            const Flag *flag = flag_find((const Flag *const[]){gc_flags, NULL}, name);
            EXPECT(flag != NULL);
            error = flag_set(flag, value);
        }
    }
    free(copy);
    return error != NULL ? error : gc_initialize();
}

Mutator *host_start(const char *flags, const char *more_flags) {
    char *all = memory_format("MaxHeapSize=16m %s %s", flags, more_flags);
    char *error = host_try_start(all);
    if (error != NULL) {
        FATAL("%s: %s", all, error);
    }
    free(all);
    make_layouts();
    return attach(0);
}
