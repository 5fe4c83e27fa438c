/* JVMTI's functions about stacks and local variables. Reading a frame leaves it compiled. */
#include "inspect/debug/frames.h"

#include "inspect/debug/thread_state.h"
#include "inspect/redefine/versions.h"
#include "interp/frame.h"
#include "jit/runtime/tooling.h"
#include "vm/continuation/continuation.h"
#include "vm/load/loader.h"

uint32_t frames_count(Thread *target) {
    uint32_t count = 0;
    for (StackWalk walk = stack_walk(target); stack_walk_next(&walk);) {
        count++;
    }
    return count;
}

jlocation frames_location(JavaFrame frame) {
    if (frame.method->kind != METHOD_BYTECODE) {
        return frame.method->access_flags & ACC_NATIVE ? -1 : 0;
    }
    const uint16_t *original = method_body(frame.method)->code->original_bcis;
    return original != NULL ? original[frame.bci] : frame.bci;
}

jmethodID frames_method_id(Method *method) {
    if (method->inspection & METHOD_IS_OBSOLETE) {
        versions_keep_for_good(method);
    }
    return (jmethodID)method;
}

static jvmtiError count_frames(UNUSED Thread *observer, Thread *target, void *count) {
    *(jint *)count = (jint)frames_count(target);
    return JVMTI_ERROR_NONE;
}

FUNCTION(get_frame_count, jthread target, jint *count) {
    NOT_NULL(count);
    ENTER();
    return inspected_examine(thread, target, count_frames, count);
}

typedef struct {
    jint start, capacity, count; /* a negative start counts from the oldest frame */
    jvmtiFrameInfo *frames;
} Trace;

static jvmtiError fill_trace(UNUSED Thread *observer, Thread *target, void *context) {
    Trace *trace = context;
    jint skipped = trace->start >= 0 ? trace->start : (jint)frames_count(target) + trace->start;
    REQUIRE(skipped >= 0, ILLEGAL_ARGUMENT);
    for (StackWalk walk = stack_walk(target); trace->count < trace->capacity && stack_walk_next(&walk);) {
        if (skipped-- <= 0) {
            JavaFrame frame = walk.exact;
            trace->frames[trace->count++] = (jvmtiFrameInfo){frames_method_id(frame.method), frames_location(frame)};
        }
    }
    REQUIRE(trace->count > 0 || trace->start == 0 || trace->capacity == 0, ILLEGAL_ARGUMENT);
    return JVMTI_ERROR_NONE;
}

FUNCTION(get_stack_trace, jthread target, jint start, jint capacity, jvmtiFrameInfo *frames, jint *count) {
    NOT_NULL(frames, count);
    REQUIRE(capacity >= 0, ILLEGAL_ARGUMENT);
    ENTER();
    Trace trace = {start, capacity, 0, frames};
    TRY(inspected_examine(thread, target, fill_trace, &trace));
    *count = trace.count;
    return JVMTI_ERROR_NONE;
}

/* One block, as the specification asks. The threads are stopped one at a time. */
FUNCTION(get_stack_traces, jint count, const jthread *targets, jint capacity, jvmtiStackInfo **stacks) {
    NOT_NULL(targets, stacks);
    REQUIRE(count >= 0 && capacity >= 0, ILLEGAL_ARGUMENT);
    jvmtiStackInfo *infos =
        calloc((size_t)count + 1, sizeof(jvmtiStackInfo) + (size_t)capacity * sizeof(jvmtiFrameInfo));
    REQUIRE(infos != NULL, OUT_OF_MEMORY);
    for (jint index = 0; index < count; index++) {
        jvmtiStackInfo *info = &infos[index];
        info->thread = targets[index];
        info->frame_buffer = (jvmtiFrameInfo *)(infos + count) + (size_t)index * (size_t)capacity;
        jvmtiError error = (*env)->GetThreadState(env, info->thread, &info->state);
        if (error != JVMTI_ERROR_NONE) {
            free(infos);
            return error;
        }
        get_stack_trace(env, info->thread, 0, capacity, info->frame_buffer, &info->frame_count);
    }
    *stacks = infos;
    return JVMTI_ERROR_NONE;
}

FUNCTION(get_all_stack_traces, jint capacity, jvmtiStackInfo **stacks, jint *count) {
    jthread *targets;
    TRY((*env)->GetAllThreads(env, count, &targets));
    jvmtiError error = get_stack_traces(env, *count, targets, capacity, stacks);
    free(targets);
    return error;
}

FUNCTION(get_frame_location, jthread target, jint depth, jmethodID *method, jlocation *location) {
    NOT_NULL(method, location);
    REQUIRE(depth >= 0, ILLEGAL_ARGUMENT);
    jvmtiFrameInfo frame;
    jint count = 0;
    jvmtiError error = get_stack_trace(env, target, depth, 1, &frame, &count);
    TRY(error == JVMTI_ERROR_ILLEGAL_ARGUMENT ? JVMTI_ERROR_NONE : error);
    REQUIRE(count == 1, NO_MORE_FRAMES);
    *method = frame.method;
    *location = frame.location;
    return JVMTI_ERROR_NONE;
}

/* A request about one frame with bytecode. */
typedef struct {
    jint depth;
    uint32_t slot;
    BasicType type;
    jvalue value;
    bool writes;
    /* What is found. */
    StackWalk walk;
    JavaFrame frame;
    FrameName name;
} Access;

static jvmtiError find_frame(UNUSED Thread *observer, Thread *target, void *context) {
    Access *access = context;
    REQUIRE(access->depth >= 0, ILLEGAL_ARGUMENT);
    access->walk = stack_walk(target);
    for (jint depth = 0; depth <= access->depth; depth++) {
        REQUIRE(stack_walk_next(&access->walk), NO_MORE_FRAMES);
    }
    access->frame = access->walk.exact;
    REQUIRE(access->frame.method->kind == METHOD_BYTECODE, OPAQUE_FRAME);
    access->name = (FrameName){method_body(access->frame.method), frames_count(target) - (uint32_t)access->depth};
    return JVMTI_ERROR_NONE;
}

/* The map decides what the collector takes for a reference, so no request may disagree with it. */
static jvmtiError check_against_map(const Access *access) {
    const MethodBody *body = access->name.body;
    uint32_t end = access->slot + basic_types[access->type].slots;
    REQUIRE(access->slot < body->max_locals && end <= body->max_locals, INVALID_SLOT);
    ReferenceMap map = reference_map_at(method_reference_maps(access->frame.method->body), access->frame.bci);
    bool has_reference = reference_map_has_local(&map, access->slot) || reference_map_has_local(&map, end - 1);
    REQUIRE(has_reference == (access->type == TYPE_REFERENCE), TYPE_MISMATCH);
    return JVMTI_ERROR_NONE;
}

static bool is_assignable(GcRef object, const Class *from, ByteSpan descriptor) {
    SYMBOL_SCOPE(names);
    size_t skipped = descriptor.bytes[0] == 'L';
    const Symbol *name = symbol_hold(&names, (const char *)descriptor.bytes + skipped, descriptor.length - 2 * skipped);
    const Class *declared = loader_find_loaded(from->loader, name);
    declared = declared != NULL ? declared : loader_find_loaded(class_of(object)->loader, name);
    return declared != NULL && object_is_instance(object, declared);
}

static jvmtiError check_against_table(Thread *observer, const Access *access) {
    const MethodBody *body = access->name.body;
    ByteSpan table = body->code->local_variables;
    jlocation location = frames_location(access->frame);
    for (uint32_t offset = 0; offset < table.length; offset += LOCAL_VARIABLE_ENTRY_SIZE) {
        LocalVariable variable = local_variable_read(table.bytes + offset);
        if (variable.local == access->slot && variable.start <= location &&
            location < variable.start + variable.length) {
            ByteSpan descriptor = constant_text(body->pool->file, variable.descriptor_index);
            BasicType type = basic_type_of((char)descriptor.bytes[0]);
            REQUIRE(MAX(type, TYPE_INT) == access->type, TYPE_MISMATCH);
            GcRef object = access->writes && type == TYPE_REFERENCE ? jni_resolve(observer, access->value.l) : GC_NULL;
            REQUIRE(gc_ref_is_null(object) || is_assignable(object, body->pool, descriptor), TYPE_MISMATCH);
            return JVMTI_ERROR_NONE;
        }
    }
    return JVMTI_ERROR_NONE;
}

static jvmtiError find_local(Thread *observer, Thread *target, void *context) {
    TRY(find_frame(observer, target, context));
    REQUIRE(((Access *)context)->walk.cursor.activation->kind != &continuation_kind, OPAQUE_FRAME); /* it is frozen */
    TRY(check_against_map(context));
    return check_against_table(observer, context);
}

static bool read_pending_write(Thread *observer, Thread *target, Access *access) {
    const LocalWrite *last = NULL;
    pthread_mutex_lock(&jvmti_lock);
    InspectedThread *state = target->inspection;
    for (uint32_t index = 0; state != NULL && index < state->writes.count; index++) {
        const LocalWrite *write = &state->writes.items[index];
        last = write->frame.height == access->name.height && write->slot == access->slot ? write : last;
    }
    if (last != NULL) {
        access->value = last->value;
        if (last->type == TYPE_REFERENCE) {
            access->value.l = jni_new_local(observer, jni_resolve(observer, last->value.l));
        }
    }
    pthread_mutex_unlock(&jvmti_lock);
    return last != NULL;
}

static jvmtiError read_local(Thread *observer, Thread *target, void *context) {
    Access *access = context;
    TRY(find_local(observer, target, access));
    if (read_pending_write(observer, target, access)) {
        return JVMTI_ERROR_NONE;
    }
    const FrameCursor *cursor = &access->walk.cursor;
    Slot value;
    if (!jit_owns_frame(cursor)) {
        value.j = __atomic_load_n(&((InterpreterFrame *)cursor->frame)->locals[access->slot].j, __ATOMIC_RELAXED);
    } else {
        REQUIRE(jit_read_local(observer, cursor, access->walk.depth - 1, access->slot, &value), OPAQUE_FRAME);
    }
    access->value.j = value.j;
    if (access->type == TYPE_REFERENCE) {
        access->value.l = jni_new_local(observer, frame_load_root(observer, value.ref));
    }
    return JVMTI_ERROR_NONE;
}

static jvmtiError get_local(jvmtiEnv *env, jthread target, Access *access) {
    NEEDS(can_access_local_variables);
    ENTER();
    return inspected_examine(thread, target, read_local, access);
}

/* A frame can be named only while its thread cannot leave it. */
static jvmtiError lock_if_still(Thread *thread, jthread target, InspectedThread **state) {
    TRY(inspected_lock(thread, target, state));
    if ((*state)->thread != thread && !inspect_is_suspended((*state)->thread)) {
        inspected_unlock(thread, *state);
        return JVMTI_ERROR_THREAD_NOT_SUSPENDED;
    }
    return JVMTI_ERROR_NONE;
}

static jvmtiError set_local(jvmtiEnv *env, jthread target, Access *access) {
    NEEDS(can_access_local_variables);
    ENTER();
    TRY(inspected_examine(thread, target, find_local, access));
    InspectedThread *state;
    TRY(lock_if_still(thread, target, &state));
    if (access->type == TYPE_REFERENCE) {
        access->value.l = jni_new_global(thread, jni_resolve(thread, access->value.l));
    }
    VECTOR_PUSH(&state->writes, (LocalWrite){access->name, access->slot, access->type, access->value});
    inspected_unlock(thread, state);
    return JVMTI_ERROR_NONE;
}

#define LOCAL_TYPES(X)                    \
    X(Object, jobject, TYPE_REFERENCE, l) \
    X(Int, jint, TYPE_INT, i)             \
    X(Long, jlong, TYPE_LONG, j)          \
    X(Float, jfloat, TYPE_FLOAT, f)       \
    X(Double, jdouble, TYPE_DOUBLE, d)

#define X(Name, Type, basic_type, member)                                                             \
    FUNCTION(get_local_##Name, jthread target, jint depth, jint slot, Type *value) {                  \
        NOT_NULL(value);                                                                              \
        Access access = {.depth = depth, .slot = (uint32_t)slot, .type = basic_type};                 \
        TRY(get_local(env, target, &access));                                                         \
        *value = access.value.member;                                                                 \
        return JVMTI_ERROR_NONE;                                                                      \
    }                                                                                                 \
    FUNCTION(set_local_##Name, jthread target, jint depth, jint slot, Type value) {                   \
        Access access = {.depth = depth, .slot = (uint32_t)slot, .type = basic_type, .writes = true}; \
        access.value.member = value;                                                                  \
        return set_local(env, target, &access);                                                       \
    }
LOCAL_TYPES(X)
#undef X

FUNCTION(get_local_instance, jthread target, jint depth, jobject *value) {
    jmethodID method;
    jlocation location;
    TRY(get_frame_location(env, target, depth, &method, &location));
    REQUIRE(!method_is_static((Method *)method), INVALID_SLOT);
    NOT_NULL(value);
    jvmtiError error = get_local_Object(env, target, depth, 0, value);
    if (error == JVMTI_ERROR_OPAQUE_FRAME) { /* a native method's receiver is not shown */
        *value = NULL;
        return JVMTI_ERROR_NONE;
    }
    return error;
}

FUNCTION(notify_frame_pop, jthread target, jint depth) {
    NEEDS(can_generate_frame_pop_events);
    ENTER();
    Access access = {.depth = depth};
    TRY(inspected_examine(thread, target, find_frame, &access));
    InspectedThread *state;
    TRY(lock_if_still(thread, target, &state));
    /* A frame that left while the event was off has left its request behind. */
    bool is_new = true;
    for (uint32_t index = state->pops.count; index-- > 0;) {
        const FramePop *pop = &state->pops.items[index];
        if (pop->frame.height == access.name.height && pop->environment == environment_of(env)) {
            is_new = pop->frame.body != access.name.body;
            state->pops.items[index] = VECTOR_POP(&state->pops);
        }
    }
    VECTOR_PUSH(&state->pops, (FramePop){access.name, environment_of(env)});
    inspected_unlock(thread, state);
    return is_new ? JVMTI_ERROR_NONE : JVMTI_ERROR_DUPLICATE;
}

FUNCTION(clear_frame_pops, jthread target) {
    NEEDS(can_generate_frame_pop_events);
    ENTER();
    InspectedThread *state;
    TRY(lock_if_still(thread, target, &state));
    for (uint32_t index = state->pops.count; index-- > 0;) {
        if (state->pops.items[index].environment == environment_of(env)) {
            state->pops.items[index] = VECTOR_POP(&state->pops);
        }
    }
    inspected_unlock(thread, state);
    return JVMTI_ERROR_NONE;
}

void jvmti_add_frame_functions(JvmtiTable *table) {
    table->GetFrameCount = get_frame_count;
    table->GetStackTrace = get_stack_trace;
    table->GetThreadListStackTraces = get_stack_traces;
    table->GetAllStackTraces = get_all_stack_traces;
    table->GetFrameLocation = get_frame_location;
    table->GetLocalInstance = get_local_instance;
    table->NotifyFramePop = notify_frame_pop;
    jvmti_add_by_position(table, POSITION_CLEAR_ALL_FRAME_POPS, (void *)clear_frame_pops);
#define X(Name, ...)                          \
    table->GetLocal##Name = get_local_##Name; \
    table->SetLocal##Name = set_local_##Name;
    LOCAL_TYPES(X)
#undef X
}
