/* Unloading: a group dies when marking does not reach its roots, and is freed once no thread can still be looking at
 * it. */
#include "vm/load/class_group.h"

#include "base/lock.h"
#include "base/log.h"
#include "gc/access.h"
#include "gc/gc.h"
#include "gc/roots.h"
#include "vm/class/hierarchy.h"
#include "vm/engine.h"
#include "vm/events.h"
#include "vm/load/class_space.h"
#include "vm/load/constraints.h"
#include "vm/load/module.h"
#include "vm/options/options.h"
#include "vm/thread/thread.h"

#include <stdlib.h>

/* Classes take little heap, so a program that only churns loaders would never start a cycle by allocating. */
#define SMALLEST_METADATA_TRIGGER (16 * MB)
enum { CLASS_OVERHEAD = 1024 }; /* about what a class costs besides its arena */

pthread_mutex_t class_lock = PTHREAD_MUTEX_INITIALIZER;
ClassCounts class_counts;

static struct {
    ClassGroup *live;
    ClassGroup *unlinked;   /* dead, but mutators may not have passed a safepoint since */
    ClassGroup *releasable; /* waiting only for the pins to go */
    uint32_t pins;
    size_t unloadable_bytes;
    size_t trigger_bytes;
    /* Of all loaders but the boot loader, most of whose classes HotSpot maps from an archive and does not count. */
    _Atomic size_t limited_bytes;
} groups = {.trigger_bytes = SMALLEST_METADATA_TRIGGER};

ClassGroup *class_group_create(SymbolHolder *symbols) {
    bool is_permanent = symbols == NULL;
    ClassGroup *group = memory_allocate(sizeof(ClassGroup));
    group->is_permanent = is_permanent;
    group->symbols = symbols;
    group->roots = gc_root_group_create(is_permanent ? GC_ROOTS_STRONG : GC_ROOTS_TRACED);
    lock_take(&class_lock, LOCK_CLASSES);
    group->next = groups.live;
    groups.live = group;
    pthread_mutex_unlock(&class_lock);
    return group;
}

void class_group_add(Class *class) {
    ClassGroup *group = class->group;
    class->next_in_group = group->classes;
    group->classes = class;
    class_space_remember(class);
    class_counts.loaded += class->file != NULL;
    size_t bytes = class->arena.size + CLASS_OVERHEAD;
    group->metadata_bytes += bytes;
    groups.limited_bytes += class->loader != boot_loader ? bytes : 0;
    if (!group->is_permanent) {
        groups.unloadable_bytes += bytes;
        if (groups.unloadable_bytes > groups.trigger_bytes) {
            groups.trigger_bytes =
                groups.unloadable_bytes + MAX(groups.unloadable_bytes / 2, SMALLEST_METADATA_TRIGGER);
            gc_request_cycle("Metadata GC Threshold");
        }
    }
}

/* Limits are chosen for HotSpot, whose structures for the same classes are smaller. */
size_t class_metaspace_used(void) {
    return groups.limited_bytes / 5 * 2;
}

bool class_groups_have_room(Thread *thread, const Loader *loader) {
    if (loader == boot_loader || class_metaspace_used() < vm_options.max_metaspace) {
        return true;
    }
    gc_collect_as_last_resort(&thread->gc);
    return class_metaspace_used() < vm_options.max_metaspace;
}

GcSlot *class_keep_object(Thread *thread, Class *class, GcRef object) {
    GcSlot *slot = gc_root_group_add(class->group->roots, 1);
    gc_store(&thread->gc, slot, object);
    if (UNLIKELY(class->flags & CLASS_IS_VERSION)) {
        event_version_keeps(class, slot);
    }
    return slot;
}

void class_group_depend(Thread *thread, ClassGroup *group, Class *class) {
    if (class->group->is_permanent || class->group == group) {
        return;
    }
    lock_take(&class_lock, LOCK_CLASSES);
    if (hash_map_get(&group->dependencies, class->group) == NULL) {
        hash_map_put(&group->dependencies, class->group, class->group);
        /* A class that can be unloaded has its mirror from the start. */
        gc_store(&thread->gc, gc_root_group_add(group->roots, 1), gc_load(&thread->gc, class_element(class)->mirror));
    }
    pthread_mutex_unlock(&class_lock);
}

bool class_group_depends(const ClassGroup *group, const Class *class) {
    lock_take(&class_lock, LOCK_CLASSES);
    bool depends = hash_map_get(&group->dependencies, class->group) != NULL;
    pthread_mutex_unlock(&class_lock);
    return depends;
}

bool class_group_is_dead(const ClassGroup *group) {
    return !group->is_permanent && gc_root_group_is_dead(group->roots);
}

void class_each(void (*action)(Class *class, void *context), void *context) {
    /* The action may need class_lock, so it runs on a copy of the list. */
    class_metadata_pin();
    lock_take(&class_lock, LOCK_CLASSES);
    size_t count = 0;
    for (ClassGroup *group = groups.live; group != NULL; group = group->next) {
        count++;
    }
    Class **newest = memory_allocate(count * sizeof(Class *));
    count = 0;
    for (ClassGroup *group = groups.live; group != NULL; group = group->next) {
        newest[count++] = class_group_is_dead(group) ? NULL : group->classes;
    }
    pthread_mutex_unlock(&class_lock);
    for (size_t i = 0; i < count; i++) {
        for (Class *class = newest[i]; class != NULL; class = class->next_in_group) {
            action(class, context);
        }
    }
    free(newest);
    class_metadata_unpin();
}

static void unlink_class(Class *class) {
    class_space_forget(class);
    hierarchy_remove(class);
    if (class->file != NULL) {
        class_counts.unloaded++;
        if (log_is_enabled(LOG_CLASS_UNLOAD, LOG_INFO)) {
            char *name = class_external_name(class);
            log_info(LOG_CLASS_UNLOAD, "unloading class %s 0x%016x", name, class_word(class));
            free(name);
        }
    }
}

bool class_groups_unlink_dead(void) {
    bool any_died = false;
    lock_take(&class_lock, LOCK_CLASSES);
    for (ClassGroup **link = &groups.live, *group; (group = *link) != NULL;) {
        if (!class_group_is_dead(group)) {
            link = &group->next;
            continue;
        }
        *link = group->next;
        group->next = groups.unlinked;
        groups.unlinked = group;
        groups.unloadable_bytes -= group->metadata_bytes;
        if (group->classes != NULL && group->classes->loader != boot_loader) {
            groups.limited_bytes -= group->metadata_bytes;
        }
        for (Class *class = group->classes; class != NULL; class = class->next_in_group) {
            unlink_class(class);
        }
        any_died = true;
    }
    if (any_died) {
        constraints_remove_dead();
        groups.trigger_bytes = groups.unloadable_bytes + MAX(groups.unloadable_bytes / 2, SMALLEST_METADATA_TRIGGER);
    }
    bool has_unlinked = groups.unlinked != NULL;
    pthread_mutex_unlock(&class_lock);
    if (any_died && compiler_hooks != NULL) {
        compiler_hooks->groups_died();
    }
    return has_unlinked;
}

static void free_class(Class *class) {
    for (Method *method = class->methods; method != class->methods + class->method_count; method++) {
        method_release(method);
    }
    if (UNLIKELY(inspect_has_agents)) {
        event_class_freed(class);
    }
    arena_free(&class->arena);
    lock_take(&class_lock, LOCK_CLASSES);
    class_space_free(class);
    pthread_mutex_unlock(&class_lock);
}

static void free_group(ClassGroup *group) {
    for (Class *class = group->classes, *next; class != NULL; class = next) {
        next = class->next_in_group;
        free_class(class);
    }
    if (group->loader != NULL) {
        module_release_loader(group->loader);
        hash_map_free(&group->loader->classes);
        hash_map_free(&group->loader->packages);
        free(group->loader);
    }
    symbol_holder_release(group->symbols);
    free(group->symbols);
    hash_map_free(&group->dependencies);
    gc_root_group_destroy(group->roots);
    free(group);
}

/* Releases class_lock, which the caller holds. */
static void release_unless_pinned(void) {
    ClassGroup *dead = groups.pins == 0 ? groups.releasable : NULL;
    if (dead != NULL) {
        groups.releasable = NULL;
    }
    pthread_mutex_unlock(&class_lock);
    /* The compiler hears of all of them first, since code of one may mention another. */
    for (ClassGroup *group = dead; compiler_hooks != NULL && group != NULL; group = group->next) {
        for (Class *class = group->classes; class != NULL; class = class->next_in_group) {
            compiler_hooks->release_class(class);
        }
    }
    for (ClassGroup *next; dead != NULL; dead = next) {
        next = dead->next;
        free_group(dead);
    }
}

void class_groups_release_dead(void) {
    lock_take(&class_lock, LOCK_CLASSES);
    for (ClassGroup *group; (group = groups.unlinked) != NULL;) {
        groups.unlinked = group->next;
        group->next = groups.releasable;
        groups.releasable = group;
    }
    release_unless_pinned();
}

void class_metadata_pin(void) {
    lock_take(&class_lock, LOCK_CLASSES);
    groups.pins++;
    pthread_mutex_unlock(&class_lock);
}

void class_metadata_unpin(void) {
    lock_take(&class_lock, LOCK_CLASSES);
    groups.pins--;
    release_unless_pinned();
}
