/* Traces the heap, with marks of its own. */
#include "inspect/heap/view.h"

#include "gc/roots.h"
#include "vm/events.h"
#include "vm/frame/frame.h"
#include "vm/jni/reference.h"
#include "vm/load/loader.h"
#include "vm/object/array.h"

/* Marks are kept for each stretch of the heap that has an object. */
enum { STRETCH = 1 << 20, WORDS_IN_STRETCH = STRETCH / GC_OBJECT_ALIGNMENT / 64 };

static size_t stretch_count(void) {
    return gc_config.max_heap / STRETCH + 1;
}

/* The copy that a write would go to, which stays where it is until the next pause. */
static GcRef settle(const HeapView *view, GcRef object) {
    return gc_ref_is_null(object) ? object : gc_for_read(gc_for_write(&view->observer->gc, object));
}

GcRef heap_view_load(const HeapView *view, GcSlot *slot) {
    return settle(view, gc_load(&view->observer->gc, slot));
}

GcRef heap_view_field(const HeapView *view, GcRef object, uint32_t offset) {
    GcStrength strength = object_field_strength(object, offset);
    GcSlot *slot = gc_slot_at(object, offset);
    return strength == GC_STRENGTH_STRONG ? heap_view_load(view, slot)
                                          : settle(view, gc_load_weak(&view->observer->gc, slot, strength));
}

size_t heap_object_size(GcRef object) {
    const GcLayout *layout = gc_layout_of(object);
    return gc_config.prefix_size +
           (layout->kind == GC_LAYOUT_INSTANCE ? layout->size : gc_array_size(layout, gc_array_length(object)));
}

static void reach(HeapView *view, GcRef object) {
    if (gc_ref_is_null(object)) {
        return;
    }
    size_t offset = (size_t)(object.address - gc_config.heap_base), bit = offset % STRETCH / GC_OBJECT_ALIGNMENT;
    uint64_t **marks = &view->marks[offset / STRETCH];
    if (*marks == NULL) {
        *marks = memory_allocate(WORDS_IN_STRETCH * sizeof(uint64_t));
    }
    if (!((*marks)[bit / 64] >> bit % 64 & 1)) {
        (*marks)[bit / 64] |= UINT64_C(1) << bit % 64;
        VECTOR_PUSH(&view->unscanned, object);
    }
}

static void reach_slots(GcSlot *slots, size_t count, void *view) {
    for (size_t index = 0; index < count; index++) {
        reach(view, heap_view_load(view, gc_slot_index(slots, index)));
    }
}

static void reach_group(HeapView *view, GcRootGroup *roots) {
    ClassGroup *group = roots != NULL ? hash_map_get(&view->unreached_groups, roots) : NULL;
    if (group != NULL) {
        hash_map_remove(&view->unreached_groups, roots);
        VECTOR_PUSH(&view->groups, group);
        gc_root_group_walk(roots, reach_slots, view);
    }
}

static void scan(HeapView *view, GcRef object) {
    const GcLayout *layout = gc_layout_of(object);
    reach_group(view, layout->owner);
    if (layout->kind == GC_LAYOUT_REFERENCE_ARRAY) {
        reach_slots(gc_array_slots(object), (size_t)gc_array_length(object), view);
    } else if (layout->kind == GC_LAYOUT_INSTANCE) {
        for (uint32_t index = 0; index < layout->slot_count; index++) {
            reach(view, heap_view_field(view, object, layout->slot_offsets[index]));
        }
        reach_group(view, layout->group_offset != 0 ? OBJECT_GET(GcRootGroup *, object, layout->group_offset) : NULL);
    }
}

typedef struct {
    GcRootVisitor visitor;
    HeapView *view;
    HeapRoot place;
} RootFinder;

static void add_root(RootFinder *finder, GcRef object) {
    if (!gc_ref_is_null(object)) {
        finder->place.object = object;
        VECTOR_PUSH(&finder->view->roots, finder->place);
        reach(finder->view, object);
    }
}

static void visit_thread_root(GcRootVisitor *visitor, GcRef *root) {
    RootFinder *finder = CONTAINER_OF(visitor, RootFinder, visitor);
    add_root(finder,
             frame_load_root(finder->view->observer, (GcRef){__atomic_load_n(&root->address, __ATOMIC_RELAXED)}));
}

static void visit_group(GcRootVisitor *visitor, GcRootGroup *group) {
    reach_group(CONTAINER_OF(visitor, RootFinder, visitor)->view, group);
}

static void add_thread(Thread *thread, void *context) {
    HeapView *view = context;
    if (gc_ref_is_null(thread->object)) {
        return;
    }
    RootFinder finder = {{.visit = visit_thread_root, .visit_group = visit_group},
                         view,
                         {.kind = HEAP_ROOT_THREAD, .thread = view->threads.count}};
    VECTOR_PUSH(&view->threads, thread);
    visit_thread_root(&finder.visitor, &thread->object);
    finder.place.kind = HEAP_ROOT_HANDLE;
    visit_thread_root(&finder.visitor, &thread->exception);
    visit_thread_root(&finder.visitor, &thread->current);
    visit_thread_root(&finder.visitor, &thread->scoped_values);
    for (GcRef *root = thread->handle_base; root != thread->handle_top; root++) {
        visit_thread_root(&finder.visitor, root);
    }
    finder.place.kind = HEAP_ROOT_FRAME;
    FrameCursor cursor;
    for (bool more = frame_first(thread, &cursor); more; more = frame_next(&cursor)) {
        uint32_t count = 0;
        for (JavaFrame frame;
             cursor.activation->kind->describe != NULL && cursor.activation->kind->describe(&cursor, count, &frame);) {
            count++;
        }
        cursor.activation->kind->visit_roots(&cursor, &finder.visitor);
        finder.place.depth += count;
    }
}

static void add_global_roots(GcSlot *slots, size_t count, void *view) {
    RootFinder finder = {.view = view, .place = {.kind = HEAP_ROOT_GLOBAL}};
    for (size_t index = 0; index < count; index++) {
        add_root(&finder, heap_view_load(view, gc_slot_index(slots, index)));
    }
}

static void note_group(Class *class, void *view) {
    hash_map_put(&((HeapView *)view)->unreached_groups, class->group->roots, class->group);
}

static void reach_if_permanent(Class *class, void *view) {
    reach_group(view, class->layout.owner == NULL ? class->group->roots : NULL);
}

static void catch_up(Thread *thread, UNUSED void *context) {
    gc_thread_catch_up(&thread->gc);
}

void heap_view_open(HeapView *view, Thread *observer, const char *operation) {
    *view = (HeapView){.observer = observer, .marks = memory_allocate(stretch_count() * sizeof(uint64_t *))};
    class_metadata_pin();
    safepoint_enter_safe(observer);
    safepoint_stop_world(operation);
    safepoint_each_stopped(catch_up, NULL);
    class_each(note_group, view);
    class_each(reach_if_permanent, view);
    safepoint_each_stopped(add_thread, view);
    gc_root_group_walk(jni_global_roots(), add_global_roots, view);
    while (view->unscanned.count > 0) {
        scan(view, VECTOR_POP(&view->unscanned));
    }
    VECTOR_FREE(&view->unscanned);
    hash_map_free(&view->unreached_groups);
}

void heap_view_close(HeapView *view) {
    safepoint_resume_world();
    for (size_t stretch = 0; stretch < stretch_count(); stretch++) {
        free(view->marks[stretch]);
    }
    free(view->marks);
    VECTOR_FREE(&view->threads);
    VECTOR_FREE(&view->roots);
    VECTOR_FREE(&view->groups);
    safepoint_leave_safe(view->observer);
    class_metadata_unpin();
}

void heap_view_each(HeapView *view, void (*action)(GcRef object, void *context), void *context) {
    for (size_t stretch = 0; stretch < stretch_count(); stretch++) {
        for (size_t word = 0; view->marks[stretch] != NULL && word < WORDS_IN_STRETCH; word++) {
            for (uint64_t bits = view->marks[stretch][word]; bits != 0; bits &= bits - 1) {
                size_t offset = stretch * STRETCH + (word * 64 + (size_t)__builtin_ctzll(bits)) * GC_OBJECT_ALIGNMENT;
                action((GcRef){(char *)gc_config.heap_base + offset}, context);
            }
        }
    }
}

typedef struct {
    const Class *class;
    void (*action)(GcRef object, void *context);
    void *context;
} InstanceSearch;

static void act_if_instance(GcRef object, void *context) {
    const InstanceSearch *search = context;
    if (object_is_instance(object, search->class)) {
        search->action(object, search->context);
    }
}

void inspect_each_instance(Thread *thread, const Class *class, void (*action)(GcRef object, void *context),
                           void *context) {
    HeapView view;
    heap_view_open(&view, thread, "FindInstances");
    heap_view_each(&view, act_if_instance, &(InstanceSearch){class, action, context});
    heap_view_close(&view);
}
