/* Keeps the list of breakpoints and watches, and the marks that follow from it. */
#include "inspect/debug/breakpoints.h"

#include "classfile/code/bytecode.h"
#include "inspect/redefine/versions.h"
#include "jit/runtime/tooling.h"
#include "vm/load/loader.h"

typedef struct {
    Environment *environment;
    jvmtiEvent event;
    const void *place;
    jlocation location;
    Class *holder;
} Request;

static VECTOR(Request) requests;

static Request *find(const Request *wanted) {
    VECTOR_EACH (request, &requests) {
        if (request->place == wanted->place && request->location == wanted->location &&
            request->event == wanted->event && request->environment == wanted->environment) {
            return request;
        }
    }
    return NULL;
}

bool breakpoints_has(Environment *environment, jvmtiEvent event, const void *place, jlocation location) {
    pthread_mutex_lock(&jvmti_lock);
    bool is_set = find(&(Request){environment, event, place, location, NULL}) != NULL;
    pthread_mutex_unlock(&jvmti_lock);
    return is_set;
}

/* By name alone, as the reference may not be resolved yet. */
static bool names_field(const Method *method, const Field *field) {
    const MethodBody *body = method->body;
    const ClassFile *file = body != NULL ? body->pool->file : method->holder->file;
    const Code *code = body != NULL ? body->code : method->info->code;
    for (uint32_t bci = 0; bci < code->length; bci += bytecode_length(code->bytes, bci)) {
        if (code->bytes[bci] >= OP_GETSTATIC && code->bytes[bci] <= OP_PUTFIELD) {
            uint16_t name_and_type = constant_operand(file, read_u2(code->bytes + bci + 1), 1);
            if (span_equals(constant_text(file, constant_operand(file, name_and_type, 0)), field->name->text)) {
                return true;
            }
        }
    }
    return false;
}

/* Needs the lock. */
static void mark(Method *method) {
    uint8_t marks = 0;
    for (uint32_t index = 0; method->kind == METHOD_BYTECODE && index < requests.count; index++) {
        const Request *request = &requests.items[index];
        if (request->event == JVMTI_EVENT_BREAKPOINT) {
            marks |= request->place == method ? METHOD_HAS_BREAKPOINT : 0;
        } else {
            marks |= names_field(method, request->place) ? METHOD_USES_WATCHED_FIELD : 0;
        }
    }
    method->inspection = marks;
}

static void mark_class(Class *class, UNUSED void *context) {
    pthread_mutex_lock(&jvmti_lock);
    for (uint32_t index = 0; class->state != CLASS_LOADED && index < class->method_count; index++) {
        mark(&class->methods[index]);
    }
    pthread_mutex_unlock(&jvmti_lock);
}

void breakpoints_mark_class(Class *class) {
    mark_class(class, NULL);
}

static void remove_where(const Environment *environment, const Class *class, bool spares_watches) {
    pthread_mutex_lock(&jvmti_lock);
    for (uint32_t index = requests.count; index-- > 0;) {
        const Request *request = &requests.items[index];
        if (request->environment == environment ||
            (request->holder == class && (!spares_watches || request->event == JVMTI_EVENT_BREAKPOINT))) {
            requests.items[index] = VECTOR_POP(&requests);
        }
    }
    pthread_mutex_unlock(&jvmti_lock);
}

void breakpoints_clear_class(Class *class, bool is_freed) {
    remove_where(NULL, class, !is_freed);
}

void breakpoints_clear_environment(UNUSED Thread *thread, Environment *environment) {
    remove_where(environment, NULL, false);
    class_each(mark_class, NULL);
}

static void update_marks(const Request *changed) {
    if (changed->event == JVMTI_EVENT_BREAKPOINT) {
        pthread_mutex_lock(&jvmti_lock);
        mark((Method *)changed->place);
        pthread_mutex_unlock(&jvmti_lock);
    } else {
        class_each(mark_class, NULL);
    }
}

static jvmtiError add(Thread *thread, Request request) {
    pthread_mutex_lock(&jvmti_lock);
    bool is_new = find(&request) == NULL;
    if (is_new) {
        VECTOR_PUSH(&requests, request);
    }
    pthread_mutex_unlock(&jvmti_lock);
    REQUIRE(is_new, DUPLICATE);
    update_marks(&request);
    jit_stop_world(thread, "ChangeBreakpoints");
    jit_withdraw_marked_methods();
    jit_resume_world(thread);
    return JVMTI_ERROR_NONE;
}

/* The place is looked at only if it is found: its class may have been unloaded. */
static jvmtiError take(Request wanted) {
    ENTER();
    class_metadata_pin();
    pthread_mutex_lock(&jvmti_lock);
    Request *request = find(&wanted);
    bool is_found = request != NULL;
    if (is_found) {
        *request = VECTOR_POP(&requests);
    }
    pthread_mutex_unlock(&jvmti_lock);
    if (is_found) {
        update_marks(&wanted);
    }
    class_metadata_unpin();
    return is_found ? JVMTI_ERROR_NONE : JVMTI_ERROR_NOT_FOUND;
}

FUNCTION(set_breakpoint, jmethodID id, jlocation location) {
    NEEDS(can_generate_breakpoint_events);
    Method *method = (Method *)id;
    REQUIRE(method != NULL && !(method->inspection & METHOD_IS_OBSOLETE), INVALID_METHODID);
    ENTER();
    const Code *code = versions_code_of(method);
    REQUIRE(code != NULL && location >= 0 && code_has_instruction_at(code, (uint32_t)MIN(location, UINT32_MAX)),
            INVALID_LOCATION);
    return add(thread, (Request){environment_of(env), JVMTI_EVENT_BREAKPOINT, method, location, method->holder});
}

FUNCTION(clear_breakpoint, jmethodID id, jlocation location) {
    NEEDS(can_generate_breakpoint_events);
    return take((Request){environment_of(env), JVMTI_EVENT_BREAKPOINT, id, location, NULL});
}

#define WATCH_FUNCTIONS(kind, event)                                                             \
    FUNCTION(set_##kind##_watch, UNUSED jclass class, jfieldID id) {                             \
        NEEDS(can_generate_field_##kind##_events);                                               \
        REQUIRE(id != NULL, INVALID_FIELDID);                                                    \
        ENTER();                                                                                 \
        return add(thread, (Request){environment_of(env), event, id, 0, ((Field *)id)->holder}); \
    }                                                                                            \
    FUNCTION(clear_##kind##_watch, UNUSED jclass class, jfieldID id) {                           \
        NEEDS(can_generate_field_##kind##_events);                                               \
        return take((Request){environment_of(env), event, id, 0, NULL});                         \
    }
WATCH_FUNCTIONS(access, JVMTI_EVENT_FIELD_ACCESS)
WATCH_FUNCTIONS(modification, JVMTI_EVENT_FIELD_MODIFICATION)

void jvmti_add_breakpoint_functions(JvmtiTable *table) {
    table->SetBreakpoint = set_breakpoint;
    table->ClearBreakpoint = clear_breakpoint;
    table->SetFieldAccessWatch = set_access_watch;
    table->ClearFieldAccessWatch = clear_access_watch;
    table->SetFieldModificationWatch = set_modification_watch;
    table->ClearFieldModificationWatch = clear_modification_watch;
}
