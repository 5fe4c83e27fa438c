/* What an agent may ask for. A capability that is in none of these lists is missing. */
#include "inspect/jvmti/environment.h"
#include "jdk-stubs/release.h"

static const jvmtiCapabilities at_any_time = {
    .can_tag_objects = 1,
    .can_get_bytecodes = 1,
    .can_get_synthetic_attribute = 1,
    .can_get_owned_monitor_info = 1,
    .can_get_current_contended_monitor = 1,
    .can_get_monitor_info = 1,
    .can_redefine_classes = 1,
    .can_signal_thread = 1,
    .can_get_source_file_name = 1,
    .can_get_line_numbers = 1,
    .can_get_source_debug_extension = 1,
    .can_maintain_original_method_order = 1,
    .can_suspend = 1,
    .can_redefine_any_class = 1,
    .can_generate_all_class_hook_events = 1,
    .can_generate_monitor_events = 1,
    .can_generate_garbage_collection_events = 1,
    .can_generate_object_free_events = 1,
    .can_get_constant_pool = 1,
    .can_retransform_classes = 1,
    .can_retransform_any_class = 1,
};

static const jvmtiCapabilities for_virtual_threads = {RELEASE_VIRTUAL_THREAD_CAPABILITY};

/* The engines must know of these before they run or compile anything: see inspect_is_debugging. */
static const jvmtiCapabilities for_debuggers = {
    .can_generate_field_modification_events = 1,
    .can_generate_field_access_events = 1,
    .can_access_local_variables = 1,
    .can_generate_single_step_events = 1,
    .can_generate_exception_events = 1,
    .can_generate_frame_pop_events = 1,
    .can_generate_breakpoint_events = 1,
    .can_generate_method_entry_events = 1,
    .can_generate_method_exit_events = 1,
};

#define BYTE(capabilities, index) (((uint8_t *)(capabilities))[index])
#define EACH_BYTE(index) for (size_t index = 0; index < sizeof(jvmtiCapabilities); index++)

static bool includes(const jvmtiCapabilities *all, const jvmtiCapabilities *some) {
    EACH_BYTE(index) {
        if (BYTE(some, index) & ~BYTE(all, index)) {
            return false;
        }
    }
    return true;
}

bool jvmti_supports_virtual_threads(const Environment *environment) {
    return includes(&environment->capabilities, &for_virtual_threads);
}

FUNCTION(get_potential_capabilities, jvmtiCapabilities *potential) {
    NOT_NULL(potential);
    bool may_debug = inspect_is_debugging || jvmti_phase == JVMTI_PHASE_ONLOAD;
    EACH_BYTE(index) {
        BYTE(potential, index) = BYTE(&at_any_time, index) | BYTE(&for_virtual_threads, index) |
                                 (may_debug ? BYTE(&for_debuggers, index) : 0);
    }
    return JVMTI_ERROR_NONE;
}

FUNCTION(add_capabilities, const jvmtiCapabilities *wanted) {
    NOT_NULL(wanted);
    jvmtiCapabilities potential;
    get_potential_capabilities(env, &potential);
    REQUIRE(includes(&potential, wanted), NOT_AVAILABLE);
    EACH_BYTE(index) {
        BYTE(&environment_of(env)->capabilities, index) |= BYTE(wanted, index);
        if (BYTE(wanted, index) & BYTE(&for_debuggers, index) && !inspect_is_debugging) {
            inspect_is_debugging = true;
        }
    }
    return JVMTI_ERROR_NONE;
}

FUNCTION(relinquish_capabilities, const jvmtiCapabilities *unwanted) {
    NOT_NULL(unwanted);
    EACH_BYTE(index) {
        BYTE(&environment_of(env)->capabilities, index) &= ~BYTE(unwanted, index);
    }
    return JVMTI_ERROR_NONE;
}

FUNCTION(get_capabilities, jvmtiCapabilities *capabilities) {
    NOT_NULL(capabilities);
    *capabilities = environment_of(env)->capabilities;
    return JVMTI_ERROR_NONE;
}

/* X(event, capability) */
#define GUARDED_EVENTS(X)                                                \
    X(SINGLE_STEP, can_generate_single_step_events)                      \
    X(BREAKPOINT, can_generate_breakpoint_events)                        \
    X(FRAME_POP, can_generate_frame_pop_events)                          \
    X(EXCEPTION, can_generate_exception_events)                          \
    X(EXCEPTION_CATCH, can_generate_exception_events)                    \
    X(FIELD_ACCESS, can_generate_field_access_events)                    \
    X(FIELD_MODIFICATION, can_generate_field_modification_events)        \
    X(METHOD_ENTRY, can_generate_method_entry_events)                    \
    X(METHOD_EXIT, can_generate_method_exit_events)                      \
    X(NATIVE_METHOD_BIND, can_generate_native_method_bind_events)        \
    X(COMPILED_METHOD_LOAD, can_generate_compiled_method_load_events)    \
    X(COMPILED_METHOD_UNLOAD, can_generate_compiled_method_load_events)  \
    X(MONITOR_WAIT, can_generate_monitor_events)                         \
    X(MONITOR_WAITED, can_generate_monitor_events)                       \
    X(MONITOR_CONTENDED_ENTER, can_generate_monitor_events)              \
    X(MONITOR_CONTENDED_ENTERED, can_generate_monitor_events)            \
    X(GARBAGE_COLLECTION_START, can_generate_garbage_collection_events)  \
    X(GARBAGE_COLLECTION_FINISH, can_generate_garbage_collection_events) \
    X(OBJECT_FREE, can_generate_object_free_events)                      \
    X(VM_OBJECT_ALLOC, can_generate_vm_object_alloc_events)              \
    X(SAMPLED_OBJECT_ALLOC, can_generate_sampled_object_alloc_events)

bool jvmti_may_enable(const Environment *environment, jvmtiEvent event) {
    switch (event) {
#define X(name, capability)  \
    case JVMTI_EVENT_##name: \
        return environment->capabilities.capability;
        GUARDED_EVENTS(X)
#undef X
    default:
        return true;
    }
}

void jvmti_add_capability_functions(JvmtiTable *table) {
    table->GetPotentialCapabilities = get_potential_capabilities;
    table->AddCapabilities = add_capabilities;
    table->RelinquishCapabilities = relinquish_capabilities;
    table->GetCapabilities = get_capabilities;
}
