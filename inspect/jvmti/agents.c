/* Loads agents, and tells them of the start and the end of the VM and of threads. -javaagent is the library's own
 * agent, libinstrument. */
#include "inspect/jvmti/agents.h"

#include "inspect/jvmti/post.h"
#include "inspect/jvmti/tags.h"
#include "jdk-stubs/boot.h"
#include "jdk-stubs/management/services.h"
#include "vm/events.h"
#include "vm/jni/library_support.h"
#include "vm/options/options.h"

#include <dlfcn.h>

#define JAVA_AGENT "instrument"
#define JAVA_AGENT_MODULE "java.instrument"

typedef struct Agent {
    void *library;
    struct Agent *next;
} Agent;

static Agent *_Atomic agents;

static void *open_library(const char *name, bool is_path) {
    if (is_path) {
        return dlopen(name, RTLD_LAZY);
    }
    char *path = memory_format("%s/lib/lib%s.so", boot_java_home(), name);
    void *library = dlopen(path, RTLD_LAZY);
    library = library != NULL ? library : dlopen(strrchr(path, '/') + 1, RTLD_LAZY);
    free(path);
    return library;
}

/* Returns null, or a message to free. The caller is safe or not attached. The agent may keep its options. */
static char *start_agent(const char *name, bool is_path, const char *entry_name, const char *options, jint *status) {
    void *library = open_library(name, is_path);
    if (library == NULL) {
        return memory_format("Could not find agent library %s %s, with error: %s", name,
                             is_path ? "in absolute path" : "on the library path", dlerror());
    }
    jint (*entry)(JavaVM *, char *, void *) = dlsym(library, entry_name);
    if (entry == NULL) {
        dlclose(library);
        return memory_format("Could not find %s function in the agent library: %s", entry_name, name);
    }
    Agent *agent = memory_allocate(sizeof(Agent));
    *agent = (Agent){library, agents};
    while (!atomic_compare_exchange_weak(&agents, &agent->next, agent)) {
    }
    *status = entry(library_java_vm(), options != NULL ? memory_format("%s", options) : NULL, NULL);
    return NULL;
}

/* `text` is the agent's name, then perhaps a separator and its options. */
static char *load(const char *text, const char *separator, bool is_path) {
    size_t length = strcspn(text, separator);
    char *name = memory_format("%.*s", (int)length, text);
    if (strcmp(name, JAVA_AGENT) == 0) {
        options_add_numbered_property("jdk.module.addmods", JAVA_AGENT_MODULE);
    }
    jint status = JNI_OK;
    char *error = start_agent(name, is_path, "Agent_OnLoad", text[length] != '\0' ? text + length + 1 : NULL, &status);
    error = status != JNI_OK ? memory_format("agent library failed to init: %s", name) : error;
    free(name);
    return error;
}

static const char *after(const char *word, const char *prefix) {
    return strncmp(word, prefix, strlen(prefix)) == 0 ? word + strlen(prefix) : NULL;
}

static char *load_if_agent(const char *option) {
    const char *rest = after(option, "-javaagent:");
    if (rest != NULL) {
        char *text = memory_format(JAVA_AGENT "=%s", rest), *error = load(text, "=", false);
        free(text);
        return error;
    }
    if ((rest = after(option, "-agentlib:")) != NULL) {
        return load(rest, "=", false);
    }
    if ((rest = after(option, "-agentpath:")) != NULL) {
        return load(rest, "=", true);
    }
    return (rest = after(option, "-Xrun")) != NULL ? load(rest, ":", false) : NULL;
}

char *agents_load(void) {
    char *error = NULL;
    VECTOR_EACH (option, &vm_options.arguments) {
        error = error != NULL ? error : load_if_agent(*option);
    }
    return error;
}

bool agents_attach(Thread *thread, const char *name, bool is_path, const char *options, FILE *out) {
    if (strcmp(name, JAVA_AGENT) == 0 && !services_load_module(thread, JAVA_AGENT_MODULE)) {
        return false;
    }
    POST_SCOPE(thread);
    jint status = JNI_OK;
    safepoint_enter_safe(thread);
    char *error = start_agent(name, is_path, "Agent_OnAttach", options, &status);
    safepoint_leave_safe(thread);
    bool is_loaded = error == NULL;
    is_loaded ? fprintf(out, "return code: %d\n", status) : fprintf(out, "%s\n", error);
    free(error);
    return is_loaded;
}

void *inspect_find_native(const char *symbol) {
    void *function = NULL;
    for (const Agent *agent = agents; agent != NULL && function == NULL; agent = agent->next) {
        function = dlsym(agent->library, symbol);
    }
    return function;
}

void agents_announce_start(Thread *thread) {
    if (inspect_has_agents) {
        POST_SCOPE(thread);
        jvmti_phase = JVMTI_PHASE_START;
        POST(thread, VM_START, VMStart)
        jvmti_phase = JVMTI_PHASE_LIVE;
        POST(thread, VM_INIT, VMInit, scope.self)
        event_thread_started(thread);
        inspected_update_all(thread);
        tags_start_reporter(thread);
    }
    jvmti_phase = JVMTI_PHASE_LIVE;
}

void event_vm_ending(void) {
    static atomic_flag has_ended = ATOMIC_FLAG_INIT;
    if (agents == NULL && !inspect_has_agents) {
        return;
    }
    if (current_thread == NULL || atomic_flag_test_and_set(&has_ended)) {
        return;
    }
    {
        JNI_ENTER(jni_env(current_thread));
        POST_SCOPE(thread);
        POST(thread, VM_DEATH, VMDeath)
    }
    jvmti_phase = JVMTI_PHASE_DEAD;
    for (const Agent *agent = agents; agent != NULL; agent = agent->next) {
        void (*unload)(JavaVM *) = dlsym(agent->library, "Agent_OnUnload");
        if (unload != NULL) {
            unload(library_java_vm());
        }
    }
}

void event_thread_started(Thread *thread) {
    inspected_update(thread);
    if (jvmti_wants(EVENT(THREAD_START))) {
        POST_SCOPE(thread);
        POST(thread, THREAD_START, ThreadStart, scope.self)
    }
    virtual_threads_hold_if_due(thread);
}

void event_thread_ending(Thread *thread) {
    if (jvmti_wants(EVENT(THREAD_END))) {
        POST_SCOPE(thread);
        POST(thread, THREAD_END, ThreadEnd, scope.self)
    }
}
