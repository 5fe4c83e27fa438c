/* Making and reaching the tests' objects, with the barriers that a VM would use. */
#include "tests/unit/gc/host.h"

uint32_t random_below(Mutator *mutator, uint32_t limit) {
    mutator->random = mutator->random * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)((mutator->random >> 32) * limit >> 32);
}

GcRef new_object(Mutator *mutator, const GcLayout *layout) {
    poll(mutator);
    return gc_allocate(&mutator->gc, layout, layout->size, 0);
}

GcRef new_node(Mutator *mutator, int64_t value) {
    GcRef node = new_object(mutator, &layouts->node);
    if (!gc_ref_is_null(node)) {
        EXPECT(add_to_value(mutator, node, value) == 0);
    }
    return node;
}

GcRef new_array(Mutator *mutator, const GcLayout *layout, int32_t length) {
    poll(mutator);
    return gc_allocate(&mutator->gc, layout, gc_array_size(layout, length), length);
}

void make_garbage(Mutator *mutator, size_t bytes) {
    enum { LENGTH = 1000 };
    for (size_t made = 0; made < bytes; made += LENGTH) {
        GcRef array = new_array(mutator, &layouts->bytes, LENGTH);
        EXPECT(!gc_ref_is_null(array));
        /* Whoever gets this memory next must find it zeroed again. */
        char *byte = array.address + layouts->bytes.data_offset + random_below(mutator, LENGTH);
        EXPECT(*byte == 0);
        *byte = -1;
    }
}

GcSlot *slot_in(GcRef copy, size_t index) {
    bool is_array = gc_layout_of(copy)->kind == GC_LAYOUT_REFERENCE_ARRAY;
    return gc_slot_index(is_array ? gc_array_slots(copy) : gc_slot_at(copy, NODE_SLOTS), index);
}

GcRef get_slot(Mutator *mutator, GcRef object, size_t index) {
    return gc_load(&mutator->gc, slot_in(gc_for_read(object), index));
}

void set_slot(Mutator *mutator, GcRef object, size_t index, GcRef value) {
    gc_store(&mutator->gc, slot_in(gc_for_write(&mutator->gc, object), index), value);
}

int64_t get_value(GcRef node) {
    return __atomic_load_n((int64_t *)(gc_for_read(node).address + NODE_VALUE), __ATOMIC_RELAXED);
}

int64_t add_to_value(Mutator *mutator, GcRef node, int64_t amount) {
    return __atomic_fetch_add((int64_t *)(gc_for_write(&mutator->gc, node).address + NODE_VALUE), amount,
                              __ATOMIC_RELAXED);
}

bool push_node(Mutator *mutator, size_t root, int64_t value) {
    GcRef node = new_node(mutator, value);
    if (gc_ref_is_null(node)) {
        return false;
    }
    set_slot(mutator, node, 0, mutator->roots[root]);
    mutator->roots[root] = node;
    return true;
}
