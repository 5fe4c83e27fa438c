/* The lifetime of class metadata, for the files of this folder, the collector's host and the memory beans. */
#pragma once

#include "vm/load/loader.h"

#include <pthread.h>

/* Guards loaders' names, constraints, groups, the class space and the arenas of published classes. It is never held
 * across a safepoint, so any thread may wait for it. */
extern pthread_mutex_t class_lock;

/* The group owns `symbols`, and is permanent if that is null. Takes class_lock. */
ClassGroup *class_group_create(SymbolHolder *symbols);
/* The caller holds class_lock. From here on the class is freed with its group. */
void class_group_add(Class *class);
/* Makes `group` keep `class` alive. Takes class_lock; no safepoint. */
void class_group_depend(Thread *thread, ClassGroup *group, Class *class);
/* Whether it has been made to. Takes class_lock. */
bool class_group_depends(const ClassGroup *group, const Class *class);
bool class_group_is_dead(const ClassGroup *group);
/* The bytes that count towards -XX:MaxMetaspaceSize. */
size_t class_metaspace_used(void);
/* Whether that limit allows `loader` another class, after a collection if need be. A safepoint. */
bool class_groups_have_room(Thread *thread, const Loader *loader);

bool class_groups_unlink_dead(void);
void class_groups_release_dead(void);
