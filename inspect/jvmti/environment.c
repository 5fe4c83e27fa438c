/* Makes environments, and keeps track of the events that each wants. */
#include "inspect/jvmti/environment.h"

#include "inspect/debug/breakpoints.h"
#include "inspect/debug/thread_state.h"
#include "inspect/jvmti/tags.h"
#include "inspect/redefine/redefine.h"
#include "vm/events.h"
#include "vm/library.h"

Environment *_Atomic first_environment;
_Atomic jvmtiPhase jvmti_phase = JVMTI_PHASE_ONLOAD;
pthread_mutex_t jvmti_lock = PTHREAD_MUTEX_INITIALIZER;
_Atomic bool inspect_has_agents, inspect_reports_exceptions;
bool inspect_is_debugging;

bool jvmti_wants(EventSet events) {
    EACH_ENVIRONMENT(environment) {
        if ((environment->enabled | environment->enabled_for_some) & events) {
            return jvmti_phase == JVMTI_PHASE_START || jvmti_phase == JVMTI_PHASE_LIVE;
        }
    }
    return false;
}

Class *jvmti_class(Thread *thread, jclass reference) {
    GcRef mirror = jni_resolve(thread, reference);
    return object_is_instance(mirror, library.class) ? class_of_mirror(mirror) : NULL;
}

void *jvmti_copy(const void *bytes, size_t size) {
    return size == 0 ? NULL : memcpy(memory_allocate(size), bytes, size);
}

void jvmti_give_text(char **place, const char *text) {
    if (place != NULL) {
        *place = text != NULL ? memory_format("%s", text) : NULL;
    }
}

FUNCTION(set_event_callbacks, const jvmtiEventCallbacks *callbacks, jint size) {
    REQUIRE(size >= 0, ILLEGAL_ARGUMENT);
    jvmtiEventCallbacks given = {0};
    if (callbacks != NULL) {
        memcpy(&given, callbacks, MIN((size_t)size, sizeof given));
    }
    environment_of(env)->callbacks = given;
    return JVMTI_ERROR_NONE;
}

static void change(_Atomic EventSet *set, EventSet events, bool enables) {
    enables ? atomic_fetch_or(set, events) : atomic_fetch_and(set, ~events);
}

static void note_exception_listeners(void) {
    pthread_mutex_lock(&jvmti_lock);
    EventSet wanted = 0;
    EACH_ENVIRONMENT(environment) {
        wanted |= environment->enabled | environment->enabled_for_some;
    }
    inspect_reports_exceptions = (wanted & (EVENT(EXCEPTION) | EVENT(EXCEPTION_CATCH))) != 0;
    pthread_mutex_unlock(&jvmti_lock);
}

static jvmtiError enable_for_thread(Environment *environment, jthread target, EventSet events, bool enables) {
    ENTER();
    InspectedThread *state;
    TRY(inspected_lock(thread, target, &state));
    environment->enabled_for_some |= enables ? events : 0;
    change(&inspected_view(state, environment)->enabled, events, enables);
    inspected_unlock(thread, state);
    return JVMTI_ERROR_NONE;
}

static jvmtiError act_on_global_change(EventSet events) {
    ENTER();
    if (events & (TRACED_EVENTS | EVENT(FRAME_POP))) {
        inspected_update_all(thread);
    }
    tags_start_reporter(thread);
    return JVMTI_ERROR_NONE;
}

FUNCTION(set_event_notification_mode, jvmtiEventMode mode, jvmtiEvent event, jthread target, ...) {
    static const EventSet only_global = EVENT(VM_INIT) | EVENT(VM_START) | EVENT(VM_DEATH) | EVENT(THREAD_START) |
                                        EVENT(DATA_DUMP_REQUEST) | EVENT(DYNAMIC_CODE_GENERATED);
    Environment *environment = environment_of(env);
    REQUIRE(event >= JVMTI_MIN_EVENT_TYPE_VAL && event <= JVMTI_MAX_EVENT_TYPE_VAL, INVALID_EVENT_TYPE);
    REQUIRE(mode == JVMTI_ENABLE || mode == JVMTI_DISABLE, ILLEGAL_ARGUMENT);
    REQUIRE(mode == JVMTI_DISABLE || jvmti_may_enable(environment, event), MUST_POSSESS_CAPABILITY);
    if (target != NULL) {
        REQUIRE(!(EVENT_BIT(event) & only_global), ILLEGAL_ARGUMENT);
        TRY(enable_for_thread(environment, target, EVENT_BIT(event), mode == JVMTI_ENABLE));
    } else {
        change(&environment->enabled, EVENT_BIT(event), mode == JVMTI_ENABLE);
        if (jvmti_phase != JVMTI_PHASE_ONLOAD) {
            TRY(act_on_global_change(EVENT_BIT(event)));
        }
    }
    note_exception_listeners();
    return JVMTI_ERROR_NONE;
}

static jvmtiError release_objects(Environment *environment) {
    ENTER();
    breakpoints_clear_environment(thread, environment);
    tags_clear(thread, environment);
    inspected_update_all(thread);
    return JVMTI_ERROR_NONE;
}

FUNCTION(dispose_environment) {
    Environment *environment = environment_of(env);
    environment->enabled = environment->enabled_for_some = 0;
    environment->callbacks = (jvmtiEventCallbacks){0};
    environment->capabilities = (jvmtiCapabilities){0};
    note_exception_listeners();
    return jvmti_phase == JVMTI_PHASE_ONLOAD ? JVMTI_ERROR_NONE : release_objects(environment);
}

FUNCTION(set_storage, const void *storage) {
    environment_of(env)->storage = storage;
    return JVMTI_ERROR_NONE;
}

FUNCTION(get_storage, void **storage) {
    NOT_NULL(storage);
    *storage = (void *)environment_of(env)->storage;
    return JVMTI_ERROR_NONE;
}

FUNCTION(get_phase, jvmtiPhase *phase) {
    NOT_NULL(phase);
    *phase = jvmti_phase;
    return JVMTI_ERROR_NONE;
}

/* Every function that no file supplies belongs to a capability that is never granted. */
FUNCTION(refuse) {
    return JVMTI_ERROR_MUST_POSSESS_CAPABILITY;
}

static JvmtiTable table;

static void fill_table(void) {
    for (size_t index = 0; index < sizeof table / sizeof(void *); index++) {
        ((void **)&table)[index] = (void *)refuse;
    }
    table.SetEventCallbacks = set_event_callbacks;
    table.SetEventNotificationMode = set_event_notification_mode;
    table.DisposeEnvironment = dispose_environment;
    table.SetEnvironmentLocalStorage = set_storage;
    table.GetEnvironmentLocalStorage = get_storage;
    table.GetPhase = get_phase;
    jvmti_add_breakpoint_functions(&table);
    jvmti_add_capability_functions(&table);
    jvmti_add_class_functions(&table);
    jvmti_add_frame_functions(&table);
    jvmti_add_heap_functions(&table);
    jvmti_add_member_functions(&table);
    jvmti_add_monitor_functions(&table);
    jvmti_add_raw_monitor_functions(&table);
    jvmti_add_redefinition_functions(&table);
    jvmti_add_system_functions(&table);
    jvmti_add_tag_functions(&table);
    jvmti_add_thread_functions(&table);
    jvmti_add_virtual_thread_functions(&table);
}

void *inspect_new_environment(int32_t version) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if ((version & JVMTI_VERSION_MASK_INTERFACE_TYPE) != JVMTI_VERSION_INTERFACE_JVMTI ||
        (version & JVMTI_VERSION_MASK_MAJOR) > (JVMTI_VERSION & JVMTI_VERSION_MASK_MAJOR)) {
        return NULL;
    }
    pthread_once(&once, fill_table);
    Environment *environment = memory_allocate(sizeof(Environment));
    environment->functions = &table;
    pthread_mutex_lock(&jvmti_lock);
    Environment *_Atomic *link = &first_environment;
    while (*link != NULL) {
        link = &(*link)->next;
    }
    *link = environment;
    inspect_has_agents = true;
    pthread_mutex_unlock(&jvmti_lock);
    return &environment->functions;
}
