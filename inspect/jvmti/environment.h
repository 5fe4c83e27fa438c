/* JVMTI environments, and what all of its functions share. Each file of this folder fills in a part of the table.
 * Invariant: an environment is never freed, so the list may be walked without a lock. */
#pragma once

#include "base/hash_map.h"
#include "base/vector.h"
#include "vm/class/method.h"
#include "vm/events.h"
#include "vm/jni/functions/functions.h"

#include <jvmti.h>

typedef uint64_t EventSet;
#define EVENT_BIT(event) ((EventSet)1 << ((event)-JVMTI_MIN_EVENT_TYPE_VAL))
#define EVENT(name) EVENT_BIT(JVMTI_EVENT_##name)

typedef struct Environment {
    jvmtiEnv functions;
    struct Environment *_Atomic next; /* in the order of their making */
    jvmtiCapabilities capabilities;
    jvmtiEventCallbacks callbacks;
    _Atomic EventSet enabled;          /* for all threads */
    _Atomic EventSet enabled_for_some; /* for one thread or another, now or earlier */
    const void *storage;
    HashMap tags; /* see tags.c */
} Environment;

extern Environment *_Atomic first_environment;
extern _Atomic jvmtiPhase jvmti_phase;
/* Guards whatever agents set: it is never held across a safepoint or a callback. */
extern pthread_mutex_t jvmti_lock;

#define EACH_ENVIRONMENT(environment) \
    for (Environment *environment = first_environment; environment != NULL; environment = environment->next)

static inline Environment *environment_of(jvmtiEnv *env) {
    return CONTAINER_OF(env, Environment, functions);
}

/* Whether any environment may want one of these, for any thread. */
bool jvmti_wants(EventSet events);

typedef struct jvmtiInterface_1_ JvmtiTable;
void jvmti_add_capability_functions(JvmtiTable *table);
void jvmti_add_class_functions(JvmtiTable *table);
void jvmti_add_frame_functions(JvmtiTable *table);
void jvmti_add_heap_functions(JvmtiTable *table);
void jvmti_add_member_functions(JvmtiTable *table);
void jvmti_add_monitor_functions(JvmtiTable *table);
void jvmti_add_raw_monitor_functions(JvmtiTable *table);
void jvmti_add_system_functions(JvmtiTable *table);
void jvmti_add_tag_functions(JvmtiTable *table);
void jvmti_add_thread_functions(JvmtiTable *table);
void jvmti_add_virtual_thread_functions(JvmtiTable *table);

/* The functions whose places in the table an older jvmti.h only reserves, as the specification numbers them. */
typedef enum {
    POSITION_CLEAR_ALL_FRAME_POPS = 67,
    POSITION_SUSPEND_ALL_VIRTUAL_THREADS = 118,
    POSITION_RESUME_ALL_VIRTUAL_THREADS = 119,
} JvmtiPosition;

static inline void jvmti_add_by_position(JvmtiTable *table, JvmtiPosition position, void *function) {
    ((void **)table)[position - 1] = function;
}

/* capabilities.c */
bool jvmti_may_enable(const Environment *environment, jvmtiEvent event);
bool jvmti_supports_virtual_threads(const Environment *environment);

/* ---- For the functions. Each of these macros may return an error from its caller. ---- */

#define FUNCTION(name, ...) static jvmtiError name(UNUSED jvmtiEnv *env, ##__VA_ARGS__)

#define REQUIRE(condition, error)       \
    do {                                \
        if (!(condition)) {             \
            return JVMTI_ERROR_##error; \
        }                               \
    } while (0)

#define NEEDS(capability) REQUIRE(environment_of(env)->capabilities.capability, MUST_POSSESS_CAPABILITY)

#define TRY(call)                         \
    do {                                  \
        jvmtiError error_ = (call);       \
        if (error_ != JVMTI_ERROR_NONE) { \
            return error_;                \
        }                                 \
    } while (0)

static inline bool jvmti_are_given(const void *const *pointers, size_t count) {
    while (count > 0 && pointers[count - 1] != NULL) {
        count--;
    }
    return count == 0;
}

#define NOT_NULL(...) \
    REQUIRE(jvmti_are_given((const void *[]){__VA_ARGS__}, COUNT_OF(((const void *[]){__VA_ARGS__}))), NULL_POINTER)

static inline void jvmti_restore_exception(const JniSetAside *aside) {
    exception_take(aside->thread);
    jni_put_back(aside);
}

/* As JNI_ENTER. A pending exception is left as it is, and no new one gets out. */
#define ENTER()                                              \
    REQUIRE(jvmti_phase != JVMTI_PHASE_ONLOAD, WRONG_PHASE); \
    REQUIRE(current_thread != NULL, UNATTACHED_THREAD);      \
    JNI_ENTER(jni_env(current_thread));                      \
    __attribute__((cleanup(jvmti_restore_exception), unused)) const JniSetAside aside_ = jni_set_aside(thread)

/* Null unless the reference is to a java.lang.Class. */
Class *jvmti_class(Thread *thread, jclass reference);

/* Declares `class`. */
#define ENTER_CLASS(reference)                     \
    ENTER();                                       \
    Class *class = jvmti_class(thread, reference); \
    REQUIRE(class != NULL, INVALID_CLASS)

/* Results that the agent frees with Deallocate. The text is stored only if the agent has asked for it. */
void *jvmti_copy(const void *bytes, size_t size);
void jvmti_give_text(char **place, const char *text);
/* A Utf8 constant; null for index zero. */
char *jvmti_copy_constant(const ClassFile *file, uint16_t index);

/* Hands over a vector, whose storage the agent frees. */
#define GIVE_VECTOR(vector, count_place, items_place) \
    (*(count_place) = (jint)(vector)->count, *(items_place) = (vector)->items)

/* classes.c: local references to the classes that `loader` knows, or with null to all. */
typedef VECTOR(jobject) References;
References jvmti_loaded_classes(Thread *thread, Loader *loader);
