/* Monitoring tools ask about every thread in turn. The table that serves them is only a hint, made afresh when it
 * fails, so threads pay nothing for it as they start and end. */
#include "jdk-stubs/threads/thread_ids.h"

#include "base/hash_map.h"
#include "base/lock.h"
#include "jdk-stubs/names.h"

typedef struct {
    Thread *asker;
    int64_t id;
    void (*action)(Thread *target, void *context);
    void *context;
    bool is_found;
} Search;

static pthread_mutex_t hints_lock = PTHREAD_MUTEX_INITIALIZER;
static HashMap hints;

/* Ids are positive, so zero is none. */
static int64_t id_of(Thread *asker, const Thread *target) {
    GcRef object = gc_load(&asker->gc, target->shared_object);
    return gc_ref_is_null(object) ? 0 : JDK_GET(int64_t, object, thread_id);
}

static void act_if_wanted(Thread *target, void *context) {
    Search *search = context;
    if (id_of(search->asker, target) == search->id) {
        search->is_found = true;
        search->action(target, search->context);
    }
}

static void note_and_act(Thread *target, void *context) {
    int64_t id = id_of(((Search *)context)->asker, target);
    if (id != 0) {
        hash_map_put(&hints, (void *)id, target);
        act_if_wanted(target, context);
    }
}

bool thread_with_id(Thread *asker, int64_t id, void (*action)(Thread *target, void *context), void *context) {
    Search search = {asker, id, action, context, false};
    lock_take(&hints_lock, LOCK_THREAD_IDS);
    Thread *hint = id != 0 ? hash_map_get(&hints, (void *)id) : NULL;
    if (hint != NULL) {
        thread_if_listed(hint, act_if_wanted, &search);
    }
    if (!search.is_found) {
        hash_map_free(&hints);
        thread_each(note_and_act, &search);
    }
    pthread_mutex_unlock(&hints_lock);
    return search.is_found;
}
