/* An environment's tags are chained by identity hash, and hold their objects weakly. The collector never waits for an
 * agent: a thread looks for finished cycles, and reports them afterwards. */
#include "inspect/jvmti/tags.h"

#include "gc/gc.h"
#include "inspect/heap/view.h"
#include "inspect/jvmti/post.h"
#include "jdk-stubs/threads/java_thread.h"
#include "vm/monitor/park.h"

enum { MILLIS_BETWEEN_LOOKS = 20, NANOS_PER_MILLI = 1000000 };

typedef struct Tag {
    jweak object;
    jlong value; /* zero once it has been removed; the next sweep frees it */
    struct Tag *next;
} Tag;

typedef VECTOR(jlong) Values;

static void *key_of(Thread *thread, GcRef object) {
    return (void *)((uintptr_t)object_hash(thread, object) + 1);
}

static Tag *find(Thread *thread, Environment *environment, GcRef object) {
    if (environment->tags.count == 0) {
        return NULL;
    }
    Tag *tag = hash_map_get(&environment->tags, key_of(thread, object));
    while (tag != NULL && !jni_is_same(thread, tag->object, (jobject)&object)) {
        tag = tag->next;
    }
    return tag;
}

jlong tags_get(Thread *thread, Environment *environment, GcRef object) {
    pthread_mutex_lock(&jvmti_lock);
    const Tag *tag = find(thread, environment, object);
    jlong value = tag != NULL ? tag->value : 0;
    pthread_mutex_unlock(&jvmti_lock);
    return value;
}

void tags_set(Thread *thread, Environment *environment, GcRef object, jlong value) {
    pthread_mutex_lock(&jvmti_lock);
    Tag *tag = find(thread, environment, object);
    if (tag != NULL) {
        tag->value = value;
    } else if (value != 0) {
        tag = memory_allocate(sizeof(Tag));
        *tag = (Tag){jni_new_weak(thread, object), value, hash_map_get(&environment->tags, key_of(thread, object))};
        hash_map_put(&environment->tags, key_of(thread, object), tag);
    }
    pthread_mutex_unlock(&jvmti_lock);
}

/* Returns the values of the tags whose objects have died. */
static Values sweep(Thread *thread, Environment *environment, bool drops_all) {
    Values freed = {0};
    HashMap kept = {0};
    pthread_mutex_lock(&jvmti_lock);
    HASH_MAP_EACH (entry, &environment->tags) {
        for (Tag *tag = entry->value, *next; tag != NULL; tag = next) {
            next = tag->next;
            if (tag->value != 0 && !drops_all && !jni_is_same(thread, tag->object, NULL)) {
                tag->next = hash_map_get(&kept, entry->key);
                hash_map_put(&kept, entry->key, tag);
                continue;
            }
            if (tag->value != 0 && !drops_all) {
                VECTOR_PUSH(&freed, tag->value);
            }
            jni_delete_global(thread, tag->object);
            free(tag);
        }
    }
    hash_map_free(&environment->tags);
    environment->tags = kept;
    pthread_mutex_unlock(&jvmti_lock);
    return freed;
}

void tags_clear(Thread *thread, Environment *environment) {
    sweep(thread, environment, true);
}

static void report_collection(Thread *thread, Environment *environment) {
    POST_SCOPE(thread);
    POST_TO(environment, thread, GARBAGE_COLLECTION_START, GarbageCollectionStart);
    Values freed = sweep(thread, environment, false);
    VECTOR_EACH (value, &freed) {
        POST_TO(environment, thread, OBJECT_FREE, ObjectFree, *value);
    }
    VECTOR_FREE(&freed);
    POST_TO(environment, thread, GARBAGE_COLLECTION_FINISH, GarbageCollectionFinish);
}

static void report_collections(Thread *thread) {
    for (uint64_t cycles_seen = 0;;) {
        uint64_t cycles = gc_usage().cycles;
        if (cycles != cycles_seen) {
            cycles_seen = cycles;
            EACH_ENVIRONMENT(environment) {
                report_collection(thread, environment);
            }
        }
        thread_sleep(thread, thread_deadline_after(MILLIS_BETWEEN_LOOKS, NANOS_PER_MILLI));
        exception_take(thread); /* an interrupt */
    }
}

void tags_start_reporter(Thread *thread) {
    static _Atomic bool is_started;
    bool is_needed =
        jvmti_wants(EVENT(OBJECT_FREE) | EVENT(GARBAGE_COLLECTION_START) | EVENT(GARBAGE_COLLECTION_FINISH));
    EACH_ENVIRONMENT(environment) {
        is_needed |= environment->capabilities.can_tag_objects;
    }
    if (is_needed && !atomic_exchange(&is_started, true) &&
        !java_thread_start_service(thread, "Service Thread", report_collections)) {
        is_started = false;
    }
}

/* Declares `object`. */
#define ENTER_OBJECT(reference)                    \
    ENTER();                                       \
    GcRef object = jni_resolve(thread, reference); \
    REQUIRE(!gc_ref_is_null(object), INVALID_OBJECT)

FUNCTION(get_tag, jobject reference, jlong *value) {
    NEEDS(can_tag_objects);
    NOT_NULL(value);
    ENTER_OBJECT(reference);
    *value = tags_get(thread, environment_of(env), object);
    return JVMTI_ERROR_NONE;
}

FUNCTION(set_tag, jobject reference, jlong value) {
    NEEDS(can_tag_objects);
    ENTER_OBJECT(reference);
    tags_set(thread, environment_of(env), object, value);
    return JVMTI_ERROR_NONE;
}

static bool is_among(jlong value, const jlong *values, jint count) {
    while (count > 0 && values[count - 1] != value) {
        count--;
    }
    return count > 0 && value != 0;
}

FUNCTION(get_objects_with_tags, jint wanted_count, const jlong *wanted, jint *count, jobject **objects,
         jlong **values) {
    NEEDS(can_tag_objects);
    NOT_NULL(wanted, count);
    ENTER();
    References found = {0};
    Values found_values = {0};
    pthread_mutex_lock(&jvmti_lock);
    HASH_MAP_EACH (entry, &environment_of(env)->tags) {
        for (const Tag *tag = entry->value; tag != NULL; tag = tag->next) {
            GcRef object = is_among(tag->value, wanted, wanted_count) ? jni_resolve(thread, tag->object) : GC_NULL;
            if (!gc_ref_is_null(object)) {
                VECTOR_PUSH(&found, objects != NULL ? jni_new_local(thread, object) : NULL);
                VECTOR_PUSH(&found_values, tag->value);
            }
        }
    }
    pthread_mutex_unlock(&jvmti_lock);
    *count = (jint)found.count;
    objects != NULL ? (void)(*objects = found.items) : free(found.items);
    values != NULL ? (void)(*values = found_values.items) : free(found_values.items);
    return JVMTI_ERROR_NONE;
}

FUNCTION(get_object_size, jobject reference, jlong *size) {
    NOT_NULL(size);
    ENTER_OBJECT(reference);
    *size = (jlong)heap_object_size(object);
    return JVMTI_ERROR_NONE;
}

FUNCTION(get_hash_code, jobject reference, jint *hash) {
    NOT_NULL(hash);
    ENTER_OBJECT(reference);
    *hash = object_hash(thread, object);
    return JVMTI_ERROR_NONE;
}

void jvmti_add_tag_functions(JvmtiTable *table) {
    table->GetTag = get_tag;
    table->SetTag = set_tag;
    table->GetObjectsWithTags = get_objects_with_tags;
    table->GetObjectSize = get_object_size;
    table->GetObjectHashCode = get_hash_code;
}
