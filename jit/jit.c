/* Starts the compiler, and hands the VM its hooks. */
#include "jit/jit.h"

#include "jit/options.h"
#include "jit/runtime/code/code_cache.h"
#include "jit/runtime/code/constants.h"
#include "jit/runtime/code/idle_barriers.h"
#include "jit/runtime/code/registry.h"
#include "jit/runtime/stack/parked.h"
#include "jit/runtime/tiering/policy.h"
#include "jit/runtime/tiering/report.h"
#include "jit/target.h"
#include "vm/options/options.h"

#include <errno.h>
#include <string.h>

static bool handle_fault(Thread *thread UNUSED, void *address UNUSED, void *context) {
    return target_handle_fault(context);
}

static Method *method_at(const void *pc) {
    const CompiledCode *code = code_cache_find(pc);
    return code != NULL ? code->method : NULL;
}

static CompilerHooks hooks = {
    .method_is_hot = policy_method_is_hot,
    .loop_is_hot = policy_loop_is_hot,
    .hierarchy_changed = registry_hierarchy_changed,
    .finals_exposed = registry_finals_exposed,
    .roots_may_move = constants_set_may_move,
    .groups_died = registry_groups_died,
    .release_class = registry_release_class,
    .barriers_are_idle = idle_barriers_set,
    .handle_fault = handle_fault,
    .thaw = parked_thaw,
    .describe_frozen = parked_describe,
    .method_at = method_at,
};

char *jit_initialize(void) {
    if (vm_options.execution == EXECUTION_INTERPRETED || !jit_options.use_compiler || jit_options.stop_at_level == 0) {
        return NULL;
    }
    if (vm_options.execution == EXECUTION_COMPILED) {
        jit_options.in_background = false;
        jit_options.compile_threshold = 1;
    }
    if (!code_cache_initialize(jit_options.code_cache_size)) {
        return memory_format("Could not reserve %zu KB of executable memory for the code cache: %s. -Xint needs none.",
                             jit_options.code_cache_size / KB, strerror(errno));
    }
    char *problem = report_initialize();
    if (problem != NULL) {
        return problem;
    }
    target_initialize();
    hooks.call_stub = (void *)target_stubs.link_call;
    hooks.first_countdown = (int32_t)jit_options.compile_threshold;
    compiler_hooks = &hooks;
    return NULL;
}
