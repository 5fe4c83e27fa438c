/* What the services of this folder do as the VM starts and ends. */
#include "inspect/attach/attach.h"
#include "inspect/jvmti/agents.h"
#include "inspect/settings.h"
#include "jdk-stubs/management/services.h"
#include "jit/runtime/tooling.h"
#include "vm/events.h"
#include "vm/options/options.h"

#include <string.h>

static bool wants_management_agent(void) {
    static const char prefix[] = "com.sun.management.jmxremote";
    bool is_wanted = inspect_settings.starts_management_agent;
    VECTOR_EACH (property, &vm_options.properties) {
        is_wanted |= strncmp(property->key, prefix, strlen(prefix)) == 0 ||
                     strcmp(property->key, "com.sun.management.config.file") == 0;
    }
    return is_wanted;
}

char *event_vm_starting(void) {
    listener_prepare();
    char *error = agents_load();
    if (inspect_is_debugging) {
        jit_serve_debugger();
    }
    return error;
}

bool event_vm_started(Thread *thread) {
    listener_start_if_wanted();
    if (inspect_settings.uses_counters && !inspect_settings.hides_counters) {
        counters_publish();
    }
    agents_announce_start(thread);
    return !wants_management_agent() || services_call_jmx_agent(thread, JMX_START_AS_CONFIGURED, NULL);
}

/* Also for an embedding program that exits without ending the VM. */
__attribute__((destructor)) void event_process_ending(void) {
    listener_remove_socket();
    counters_remove_file();
}
