/* Several threads rewire one random graph, and repeat each change in a shadow that the collector never sees. Whatever
 * they read must agree with the shadow. GC_TEST_SEED picks other graphs, and GC_TEST_CYCLES runs longer. */
#include "tests/unit/gc/host.h"
#include "tests/unit/unit.h"

#include <stdlib.h>
#include <string.h>

/* An object's number lies in its header, where a VM keeps the identity hash. */
enum { NUMBER_SHIFT = 5, MAX_OBJECTS = 1 << 20, SHARED_ROOTS = 1024, LOCK_COUNT = 64, THREADS = 3 };
enum { HUMONGOUS_LENGTH = 40000, MAX_HUMONGOUS = 12, LEAST_STEPS = 6000 };

typedef struct {
    int64_t value;
    uint32_t length;
    bool is_checked;
    uint32_t targets[]; /* numbers; zero is null */
} Shadow;

static Shadow *shadows[MAX_OBJECTS];
static _Atomic uint32_t object_count = 1;
static _Atomic uint32_t humongous_count;
static pthread_mutex_t locks[LOCK_COUNT];
static GcSlot *shared_roots, *weak_roots;
static uint32_t shared_numbers[SHARED_ROOTS], weak_numbers[SHARED_ROOTS];
static uint64_t cycle_goal;

static uint32_t number_of(GcRef object) {
    return gc_ref_is_null(object)
               ? 0
               : (uint32_t)__atomic_load_n((uint64_t *)gc_for_read(object).address, __ATOMIC_RELAXED) >> NUMBER_SHIFT;
}

static bool is_array(GcRef object) {
    return gc_layout_of(object)->kind != GC_LAYOUT_INSTANCE;
}

static bool is_reference(GcRef object) {
    return gc_layout_of(object)->strength != GC_STRENGTH_STRONG;
}

/* Nothing under these locks reaches a safepoint, so a running thread may wait for one. */
static void lock_pair(uint32_t a, uint32_t b) {
    pthread_mutex_lock(&locks[MIN(a % LOCK_COUNT, b % LOCK_COUNT)]);
    if (a % LOCK_COUNT != b % LOCK_COUNT) {
        pthread_mutex_lock(&locks[MAX(a % LOCK_COUNT, b % LOCK_COUNT)]);
    }
}

static void unlock_pair(uint32_t a, uint32_t b) {
    pthread_mutex_unlock(&locks[a % LOCK_COUNT]);
    if (a % LOCK_COUNT != b % LOCK_COUNT) {
        pthread_mutex_unlock(&locks[b % LOCK_COUNT]);
    }
}

static Shadow *give_number(Mutator *mutator, GcRef object, uint32_t length) {
    EXPECT(!gc_ref_is_null(object));
    uint32_t number = object_count++;
    EXPECT(number < MAX_OBJECTS);
    Shadow *shadow = memory_allocate(sizeof *shadow + length * sizeof(uint32_t));
    shadow->length = length;
    shadows[number] = shadow;
    __atomic_fetch_or((uint64_t *)gc_for_write(&mutator->gc, object).address, number << NUMBER_SHIFT, __ATOMIC_RELAXED);
    return shadow;
}

static GcRef *any_root(Mutator *mutator) {
    return &mutator->roots[random_below(mutator, ROOT_COUNT)];
}

/* The root that it returns holds an object with slots, until the thread writes to a root. */
static GcRef *any_container(Mutator *mutator) {
    GcRef *root = any_root(mutator);
    if (gc_ref_is_null(*root) || is_reference(*root) || shadows[number_of(*root)]->length == 0) {
        *root = new_node(mutator, 0);
        give_number(mutator, *root, NODE_SLOT_COUNT);
    }
    return root;
}

/* A few places far apart, so that what is stored in a long array is found again. */
static uint32_t any_index(Mutator *mutator, const Shadow *shadow) {
    return shadow->length <= 64 ? random_below(mutator, shadow->length)
                                : (shadow->length - 1) * random_below(mutator, 16) / 15;
}

static void allocate(Mutator *mutator) {
    uint32_t kind = random_below(mutator, 200);
    uint32_t length = kind < 20 ? 0 : kind < 170 ? NODE_SLOT_COUNT : kind < 199 ? random_below(mutator, 12) : 700;
    if (kind == 199 && random_below(mutator, 2) == 0 && humongous_count++ < MAX_HUMONGOUS) {
        length = HUMONGOUS_LENGTH;
    }
    GcRef object = kind < 170 ? new_object(mutator, kind < 20 ? &layouts->empty : &layouts->node)
                              : new_array(mutator, &layouts->references, (int32_t)length);
    give_number(mutator, object, length);
    *any_root(mutator) = object;
}

static void access_slot(Mutator *mutator) {
    GcThread *thread = &mutator->gc;
    GcRef object = *any_container(mutator);
    GcRef *other = any_root(mutator);
    uint32_t number = number_of(object);
    uint32_t index = any_index(mutator, shadows[number]);
    uint32_t *target = &shadows[number]->targets[index];
    uint32_t operation = random_below(mutator, 8);
    lock_pair(number, number);
    uint32_t before = *target;
    if (operation < 3) {
        *other = get_slot(mutator, object, index);
        EXPECT(number_of(*other) == before);
        /* The only reference may now be in a root that was scanned long ago. */
        if (operation == 0) {
            set_slot(mutator, object, index, GC_NULL);
            *target = 0;
        }
    } else if (operation < 6) {
        set_slot(mutator, object, index, *other);
        *target = number_of(*other);
    } else if (operation == 6) {
        *target = number_of(*other);
        *other = gc_swap(thread, slot_in(gc_for_write(thread, object), index), *other);
        EXPECT(number_of(*other) == before);
    } else {
        GcRef expected = *any_root(mutator);
        GcRef found = gc_compare_exchange(thread, slot_in(gc_for_write(thread, object), index), expected, *other);
        EXPECT(number_of(found) == before && gc_ref_same(found, expected) == (number_of(expected) == before));
        *target = gc_ref_same(found, expected) ? number_of(*other) : before;
    }
    unlock_pair(number, number);
}

static void access_shared_root(Mutator *mutator) {
    uint32_t index = random_below(mutator, SHARED_ROOTS);
    GcRef *root = any_root(mutator);
    lock_pair(index, index);
    if (random_below(mutator, 2) == 0) {
        gc_store(&mutator->gc, gc_slot_index(shared_roots, index), *root);
        shared_numbers[index] = number_of(*root);
    } else {
        *root = gc_load(&mutator->gc, gc_slot_index(shared_roots, index));
        EXPECT(number_of(*root) == shared_numbers[index]);
    }
    unlock_pair(index, index);
}

static void check_weak_slot(Mutator *mutator, GcSlot *slot, GcStrength strength, uint32_t expected) {
    GcRef found = gc_load_weak(&mutator->gc, slot, strength);
    EXPECT(gc_ref_is_null(found) || number_of(found) == expected);
    for (size_t i = 0; i < ROOT_COUNT; i++) {
        if (expected != 0 && number_of(mutator->roots[i]) == expected) {
            EXPECT(!gc_ref_is_null(found) && gc_weak_refers_to(&mutator->gc, slot, strength, mutator->roots[i]));
        }
    }
    *any_root(mutator) = found;
}

static void access_weak_root(Mutator *mutator) {
    uint32_t index = random_below(mutator, SHARED_ROOTS);
    lock_pair(index, index);
    if (random_below(mutator, 2) == 0) {
        GcRef value = *any_root(mutator);
        gc_clear_weak(&mutator->gc, gc_slot_index(weak_roots, index));
        gc_store(&mutator->gc, gc_slot_index(weak_roots, index), value);
        weak_numbers[index] = number_of(value);
    } else {
        check_weak_slot(mutator, gc_slot_index(weak_roots, index), GC_STRENGTH_PHANTOM, weak_numbers[index]);
    }
    unlock_pair(index, index);
}

static void use_weak_reference(Mutator *mutator) {
    GcRef *root = any_root(mutator);
    if (!gc_ref_is_null(*root) && is_reference(*root)) {
        check_weak_slot(mutator, slot_in(gc_for_read(*root), REFERENT), GC_STRENGTH_WEAK,
                        (uint32_t)shadows[number_of(*root)]->value);
        return;
    }
    GcRef reference = new_object(mutator, &layouts->reference[GC_STRENGTH_WEAK]);
    give_number(mutator, reference, 0)->value = number_of(*root);
    set_slot(mutator, reference, REFERENT, *root);
    *any_root(mutator) = reference;
    gc_take_pending_references(&mutator->gc);
}

static void count_or_pin(Mutator *mutator) {
    GcRef *root = any_container(mutator);
    uint32_t number = number_of(*root);
    if (random_below(mutator, 256) == 0) {
        GcRef pinned = gc_pin(&mutator->gc, *root);
        host_sleep(mutator, 100);
        EXPECT(gc_ref_same(gc_for_write(&mutator->gc, *root), pinned));
        gc_unpin(&mutator->gc, *root);
    } else if (!is_array(*root)) {
        lock_pair(number, number);
        EXPECT(get_value(*root) == shadows[number]->value);
        EXPECT(add_to_value(mutator, *root, 1) == shadows[number]->value++);
        unlock_pair(number, number);
    }
}

static void compare(Mutator *mutator) {
    GcRef a = *any_root(mutator);
    for (size_t i = 0; i < ROOT_COUNT; i++) {
        EXPECT(gc_ref_equal(&mutator->gc, a, mutator->roots[i]) == (number_of(a) == number_of(mutator->roots[i])));
    }
}

static void copy_slots(Mutator *mutator) {
    GcRef *to = any_container(mutator);
    GcRef *from = any_container(mutator);
    uint32_t to_number = number_of(*to);
    uint32_t from_number = number_of(*from);
    uint32_t to_index = any_index(mutator, shadows[to_number]);
    uint32_t from_index = any_index(mutator, shadows[from_number]);
    uint32_t count = MIN(shadows[to_number]->length - to_index, shadows[from_number]->length - from_index);
    count = MIN(count, 50);
    lock_pair(to_number, from_number);
    GcSlot *destination = slot_in(gc_for_write(&mutator->gc, *to), to_index);
    gc_copy_slots(&mutator->gc, destination, slot_in(gc_for_read(*from), from_index), count);
    memmove(&shadows[to_number]->targets[to_index], &shadows[from_number]->targets[from_index],
            count * sizeof(uint32_t));
    unlock_pair(to_number, from_number);
}

static void clone_node(Mutator *mutator) {
    GcRef *original = any_container(mutator);
    if (is_array(*original)) {
        return;
    }
    GcRef copy = new_object(mutator, &layouts->node);
    Shadow *shadow = give_number(mutator, copy, NODE_SLOT_COUNT);
    uint32_t number = number_of(*original);
    lock_pair(number, number);
    gc_clone_into(&mutator->gc, copy, *original);
    memcpy(shadow, shadows[number], sizeof *shadow + NODE_SLOT_COUNT * sizeof(uint32_t));
    unlock_pair(number, number);
    *any_root(mutator) = copy;
}

static void litter(Mutator *mutator) {
    if (random_below(mutator, 512) == 0) {
        EXPECT(!gc_ref_is_null(new_array(mutator, &layouts->bytes, (int32_t)random_below(mutator, 600000))));
    }
    make_garbage(mutator, 8000);
}

static void mutate(Mutator *mutator) {
    static void (*const steps[])(Mutator * mutator) = {
        allocate,           access_slot, access_slot,      access_slot,        access_slot,  access_shared_root,
        access_shared_root, copy_slots,  access_weak_root, use_weak_reference, count_or_pin, compare,
        clone_node,         litter,
    };
    for (size_t step = 0; step < LEAST_STEPS || (gc_usage().cycles < cycle_goal && object_count < MAX_OBJECTS - 64);
         step++) {
        steps[random_below(mutator, COUNT_OF(steps))](mutator);
        poll(mutator);
    }
}

/* Reaches no safepoint, so it may hold raw references. Returns the number of objects. */
static size_t check_whole_graph(Mutator *mutator) {
    GcRef *unchecked = memory_allocate(object_count * sizeof *unchecked);
    size_t count = 0;
    for (size_t next = 0; next < SHARED_ROOTS + count; next++) {
        GcRef holder = next < SHARED_ROOTS ? GC_NULL : unchecked[next - SHARED_ROOTS];
        const Shadow *shadow = shadows[number_of(holder)];
        EXPECT(shadow == NULL || gc_layout_of(holder) != &layouts->node || get_value(holder) == shadow->value);
        for (size_t i = 0; i < (shadow == NULL ? 1 : shadow->length); i++) {
            GcRef target = shadow == NULL ? gc_load(&mutator->gc, gc_slot_index(shared_roots, next))
                                          : get_slot(mutator, holder, i);
            uint32_t number = number_of(target);
            EXPECT(number == (shadow == NULL ? shared_numbers[next] : shadow->targets[i]));
            if (number != 0 && !shadows[number]->is_checked) {
                shadows[number]->is_checked = true;
                unchecked[count++] = target;
            }
        }
    }
    free(unchecked);
    return count;
}

static void run(size_t configuration, const char *flags) {
    bool is_concurrent = configuration < CONCURRENT_CONFIGURATIONS;
    char *all = memory_format("%s %s", flags, is_concurrent ? "ShenandoahGCHeuristics=aggressive" : "");
    Mutator *self = host_start(configurations[configuration], all);
    free(all);
    for (size_t i = 0; i < LOCK_COUNT; i++) {
        pthread_mutex_init(&locks[i], NULL);
    }
    shared_roots = gc_root_group_add(gc_root_group_create(GC_ROOTS_STRONG), SHARED_ROOTS);
    weak_roots = gc_root_group_add(gc_root_group_create(GC_ROOTS_WEAK), SHARED_ROOTS);
    const char *cycles = getenv("GC_TEST_CYCLES");
    /* In two waves, so that threads come and go during cycles. */
    for (int wave = 0; wave < 2; wave++) {
        cycle_goal +=
            cycles == NULL ? (configuration < GENERATIONAL_CONFIGURATIONS ? 10 : 4) : strtoull(cycles, NULL, 10) / 2;
        host_run_threads(self, THREADS, mutate);
    }
    gc_collect(&self->gc);
    ck_assert_uint_gt(check_whole_graph(self), 100);
}

START_TEST(with_one_worker) {
    run(_i, "ConcGCThreads=1 ParallelGCThreads=1");
}

START_TEST(with_the_verifier_and_three_workers) {
    run(_i, "ShenandoahVerify=true ConcGCThreads=3");
}

/* With these processors the number of workers varies from cycle to cycle. */
START_TEST(with_many_processors_on_two_nodes) {
    run(_i, "ShenandoahVerify=true ActiveProcessorCount=8 ShenandoahMockNodes=2");
}

START_TEST(with_protected_from_space_and_failing_evacuations) {
    run(_i, "ShenandoahVerify=true ShenandoahProtectFromSpace=true ShenandoahOOMDuringEvacALot=true");
}

START_TEST(with_failing_allocations) {
    run(_i, "ShenandoahVerify=true ShenandoahAllocFailureALot=true ParallelGCThreads=3");
    ck_assert_uint_gt(host_stop_count("ShenandoahDegeneratedGC"), 0);
}

START_TEST(with_full_collections) {
    run(_i, "ShenandoahVerify=true ShenandoahAllocFailureALot=true ShenandoahDegeneratedGC=false");
    ck_assert_uint_gt(host_stop_count("ShenandoahFullGC"), 0);
}

UNIT_TESTS(property) {
    tcase_add_loop_test(tests, with_one_worker, 0, CONFIGURATIONS);
    tcase_add_loop_test(tests, with_the_verifier_and_three_workers, 0, CONFIGURATIONS);
    tcase_add_loop_test(tests, with_many_processors_on_two_nodes, 0, GENERATIONAL_CONFIGURATIONS + 2);
    tcase_add_loop_test(tests, with_protected_from_space_and_failing_evacuations, 0, CONFIGURATIONS);
    tcase_add_loop_test(tests, with_failing_allocations, 0, CONFIGURATIONS);
    tcase_add_loop_test(tests, with_full_collections, 0, CONFIGURATIONS);
}
